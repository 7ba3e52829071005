"""Exact Cover by 3-Sets, and its reduction. docs/strong-hardness.md has the proof.

Element i is the label `x_i`. Triple j, counted from 0, has the optional label `o_j`, the opening
edge `O_j` and the edge `T_j`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ocp_verify.formats.written import Written
from ocp_verify.model.covering import Step
from ocp_verify.model.display import ShortRepr, plural
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.interface import BuiltIn, at_budget
from ocp_verify.reductions.protocol import Axis, Cell, SourceProblem
from ocp_verify.reductions.set_families import (
    MAX_SETS,
    Sets,
    are_places,
    as_text,
    count_families,
    families,
    from_text,
    in_braces,
    validated,
)
from ocp_verify.reductions.variants import budget_plus, only_edges, unit_weights


@dataclass(frozen=True, init=False, repr=False)
class ExactCover(ShortRepr):
    """An instance of Exact Cover by 3-Sets: do some triples contain each element exactly once?

    `sets` are triples of the elements 0 to `n` − 1. Raises `InputError` if they are malformed.
    """

    n: int
    sets: Sets

    def __init__(self, sets: Iterable[Iterable[int]], n: int | None = None) -> None:
        n, sets = validated(sets, n)
        for place, held in enumerate(sets, 1):
            if len(held) != 3:
                raise InputError(
                    f"set {place} has {plural(len(held), 'element')}; each must have 3"
                )
        if n % 3:
            raise InputError(
                f"the sets are over {plural(n, 'element')}; Exact Cover needs a multiple of 3"
            )
        vars(self).update(n=n, sets=sets)

    @property
    def cell(self) -> tuple[int, int]:
        return self.n, len(self.sets)

    @property
    def fields(self) -> dict[str, object]:
        return {"n": self.n, "sets": self.sets}

    @property
    def arguments(self) -> tuple[int, Sets]:
        return self.n, self.sets

    @property
    def key(self) -> str:
        return f"{self.n}: {as_text(self.sets)}"

    def is_coverable(self) -> bool:
        return len({x for held in self.sets for x in held}) == self.n

    def solve(self) -> list[int] | None:
        """Backtrack on the least element that is left, and return the numbers of the triples."""
        stack: list[tuple[set[int], list[int]]] = [(set(range(self.n)), [])]
        while stack:
            left, chosen = stack.pop()
            if not left:
                return chosen
            least = min(left)
            for j, held in enumerate(self.sets):
                if least in held and left.issuperset(held):
                    stack.append((left.difference(held), [*chosen, j]))
        return None

    def is_witness(self, witness: Sequence[int]) -> bool:
        if not are_places(witness, self.sets):
            return False
        return sorted(x for j in witness for x in self.sets[j]) == list(range(self.n))

    def describe(self, witness: Sequence[int]) -> str:
        return in_braces(self.sets[j] for j in witness)

    def __str__(self) -> str:
        return f"n = {self.n}, sets {in_braces(self.sets)}"


def image(source: ExactCover, opener: int = 3) -> Instance:
    """Build the image. An opened triple costs 8 + 8, and the budget is 16q."""
    elements = [f"x_{x}" for x in range(source.n)]
    weights = dict.fromkeys(elements, 1)
    edges = {}
    for j, held in enumerate(source.sets):
        weights[f"o_{j}"] = opener
        edges[f"O_{j}"] = [f"o_{j}"]
        edges[f"T_{j}"] = [*(elements[x] for x in held), f"o_{j}"]
    budget = (2**opener + 8) * source.n // 3
    return Instance(weights, edges, elements, budget, name=f"ExactCover({source})")


def covering_of(source: ExactCover, cover: Sequence[int]) -> list[str]:
    return [f"{kind}_{j}" for j in cover for kind in "OT"]


def cover_of(source: ExactCover, steps: Sequence[Step]) -> list[int]:
    """Map a covering back to the triples that cover something. The caller checks the result."""
    return [int(step.edge[2:]) for step in steps if step.residual and step.edge.startswith("T_")]


def _with_unit_weights(source: ExactCover) -> Instance:
    return unit_weights(image(source))


def _with_budget_plus(extra: int, source: ExactCover) -> Instance:
    return budget_plus(image(source), extra)


def _without_opening_edges(source: ExactCover) -> Instance:
    return only_edges(image(source), lambda edge: not edge.startswith("O_"))


def _sources_at(n: int, count: int) -> Iterator[ExactCover]:
    if n % 3 == 0:
        for sets in families(n, count, 3):
            yield ExactCover(sets, n)


def _count_at(n: int, count: int) -> int:
    return count_families(n, count, 3) if n % 3 == 0 else 0


def _parse(cell: Cell, key: str) -> ExactCover:
    _, sets = key.split(":")
    return ExactCover(from_text(sets), cell[0])


def _read(written: Written) -> ExactCover:
    written.takes(elements=True)
    return ExactCover(written.sets(), written.elements)


def _from_arguments(n: int, sets: Sets) -> ExactCover:
    return ExactCover(sets, n)


EXACT_COVER = SourceProblem(
    name="exact-cover",
    title="Exact Cover by 3-Sets",
    module="exact_cover",
    witness="exact cover",
    axes=(
        Axis("max_elements", "elements", least=3, default=9, most=18),
        Axis("max_sets", "sets", least=1, default=5, most=MAX_SETS),
    ),
    sources_at=_sources_at,
    parse=_parse,
    read=_read,
    from_arguments=_from_arguments,
    count_at=_count_at,
    smallest_hard_no=ExactCover([(0, 1, 2), (0, 1, 3), (0, 4, 5)]),
)

_proved = partial(
    BuiltIn, EXACT_COVER, forward=covering_of, backward=cover_of, least_cost=at_budget
)
_mutant = partial(BuiltIn, EXACT_COVER)

REDUCTIONS = (
    _proved("standard", image),
    _proved("unit-weights", _with_unit_weights),
    _mutant("opener-weight-2", partial(image, opener=2)),
    _mutant("budget-minus-1", partial(_with_budget_plus, -1)),
    _mutant("budget-plus-1", partial(_with_budget_plus, 1)),
    _mutant("budget-plus-8", partial(_with_budget_plus, 8)),
    _mutant("no-opening-edges", _without_opening_edges),
)
