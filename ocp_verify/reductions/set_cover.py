"""Set Cover, and its reduction with every label required. docs/strong-hardness.md has the proof.

Copy c of element i is the label `x_i_c`. Set j, counted from 0, has the labels `a_j` and `b_j`,
the edge `P_j` of that pair, the edges `C_j_i_c` that add a copy, and the finishing edge `F_j`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from ocp_verify.formats.written import Written
from ocp_verify.model.covering import Step
from ocp_verify.model.display import Shown
from ocp_verify.model.errors import InputError, LimitError, present
from ocp_verify.model.hypergraph import MAX_PAIRS
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least
from ocp_verify.reductions.protocol import Axis, Cell, Construction, Maps, SourceProblem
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
class SetCover(Shown):
    """Sets that cover the elements 0 to n − 1. Do at most k of them?"""

    n: int
    sets: Sets
    k: int

    def __init__(self, sets: Iterable[Iterable[int]], k: int, n: int | None = None) -> None:
        n, sets = validated(sets, n)
        if idle := set(range(n)).difference(*sets):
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
        choices = (
            chosen for size in numbers[: self.k] for chosen in combinations(numbers, size + 1)
        )
        return next(filter(self.is_witness, choices), None)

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
    """Every label weighs 2, and with N of them the budget is 4N + 8k."""
    if copies * source.n * len(source.sets) > MAX_PAIRS:
        raise LimitError(f"the finishing edges would hold more than {MAX_PAIRS:,} labels in all")
    everything = [f"x_{x}_{c}" for x in range(source.n) for c in range(copies)]
    labels, edges = list(everything), {}
    for j, held in enumerate(source.sets):
        labels += (pair := [f"a_{j}", f"b_{j}"])
        edges[f"P_{j}"] = pair
        edges |= {f"C_{j}_{x}_{c}": [*pair, f"x_{x}_{c}"] for x in held for c in range(copies)}
        edges[f"F_{j}"] = [f"a_{j}", *everything]
    budget = 4 * len(labels) + 8 * source.k
    return Instance(dict.fromkeys(labels, 2), edges, None, budget, name=f"SetCover({source})")


def covering_of(source: SetCover, cover: Sequence[int]) -> list[str]:
    """Pay for the pairs of the cover. Every other label then comes alone."""
    holder = {x: j for j in cover for x in source.sets[j]}
    others = [j for j in range(len(source.sets)) if j not in cover]
    return [
        *(f"P_{j}" for j in cover),
        *(f"C_{j}_{x}_{c}" for x, j in holder.items() for c in range(2)),
        *(f"{kind}_{j}" for j in others for kind in "FP"),
    ]


def cover_of(source: SetCover, steps: Sequence[Step]) -> list[int]:
    """Take the sets touched before the first finishing edge, and one for each element left."""
    chosen = []
    for step in steps:
        if step.edge.startswith("F_"):
            break
        chosen.append(int(step.edge.split("_")[1]))
    for x in set(range(source.n)).difference(*(source.sets[j] for j in chosen)):
        chosen.append(next(j for j, held in enumerate(source.sets) if x in held))
    return sorted(set(chosen))


def _sources_at(n: int, count: int) -> Iterator[SetCover]:
    return (SetCover(sets, k, n) for sets in families(n, count) for k in range(1, count + 1))


def _parse(cell: Cell, key: str) -> SetCover:
    _, sets, k = key.split(":")
    return SetCover(from_text(sets), int(k), cell[0])


def _read(written: Written) -> SetCover:
    written.takes(k=True, elements=True)
    return SetCover(written.sets(every_element=True), present(written.k, "k"), written.elements)


_MAPS = Maps(covering_of, cover_of, lambda s, least, budget: budget - 8 * (s.k - len(least)))

SET_COVER = SourceProblem(
    name="set-cover",
    title="Set Cover",
    code="set_cover",
    witness="cover by k sets",
    axes=(
        Axis("max_elements", "elements", least=1, default=4, most=8),
        Axis("max_sets", "sets", least=1, default=4, most=MAX_SETS),
    ),
    sources_at=_sources_at,
    parse=_parse,
    read=_read,
    count_at=lambda n, count: count * count_families(n, count),
    constructions={
        "standard": Construction("as stated", image, _MAPS),
        "unit-weights": Construction("every weight 1", lambda s: unit_weights(image(s)), _MAPS),
        "one-copy": Construction("one copy of each element", lambda s: image(s, 1)),
        "budget-minus-1": Construction("budget 4N + 8k - 1", lambda s: budget_plus(image(s), -1)),
        "budget-plus-7": Construction("budget 4N + 8k + 7", lambda s: budget_plus(image(s), 7)),
        "budget-plus-8": Construction("budget 4N + 8k + 8", lambda s: budget_plus(image(s), 8)),
        "no-finishing-edges": Construction(
            "the finishing edges are left out",
            lambda s: only_edges(image(s), lambda e: e[0] != "F"),
        ),
    },
    smallest_hard_no=SetCover([(0,), (1,)], 1),
)
