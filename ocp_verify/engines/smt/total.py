"""The cost as one bit-vector: the number of steps of each weight k, shifted by k and added up."""

from collections import defaultdict
from collections.abc import Iterator

from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import Number, any_of, constant, count_of, sum_of

HUB_DEGREE = 4
"""A label in this many edges is a *hub*. It has one owner, so one count serves all its edges."""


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
        yield from self._charge_hubs()
        terms = []
        for k, tests in sorted(self._tests_by_weight().items()):
            place = self._place[k]
            count = count_of(tests).widened(self._width - place)
            terms.append(f"(concat {count} (_ bv0 {place}))" if place else count)
        yield f"(define-fun total () (_ BitVec {self._width}) {sum_of(terms, self._width)})"

    def _charge_hubs(self) -> Iterator[str]:
        """Declare `paid_s` for each hub. If no step pays there, it can only add to the cost."""
        steps = self._steps
        for paid in self._paid.values():
            yield f"(declare-const {paid.text} (_ BitVec {paid.width}))"
        for e, labels in enumerate(steps.graph.edges):
            earlier_hubs: list[str] = []
            for s in labels:
                if s in self._paid:
                    paid = self._paid[s]
                    is_charged = f"(= {paid.text} {steps.weight[e].widened(paid.width)})"
                    yield f"(assert (=> {steps.owns(s, e)} {any_of([*earlier_hubs, is_charged])}))"
                    earlier_hubs.append(steps.owns(s, e))

    def _tests_by_weight(self) -> dict[int, list[str]]:
        steps = self._steps
        tests = defaultdict(list)
        for s, paid in self._paid.items():
            for k in sorted({k for e in steps.graph.holders[s] for k in steps.reachable[e]}):
                tests[k].append(paid.compared("=", k))
        for e, labels in enumerate(steps.graph.edges):
            owns_no_hub = "".join(f" (not {steps.owns(s, e)})" for s in labels if s in self._paid)
            for k in steps.weights_of(e, [s for s in labels if s not in self._paid]):
                test = steps.weight[e].compared("=", k)
                tests[k].append(f"(and {test}{owns_no_hub})" if owns_no_hub else test)
        return tests

    def bound(self, budget: int) -> Iterator[str]:
        """Compare the total with the budget, whose digits are moved to the same places."""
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
        yield f"(assert (bvule total {constant(moved, self._width)}))"
