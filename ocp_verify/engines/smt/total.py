"""The cost as one bit-vector: the number of steps of each weight k, shifted by k and added up.

Under Φ, a hundred edges may contain one item, yet only one can own it. So a step is counted at the
first *hub* s that it owns, by setting `paid_s` to its weight, and at its edge only if it owns none.
The sum then has a term for each item, instead of one for each edge.

The total does not need a bit for every power of two. Suppose that there are three edges, and that a
step can weigh only 5 or 20,000. The light steps cost at most 3 · 2^5 together, so they never carry
into the digit for 2^20000. The digits in between are always 0, and are left out.

In general, let g be 1 more than the bit length of the number of edges and hubs. Where two
neighbouring weights differ by more than g, their digits are placed only g apart. The total also has
g bits above its highest weight, so nothing overflows.

The budget is shortened in the same way, from its highest digit down. If it has a 1 among the digits
that are left out, then that alone is more than all the lighter steps can cost. They are then
unconstrained, so all the lower digits of the budget are set to 1. Constants are written in binary,
which avoids Python's limit on long decimals.
"""

from collections import defaultdict
from collections.abc import Iterator

from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import Number, any_of, constant, count_of, implies, named, sum_of
from ocp_verify.model.costs import readable

HUB_DEGREE = 4
"""A label in this many edges is a *hub*. It has one owner, so one count serves all its edges."""

Tests = dict[int, list[str]]
"""For each weight, Boolean terms of which one is true for each step of that weight."""


class Total:
    """The total cost. A step is counted at the first hub that it owns, or else at its edge."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        graph = steps.graph
        self._paid = {}
        for s, edges in enumerate(graph.holders):
            if len(edges) >= HUB_DEGREE:
                self._paid[s] = Number(f"paid_{s}", max(steps.weight[e].most for e in edges))
        # All that is counted at or below a column adds up to less than `gap` places above it.
        # So no carry crosses a wider gap between two columns, and such a gap is closed up.
        gap = (len(graph.edges) + len(self._paid)).bit_length() + 1
        self._place: dict[int, int] = {}
        place = 0
        previous = None
        for k in sorted({k for weights in steps.reachable for k in weights}):
            if previous is not None:
                place += min(k - previous, gap)
            self._place[k] = place
            previous = k
        self._width = place + gap

    def define(self) -> Iterator[str]:
        steps = self._steps
        tests: Tests = defaultdict(list)
        if self._paid:
            yield "; A step is counted at the first label S that it owns and that has a paid_S,"
            yield "; which is then the weight of that step. Any other step is counted at its edge."
        # If no step is counted at a hub, then `paid_s` is free, and can only add to the cost.
        for s, paid in self._paid.items():
            yield f"(declare-const {paid.text} (_ BitVec {paid.width}))"
            for k in sorted({k for e in steps.graph.holders[s] for k in steps.reachable[e]}):
                tests[k].append(paid.compared("=", k))
        for e in range(len(steps.graph.edges)):
            if e in steps.cases:
                yield from self._count_by_cases(e, tests)
            else:
                yield from self._count_by_weight(e, tests)
        terms = []
        for k in sorted(tests):
            place = self._place[k]
            count = count_of(tests[k])
            yield f"; A step of weight {k} costs 2^{k}, and adds 2^{place} to the total."
            yield f"(define-fun steps_of_weight_{k} () (_ BitVec {count.width}) {count.text})"
            digits = Number(f"steps_of_weight_{k}", count.most).widened(self._width - place)
            terms.append(f"(concat {digits} (_ bv0 {place}))" if place else digits)
        yield f"(define-fun total () (_ BitVec {self._width}) {sum_of(terms, self._width)})"

    def _count_by_cases(self, e: int, tests: Tests) -> Iterator[str]:
        """Count the step of a narrow edge: charge a hub, or add a test of its own."""
        at_the_edge = defaultdict(list)
        for case in self._steps.cases[e]:
            if case.weight >= self._steps.limit:
                continue
            hubs = [s for s in case.owned if s in self._paid]
            if hubs:
                is_charged = self._paid[min(hubs)].compared("=", case.weight)
                yield f"(assert {implies(case.literals, is_charged)})"
            else:
                at_the_edge[case.weight].append(case.test)
        # The counts have room for only one test from each edge.
        for k, in_a_case in at_the_edge.items():
            test = yield from named(f"edge_{e}_weighs_{k}", any_of(in_a_case))
            tests[k].append(test)

    def _count_by_weight(self, e: int, tests: Tests) -> Iterator[str]:
        """Count the step of any other edge in the same way, by comparing its `weight_e`."""
        steps = self._steps
        labels = steps.graph.edges[e]
        owns_a_hub: list[str] = []
        for s in labels:
            if s in self._paid:
                paid = self._paid[s]
                is_charged = f"(= {paid.text} {steps.weight[e].widened(paid.width)})"
                yield f"(assert (=> {steps.owns(s, e)} {any_of([*owns_a_hub, is_charged])}))"
                owns_a_hub.append(steps.owns(s, e))
        for k in steps.weights_of(e, [s for s in labels if s not in self._paid]):
            test = steps.weight[e].compared("=", k)
            tests[k].append(f"(and {test} (not {any_of(owns_a_hub)}))" if owns_a_hub else test)

    def bound(self) -> Iterator[str]:
        """Compare the total with the budget, whose digits are moved to the same places."""
        budget = self._steps.budget
        moved = 0
        end = self._width  # the places from here up have been filled
        for k, place in reversed(self._place.items()):
            room = (1 << (end - place)) - 1
            if budget >> k > room:  # more than this column and all below it can reach
                moved += (1 << end) - 1
                break
            moved += (budget >> k) << place
            budget &= (1 << k) - 1
            end = place
        yield "; The total leaves out the binary digits that are 0 in every cost. On that scale,"
        yield f"; the budget {readable(self._steps.budget)} is {readable(moved)}."
        yield f"(assert (bvule total {constant(moved, self._width)}))"
