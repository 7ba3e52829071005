"""Redundant constraints that speed Z3 up. They are never exported, nor used with `raw`.

They lose no answer. Each label has one owner, so the excesses of the steps add up to the cost less
the floor. And the labels can be ordered by the step that covers them.

Z3's own pseudo-Boolean terms wrap at 2^31, so they are given only numbers below 2^30.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

from ocp_verify.engines.smt.order import tangled_labels
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import constant, sum_of
from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.hypergraph import Hypergraph, compared_edges

MAX_BITS = 256
"""For a longer budget the excess is not bounded, and the total alone enforces the budget."""
MAX_LABELS = 64
"""More labels than this are ordered by time stamps, as precedence takes cubic space."""
_SAFE_BITS = 29


def symmetry(graph: Hypergraph) -> Iterator[str]:
    """Write lex-leader constraints: the used edges are at least their image under each swap."""
    for images in swaps(graph):
        pairs = list(compared_edges(graph, images))
        if pairs:
            edges = " ".join(f"(ite used_{edge} #b1 #b0)" for edge, _ in pairs)
            swapped = " ".join(f"(ite used_{image} #b1 #b0)" for _, image in pairs)
            yield f"(assert (bvuge (concat #b0 {edges}) (concat #b0 {swapped})))"


class ExcessBound:
    """What each edge pays above 2^weight for each required label that it owns."""

    def __init__(self, steps: Steps, budget: int) -> None:
        self._steps = steps
        graph = steps.graph
        limit = budget.bit_length()
        # A label above the limit is over the budget anyway, and must not produce a huge int.
        self._floors = {}
        for s, weight in enumerate(graph.weights):
            if graph.required[s]:
                self._floors[s] = 1 << min(weight, limit)
        floor = sum(self._floors.values())
        self._slack = budget - floor
        self._width = limit + 1
        self.helps = limit <= MAX_BITS and budget <= 64 * floor

    def define(self) -> Iterator[str]:
        steps = self._steps
        zero = constant(0, self._width)
        for e in range(len(steps.graph.edges)):
            if e in steps.cases:
                excess = f"(ite used_{e} {self._by_table(e, *steps.split(e))} {zero})"
            else:
                excess = self._by_subtraction(e)
            yield f"(define-fun excess_{e} () (_ BitVec {self._width}) {excess})"

    def _by_table(self, e: int, owned: list[int], undecided: list[int]) -> str:
        """Write the excess of a narrow edge, with a constant for each set that it may own.

        This is a decision tree. Z3 is slower on a chain of tests for the edge's `cases`.
        """
        weight = self._steps.weigh(owned)
        if weight >= self._steps.limit:  # `weights` rules this out, whatever else the edge owns
            return constant(0, self._width)
        if undecided:
            s, *rest = undecided
            with_s = self._by_table(e, [*owned, s], rest)
            without_s = self._by_table(e, owned, rest)
            return f"(ite owns_{s}_{e} {with_s} {without_s})"
        cost = 1 << weight if owned else 0
        return constant(cost - sum(self._floors.get(s, 0) for s in owned), self._width)

    def _by_subtraction(self, e: int) -> str:
        """Write the excess as a difference. Owned labels weigh less than the limit, so it fits."""
        steps = self._steps
        width = self._width
        zero = constant(0, width)
        cost = zero
        for k in steps.reachable[e]:
            cost = f"(ite {steps.weight[e].compared('=', k)} {constant(1 << k, width)} {cost})"
        owed = []
        for s in steps.graph.edges[e]:
            if s in self._floors:
                owed.append(f"(ite {steps.owns(s, e)} {constant(self._floors[s], width)} {zero})")
        return f"(bvsub {cost} {sum_of(owed, width)})"

    def bound(self) -> Iterator[str]:
        """Bound each excess by the slack, and also the sum of their top binary digits."""
        edges = range(len(self._steps.graph.edges))
        slack = self._slack
        if slack < 0:
            yield "(assert false)"
            return
        for e in edges:
            yield f"(assert (bvule excess_{e} {constant(slack, self._width)}))"
        top = slack.bit_length()
        low = max(top + len(edges).bit_length() - _SAFE_BITS, 0)
        digits = [(e, place) for e in edges for place in range(low, top)]
        if digits:
            values = " ".join(str(1 << (place - low)) for _, place in digits)
            tests = " ".join(f"(= ((_ extract {p} {p}) excess_{e}) #b1)" for e, p in digits)
            yield f"(assert ((_ pble {slack >> low} {values}) {tests}))"


def precedence(graph: Hypergraph) -> Iterator[str]:
    """Write an acyclic relation `first_s_t`, in which an edge's owned labels follow its others.

    Labels are eliminated one by one, fewest neighbours first. If the relation is transitive on a
    label and any two of its neighbours, then a cycle through that label gives a shorter one without
    it.
    """
    tangled = tangled_labels(graph)
    neighbours: dict[int, set[int]] = {s: set() for labels in tangled.values() for s in labels}
    if len(neighbours) > MAX_LABELS:
        return
    for labels in tangled.values():
        for s, t in permutations(labels, 2):
            neighbours[s].add(t)
    triangles = []
    while neighbours:
        r = min(neighbours, key=lambda label: len(neighbours[label]))
        others = neighbours.pop(r)
        for s in sorted(others):
            yield f"(declare-const first_{min(r, s)}_{max(r, s)} Bool)"
            neighbours[s] = (neighbours[s] | others) - {r, s}
        triangles += [(r, s, t) for s, t in combinations(sorted(others), 2)]
    for r, s, t in triangles:
        yield f"(assert (or {_first(r, s)} {_first(s, t)} {_first(t, r)}))"
        yield f"(assert (or {_first(s, r)} {_first(t, s)} {_first(r, t)}))"
    for e, labels in tangled.items():
        for s, t in permutations(labels, 2):
            yield f"(assert (or (not owns_{s}_{e}) owns_{t}_{e} {_first(t, s)}))"


def _first(s: int, t: int) -> str:
    return f"first_{s}_{t}" if s < t else f"(not first_{t}_{s})"
