"""What a sweep needs of a reduction, and the built-in kind. own_reduction.py has the user's."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol, Self

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.fingerprint import revision
from ocp_verify.reductions.protocol import Source, SourceProblem
from ocp_verify.shipping.code import UserCode

Forward = Callable[[Any, Any], Any]
"""From a source and the witness of its direct solver, to a covering within the budget."""
Backward = Callable[[Any, Sequence[Step]], Any]
"""From a source and any covering within the budget, to a witness."""
LeastCost = Callable[[Any, Any, int], int]
"""From a source, that witness and the budget, to the optimum. `forward` must reach it."""


class AnyReduction(Protocol):
    """A reduction, with whatever parts of its proof it states. It can be pickled."""

    @property
    def problem(self) -> SourceProblem: ...

    @property
    def name(self) -> str: ...

    @property
    def title(self) -> str:
        """Its name in a sentence."""

    @property
    def identity(self) -> str:
        """The name under which its results are stored."""

    @property
    def user(self) -> UserCode | None:
        """The user's code that it runs. The results of that code are never read from a folder."""

    @property
    def forward(self) -> Forward | None: ...

    @property
    def backward(self) -> Backward | None: ...

    @property
    def least_cost(self) -> LeastCost | None: ...

    @property
    def has_lemmas(self) -> bool:
        """Whether the three lemmas of the paper are about it."""

    def image(self, source: Source) -> Instance:
        """Reduce a source to an instance with a budget."""

    def loaded(self) -> Self:
        """Run the user's files to learn the problem's name  and the maps. A worker does this."""

    def shipped(self) -> Self:
        """Give a form of it, and of its problem, that another machine can run."""


@dataclass(frozen=True)
class BuiltIn:
    """A built-in reduction. If it has no witness maps, it claims only to preserve the answer."""

    problem: SourceProblem
    name: str
    build: Callable[[Any], Instance] = field(compare=False)
    _: KW_ONLY
    forward: Forward | None = field(default=None, compare=False)
    backward: Backward | None = field(default=None, compare=False)
    least_cost: LeastCost | None = field(default=None, compare=False)
    has_lemmas: bool = False

    @property
    def title(self) -> str:
        if self.name == "paper":
            return "the paper's reduction"
        return f'the reduction "{self.name}"'

    @property
    def identity(self) -> str:
        """The name under which its results are stored. The exact wording must never change."""
        identity = f"{self.name}, t = 1"
        if self.problem.name != "3-partition":
            identity = f"{self.problem.name}: {identity}"
        changed_code = revision(self.problem.module)
        if changed_code:
            identity += f", code {changed_code}"
        return identity

    @property
    def user(self) -> None:
        return None

    def image(self, source: Source) -> Instance:
        return self.build(source)

    def loaded(self) -> Self:
        return self

    def shipped(self) -> Self:
        return self


def at_budget(source: Any, witness: Any, budget: int) -> int:
    """Return the budget, as the optimum of a reduction that is tight on every yes-instance."""
    return budget


def stated_optimum(
    reduction: AnyReduction, source: Source, witness: Any, budget: int
) -> int | None:
    """Return the optimum of the image of a yes-instance, if the reduction states it."""
    if witness is None or reduction.least_cost is None:
        return None
    return reduction.least_cost(source, witness, budget)
