"""The layers with which Z3 can count on general instances, in the order of encodings/smt.md."""

from collections.abc import Iterator
from itertools import combinations, permutations

from ocp_verify.engines.smt.encoding import Script, constant, sum_of

MAX_BITS = 256
"""A longer budget is left to the total, whose digits are closed up."""
MAX_LABELS = 64
"""More labels than this are ordered by time stamps, as precedence takes cubic space."""


class Excess:
    """What each edge pays above 2^weight for each required label that it owns."""

    def __init__(self, script: Script, budget: int) -> None:
        self._script, graph = script, script.graph
        limit = budget.bit_length()
        self._floors = [
            must << min(weight, limit)
            for weight, must in zip(graph.weights, graph.required, strict=True)
        ]
        floor = sum(self._floors)
        self._slack, self._width = budget - floor, limit + 1
        self.helps = limit <= MAX_BITS and budget <= 64 * floor

    def define(self) -> Iterator[str]:
        """Owned labels weigh less than the limit together, so neither side can wrap."""
        script, width = self._script, self._width
        zero = constant(0, width)
        for e, labels in enumerate(script.graph.edges):
            cost = zero
            for k in script.reachable[e]:
                cost = f"(ite {script.weighs('=', e, k)} {constant(1 << k, width)} {cost})"
            floors = [(s, floor) for s in labels if (floor := self._floors[s])]
            owed = sum_of(
                [f"(ite owns_{s}_{e} {constant(f, width)} {zero})" for s, f in floors], width
            )
            yield f"(define-fun excess_{e} () (_ BitVec {width}) (bvsub {cost} {owed}))"

    def bound(self) -> Iterator[str]:
        """The top digits of the excesses add up to at most the slack, in Z3's 32-bit sums."""
        edges = range(len(self._script.graph.edges))
        if (slack := self._slack) < 0:
            yield "(assert false)"
            return
        yield from (f"(assert (bvule excess_{e} {constant(slack, self._width)}))" for e in edges)
        top = slack.bit_length()
        low = max(top + len(edges).bit_length() - 29, 0)
        digits = [(e, place) for e in edges for place in range(low, top)]
        if digits:
            values = " ".join(str(1 << place - low) for _, place in digits)
            tests = " ".join(f"(= ((_ extract {p} {p}) excess_{e}) #b1)" for e, p in digits)
            yield f"(assert ((_ pble {slack >> low} {values}) {tests}))"

    def precedence(self) -> Iterator[str]:
        """A total order on the shared labels, in which an edge's owned labels follow its others."""
        graph = self._script.graph
        shared = [s for s, degree in enumerate(graph.degrees) if degree > 1]
        if len(shared) > MAX_LABELS:
            return

        def first(s: int, t: int) -> str:
            return f"first_{s}_{t}" if s < t else f"(not first_{t}_{s})"

        yield from (f"(declare-const first_{s}_{t} Bool)" for s, t in combinations(shared, 2))
        for r, s, t in combinations(shared, 3):
            yield f"(assert (or {first(r, s)} {first(s, t)} {first(t, r)}))"
            yield f"(assert (or {first(s, r)} {first(t, s)} {first(r, t)}))"
        for e, labels in enumerate(graph.edges):
            for s, t in permutations([s for s in labels if graph.degrees[s] > 1], 2):
                yield f"(assert (or (not owns_{s}_{e}) owns_{t}_{e} {first(t, s)}))"
