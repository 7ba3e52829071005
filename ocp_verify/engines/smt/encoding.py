"""The bit-vector encoding of OCP as SMT-LIB text, in the order of encodings/smt.md."""

from collections.abc import Iterator, Sequence

from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.hypergraph import Hypergraph, compared_edges

TOP_DIGITS = 8


def encode(graph: Hypergraph, budget: int) -> str:
    """Write standard QF_BV whose models give the coverings that cost at most `budget`."""
    script = Script(graph, budget)
    layers = (
        script.owners(),
        script.weights(),
        script.total(),
        script.bound(budget),
        script.order(),
    )
    return "\n".join(line for layer in layers for line in layer)


def constant(value: int, width: int) -> str:
    return f"#b{value:0{width}b}"


def any_of(terms: Sequence[str]) -> str:
    return f"(or {' '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "false"


def sum_of(terms: Sequence[str], width: int) -> str:
    if len(terms) <= 1:
        return terms[0] if terms else f"(_ bv0 {width})"
    half = len(terms) // 2
    return f"(bvadd {sum_of(terms[:half], width)} {sum_of(terms[half:], width)})"


def at_most(count: int, terms: Sequence[str]) -> str:
    """Z3's own cardinality constraint, which other solvers do not read."""
    return f"((_ at-most {count}) {' '.join(terms)})" if count < len(terms) else "true"


class Script:
    """The layers of the encoding, for budgets up to the one given here."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        graph.check_pairs()
        self.graph = graph
        self._limit = budget.bit_length()
        self.reachable = [self._residual_weights(labels) for labels in graph.edges]
        self._widths = [
            max(sum(w for s in labels if (w := graph.weights[s]) < self._limit), 1).bit_length()
            for labels in graph.edges
        ]
        # No column's sum can carry further than this, so wider gaps between columns are closed.
        self._carry = len(graph.edges).bit_length() + 1
        self._columns = sorted({k for weights in self.reachable for k in weights})
        self._place: dict[int, int] = {}
        previous = place = 0
        for k in self._columns:
            place += min(k - previous, self._carry) if self._place else 0
            self._place[k], previous = place, k
        self._total_width = place + self._carry

    def _residual_weights(self, labels: Sequence[int]) -> list[int]:
        """List the weights below the limit that a used edge's residual can have."""
        graph = self.graph
        sums = {sum(graph.weights[s] for s in labels if graph.degrees[s] == 1)}
        for label in labels:
            if graph.degrees[label] > 1:
                sums |= {u + graph.weights[label] for u in sums if u < self._limit}
        return sorted(u for u in sums if 0 < u < self._limit)

    def weighs(self, relation: str, e: int, k: int) -> str:
        return f"({relation} weight_{e} {constant(k, self._widths[e])})"

    def owners(self) -> Iterator[str]:
        graph = self.graph
        for e, labels in enumerate(graph.edges):
            yield f"(declare-const used_{e} Bool)"
            yield from (f"(declare-const owns_{s}_{e} Bool)" for s in labels)
            yield f"(assert (= used_{e} {any_of([f'owns_{s}_{e}' for s in labels])}))"
        for s, edges in enumerate(graph.holders):
            needed = "true" if graph.required[s] else any_of([f"used_{e}" for e in edges])
            yield f"(assert (=> {needed} {any_of([f'owns_{s}_{e}' for e in edges])}))"

    def weights(self) -> Iterator[str]:
        """Each residual weight, in enough bits for all the labels that are not too heavy alone."""
        weights = self.graph.weights
        for e, (labels, width) in enumerate(zip(self.graph.edges, self._widths, strict=True)):
            light = [s for s in labels if weights[s] < self._limit]
            yield from (f"(assert (not owns_{s}_{e}))" for s in labels if weights[s] >= self._limit)
            zero = constant(0, width)
            terms = [f"(ite owns_{s}_{e} {constant(weights[s], width)} {zero})" for s in light]
            yield f"(define-fun weight_{e} () (_ BitVec {width}) {sum_of(terms, width)})"
            if light and sum(weights[s] for s in light) >= self._limit:
                yield f"(assert (bvult weight_{e} {constant(self._limit, width)}))"

    def total(self) -> Iterator[str]:
        """The cost: for each weight k, how many residuals have it, moved to the place of 2^k."""
        having: dict[int, list[str]] = {k: [] for k in self._columns}
        for e, weights in enumerate(self.reachable):
            for k in weights:
                having[k].append(self.weighs("=", e, k))
        width, terms = self._total_width, []
        for k, tests in having.items():
            bits = len(tests).bit_length()
            count = sum_of([f"(ite {test} (_ bv1 {bits}) (_ bv0 {bits}))" for test in tests], bits)
            widened = f"((_ zero_extend {width - bits}) {count})"
            terms.append(f"(bvshl {widened} (_ bv{self._place[k]} {width}))")
        yield f"(define-fun total () (_ BitVec {width}) {sum_of(terms, width)})"

    def bound(self, budget: int) -> Iterator[str]:
        """Compare the total with the budget, whose digits are moved to the same places."""
        moved, end = 0, self._total_width
        for k in reversed(self._columns):
            room = (1 << (end - self._place[k])) - 1
            if budget >> k > room:  # more than this column and all below it can reach
                moved += (1 << end) - 1
                break
            moved += (budget >> k) << self._place[k]
            budget, end = budget & ((1 << k) - 1), self._place[k]
        yield f"(assert (bvule total {constant(moved, self._total_width)}))"

    def order(self) -> Iterator[str]:
        width = max(len(self.graph.edges) - 1, 1).bit_length()
        yield from (
            f"(declare-const time_{e} (_ BitVec {width}))" for e in range(len(self.graph.edges))
        )
        for s, edges in enumerate(self.graph.holders):
            if len(edges) > 1:
                yield f"(declare-const covered_{s} (_ BitVec {width}))"
                for e in edges:
                    first, later = f"(= covered_{s} time_{e})", f"(bvult covered_{s} time_{e})"
                    yield f"(assert (=> used_{e} (ite owns_{s}_{e} {first} {later})))"

    def one_owner(self) -> Iterator[str]:
        """A second owner would only pay again, so ruling it out loses no covering."""
        for s, edges in enumerate(self.graph.holders):
            if len(edges) > 1:
                yield f"(assert {at_most(1, [f'owns_{s}_{e}' for e in edges])})"

    def top_digits(self, budget: int) -> Iterator[str]:
        """The budget with every cost rounded down, so far that Z3's 32-bit sums cannot wrap."""
        low = max(budget.bit_length() - TOP_DIGITS, 1)
        rises, tests = [], []
        for e, weights in enumerate(self.reachable):
            paid = 0
            for k in weights:
                if k >= low:
                    rises.append((1 << (k - low)) - paid)
                    tests.append(self.weighs("bvuge", e, k))
                    paid += rises[-1]
        if budget >> low < sum(rises) < 1 << 30:
            numbers = " ".join(map(str, [budget >> low, *rises]))
            yield f"(assert ((_ pble {numbers}) {' '.join(tests)}))"

    def symmetry(self) -> Iterator[str]:
        """Read as binary numbers, the used edges are no less than their image under each swap."""
        for swap in (compared_edges(self.graph, images) for images in swaps(self.graph)):
            sides = [[f"(ite used_{e} #b1 #b0)" for e in side] for side in zip(*swap, strict=True)]
            numbers = [f"(concat #b0 {' '.join(bits)})" for bits in sides]
            if numbers:
                yield f"(assert (bvuge {' '.join(numbers)}))"
