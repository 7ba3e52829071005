"""Set Cover, and its reduction with every label required. docs/strong-hardness.md has the proof.

Copy c of element i is the label `x_i_c`. Set j, counted from 0, has the labels `a_j` and `b_j`,
the edge `P_j` of that pair, the edges `C_j_i_c` that add a copy, and the finishing edge `F_j`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from ocp_verify.formats.written import Written
from ocp_verify.model.covering import Step
from ocp_verify.model.display import ShortRepr
from ocp_verify.model.errors import InputError, LimitError, known_to_exist
from ocp_verify.model.hypergraph import MAX_PAIRS
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least
from ocp_verify.reductions.interface import BuiltIn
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
class SetCover(ShortRepr):
    """An instance of Set Cover: do at most `k` of the sets cover all the elements?

    `sets` must together contain the elements 0 to `n` − 1. Raises `InputError` if they do not.
    """

    n: int
    sets: Sets
    k: int

    def __init__(self, sets: Iterable[Iterable[int]], k: int, n: int | None = None) -> None:
        n, sets = validated(sets, n)
        idle = set(range(n)).difference(*sets)
        if idle:
            raise InputError(f"element {min(idle)} is in no set; together the sets must cover all")
        vars(self).update(n=n, sets=sets, k=at_least(1, k, "k"))

    @property
    def cell(self) -> tuple[int, int]:
        return self.n, len(self.sets)

    @property
    def fields(self) -> dict[str, object]:
        return {"n": self.n, "sets": self.sets, "k": self.k}

    @property
    def arguments(self) -> tuple[int, Sets, int]:
        return self.n, self.sets, self.k

    @property
    def key(self) -> str:
        return f"{self.n}: {as_text(self.sets)}: {self.k}"

    def is_coverable(self) -> bool:
        return True

    def solve(self) -> Sequence[int] | None:
        """Try every choice of sets, fewest first, so that the cover found is a least one."""
        numbers = range(len(self.sets))
        for size in range(1, min(self.k, len(self.sets)) + 1):
            for chosen in combinations(numbers, size):
                if self.is_witness(chosen):
                    return chosen
        return None

    def is_witness(self, witness: Sequence[int]) -> bool:
        if not are_places(witness, self.sets):
            return False
        covered = {x for j in witness for x in self.sets[j]}
        return len(set(witness)) <= self.k and len(covered) == self.n

    def describe(self, witness: Sequence[int]) -> str:
        return in_braces(self.sets[j] for j in witness)

    def __str__(self) -> str:
        return f"n = {self.n}, k = {self.k}, sets {in_braces(self.sets)}"


def image(source: SetCover, copies: int = 2) -> Instance:
    """Build the image. Every label weighs 2, and with N labels the budget is 4N + 8k."""
    if copies * source.n * len(source.sets) > MAX_PAIRS:
        raise LimitError(f"the finishing edges would hold more than {MAX_PAIRS:,} labels in all")
    everything = [f"x_{x}_{c}" for x in range(source.n) for c in range(copies)]
    labels = list(everything)
    edges = {}
    for j, held in enumerate(source.sets):
        pair = [f"a_{j}", f"b_{j}"]
        labels += pair
        edges[f"P_{j}"] = pair
        edges |= {f"C_{j}_{x}_{c}": [*pair, f"x_{x}_{c}"] for x in held for c in range(copies)}
        edges[f"F_{j}"] = [f"a_{j}", *everything]
    budget = 4 * len(labels) + 8 * source.k
    return Instance(dict.fromkeys(labels, 2), edges, None, budget, name=f"SetCover({source})")


def covering_of(source: SetCover, cover: Sequence[int]) -> list[str]:
    """Map a cover forward: take its pairs first, after which each other label comes alone."""
    holder = {x: j for j in cover for x in source.sets[j]}
    others = [j for j in range(len(source.sets)) if j not in cover]
    return [
        *(f"P_{j}" for j in cover),
        *(f"C_{j}_{x}_{c}" for x, j in holder.items() for c in range(2)),
        *(f"{kind}_{j}" for j in others for kind in "FP"),
    ]


def cover_of(source: SetCover, steps: Sequence[Step]) -> list[int]:
    """Map back to the sets used before the first finishing edge, and one per element left."""
    chosen = []
    for step in steps:
        if step.edge.startswith("F_"):
            break
        chosen.append(int(step.edge.split("_")[1]))
    for x in set(range(source.n)).difference(*(source.sets[j] for j in chosen)):
        chosen.append(next(j for j, held in enumerate(source.sets) if x in held))
    return sorted(set(chosen))


def least_cost(source: SetCover, least_cover: Sequence[int], budget: int) -> int:
    """Return the optimum: the budget, less 8 for each of the k sets that a least cover spares."""
    return budget - 8 * (source.k - len(least_cover))


def _with_unit_weights(source: SetCover) -> Instance:
    return unit_weights(image(source))


def _with_budget_plus(extra: int, source: SetCover) -> Instance:
    return budget_plus(image(source), extra)


def _without_finishing_edges(source: SetCover) -> Instance:
    return only_edges(image(source), lambda edge: not edge.startswith("F_"))


def _count_at(n: int, count: int) -> int:
    """Count the sources of a cell: each family, with every k from 1 to its number of sets."""
    return count * count_families(n, count)


def _sources_at(n: int, count: int) -> Iterator[SetCover]:
    return (SetCover(sets, k, n) for sets in families(n, count) for k in range(1, count + 1))


def _parse(cell: Cell, key: str) -> SetCover:
    _, sets, k = key.split(":")
    return SetCover(from_text(sets), int(k), cell[0])


def _read(written: Written) -> SetCover:
    written.takes(k=True, elements=True)
    sets = written.sets(every_element=True)
    return SetCover(sets, known_to_exist(written.k, "k"), written.elements)


def _from_arguments(n: int, sets: Sets, k: int) -> SetCover:
    return SetCover(sets, k, n)


SET_COVER = SourceProblem(
    name="set-cover",
    title="Set Cover",
    module="set_cover",
    witness="cover by k sets",
    axes=(
        Axis("max_elements", "elements", least=1, default=4, most=8),
        Axis("max_sets", "sets", least=1, default=4, most=MAX_SETS),
    ),
    sources_at=_sources_at,
    parse=_parse,
    read=_read,
    from_arguments=_from_arguments,
    count_at=_count_at,
    smallest_hard_no=SetCover([(0,), (1,)], 1),
)

_proved = partial(BuiltIn, SET_COVER, forward=covering_of, backward=cover_of, least_cost=least_cost)
_mutant = partial(BuiltIn, SET_COVER)

REDUCTIONS = (
    _proved("standard", image),
    _proved("unit-weights", _with_unit_weights),
    _mutant("one-copy", partial(image, copies=1)),
    _mutant("budget-minus-1", partial(_with_budget_plus, -1)),
    _mutant("budget-plus-7", partial(_with_budget_plus, 7)),
    _mutant("budget-plus-8", partial(_with_budget_plus, 8)),
    _mutant("no-finishing-edges", _without_finishing_edges),
)
