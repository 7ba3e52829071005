"""Run the two maps of a proof on one source. Each check says what is wrong, or returns None."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from ocp_verify.formats.orders import read_order
from ocp_verify.model.covering import check_covering
from ocp_verify.model.display import short
from ocp_verify.model.errors import InputError, in_python, known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.own_problem import copied
from ocp_verify.reductions.protocol import Source
from ocp_verify.shipping.code import AssertionFailedError


@dataclass(frozen=True)
class Witnesses:
    """The witness maps, applied to one source.

    An assert in a map states a lemma, so its failure is a counterexample. Any other exception is
    bad input.
    """

    reduction: AnyReduction
    source: Source
    image: Instance
    accepted: list[Any] = field(default_factory=list)
    """The witnesses that `backward` has given so far."""

    @property
    def _noun(self) -> str:
        return self.reduction.problem.witness

    def forward(self, witness: Any) -> tuple[tuple[str, ...] | None, str | None]:
        """Return the order that a witness maps to, and what is wrong with it."""
        given = f"the {self._noun} {self.source.describe(witness)}"
        start = f"from {given}, `forward`"
        try:
            made = known_to_exist(self.reduction.forward, "the forward map")(self.source, witness)
        except AssertionFailedError as error:
            return None, f"{start} stops at {error}"
        except InputError as error:
            raise self._failed("forward", error, given) from None
        order = self._as_order(made)
        if order is None:
            return None, f"{start} gives {in_python(made)}, which is not a list of edges"
        checked = check_covering(self.image, order, self.image.budget)
        if not checked.ok:
            return order, f"{start} does not give a covering within the budget: {checked.reason}"
        return order, None

    def _as_order(self, made: object) -> tuple[str, ...] | None:
        if not isinstance(made, Iterable) or isinstance(made, str | bytes | Set | Mapping):
            return None
        try:
            return read_order(made, self.image.edge_numbers, self.image.edge_names)
        except InputError:
            return None

    def backward(self, order: Sequence[str]) -> str | None:
        steps = check_covering(self.image, order, self.image.budget).steps
        start = "on a covering within the budget, `backward`"
        try:
            made = known_to_exist(self.reduction.backward, "the backward map")(self.source, steps)
        except AssertionFailedError as error:
            return f"{start} stops at {error}"
        except InputError as error:
            raise self._failed("backward", error, f"the covering {short(tuple(order))}") from None
        try:
            if self._accepts(made):
                self.accepted.append(made)
                return None
        except InputError as error:
            covering = short(tuple(order))
            raise InputError(f"{error}. `backward` gave that for the covering {covering}") from None
        return f"{start} gives {in_python(made)}, which is not a valid {self._noun}"

    def _failed(self, name: str, error: InputError, given: str) -> InputError:
        return InputError(f"`{name}` failed on {self.source}: {error}. It was given {given}")

    def _accepts(self, made: object) -> bool:
        if made is None or isinstance(made, bool):
            return False
        try:
            return self.source.is_witness(copied(made))
        except (TypeError, LookupError):  # a built-in problem's, on a thing of another shape
            return False

    def on_a_no(self, order: Sequence[str]) -> str:
        """Show where the proof breaks on a covering that should not exist."""
        try:
            found = self.backward(order)
        except InputError as error:
            return str(error)
        return found or "`backward` turns it into a witness that is accepted, so `solve` is wrong"
