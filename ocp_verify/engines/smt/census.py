"""A relaxation that counts steps by kind in bit-vectors, in the order of encodings/smt.md.

Labels with the same weight, degree and need have one *colour*. A *kind* of step is the colours of
an edge together with those of its residual. The formula's size follows the number of kinds, which
is small where the instance repeats itself, and there Z3 is otherwise slowest.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ocp_verify.engines.smt.terms import Number, bits_for, constant, sum_of
from ocp_verify.model.hypergraph import Hypergraph, Order

MAX_KINDS = 2000
MAX_BITS = 256


class Colour(NamedTuple):
    weight: int
    required: bool
    degree: int


class Kind(NamedTuple):
    """Colours are given by number."""

    edge: tuple[int, ...]
    residual: tuple[int, ...]


def _total(terms: Sequence[tuple[int, Number]]) -> Number:
    """Add up multiples of terms, in enough bits that nothing wraps."""
    width = bits_for(most := sum(k * term.most for k, term in terms))
    widened = ((k, term.widened(width)) for k, term in terms if k and term.most)
    return Number(
        sum_of([x if k == 1 else f"(bvmul {constant(k, width)} {x})" for k, x in widened], width),
        most,
    )


def _compare(relation: str, left: Number, right: Number | int) -> str:
    return f"(assert {_relation(relation, left, right)})"


def _relation(relation: str, left: Number, right: Number | int) -> str:
    if isinstance(right, int):
        right = Number(constant(right, bits_for(right)), right)
    width = bits_for(max(left.most, right.most))
    return f"({relation} {left.widened(width)} {right.widened(width)})"


class Census:
    def __init__(self, graph: Hypergraph, budget: int) -> None:
        """Later budgets must not be above this one."""
        self._graph = graph
        numbers: dict[tuple[int, bool, int], int] = {}
        traits = zip(graph.weights, graph.required, graph.degrees, strict=True)
        self._colour_of = [numbers.setdefault(trait, len(numbers)) for trait in traits]
        self._colours = [Colour(*trait) for trait in numbers]
        self._sizes = Counter(self._colour_of)
        self._edges: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for edge, labels in enumerate(graph.edges):
            self._edges[tuple(sorted(map(self._colour_of.__getitem__, labels)))].append(edge)
        possible = sum(prod(k + 1 for k in Counter(edge).values()) for edge in self._edges)
        # It sees the order of steps only through optional labels, so it needs some.
        repeats = 2 * len(self._edges) <= len(graph.edges) and not all(graph.required)
        self.helps = repeats and possible <= MAX_KINDS and budget.bit_length() <= MAX_BITS
        self.kinds = dict(self._kinds(budget)) if self.helps else {}
        """Each kind, with the most steps of it that a covering can have."""

    def _weight(self, colours: Sequence[int]) -> int:
        return sum(self._colours[colour].weight for colour in colours)

    def _kinds(self, budget: int) -> Iterator[tuple[Kind, int]]:
        """A step always owns the labels that are in no other edge."""
        for edge, members in self._edges.items():
            choices = [
                [(colour,) * k for k in range(held * (self._colours[colour].degree == 1), held + 1)]
                for colour, held in Counter(edge).items()
            ]
            for picked in product(*choices):
                residual = sum(picked, ())
                if residual and (affordable := budget >> self._weight(residual)):
                    room = min(self._sizes[some[0]] // len(some) for some in picked if some)
                    yield Kind(edge, residual), min(len(members), room, affordable)

    def counts(self) -> Iterator[str]:
        """Declare the counts, add them up by stages, and hold them to the number of labels."""
        colours, steps = self._colours, {}
        stages: dict[tuple[object, ...], dict[int, list[Kind]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for number, (kind, most) in enumerate(self.kinds.items()):
            steps[kind] = Number(f"steps_{number}", most)
            yield from _declare(steps[kind])
            held, owned = ([c for c in side if not colours[c].required] for side in kind)
            needed = len(kind.residual) - len(owned)
            stages[tuple(held), tuple(owned), needed][self._weight(kind.residual)].append(kind)
        self._costs: list[tuple[int, Number]] = []
        sums = []
        for stage, by_weight in enumerate(stages.values()):
            parts = []
            for weight, kinds in by_weight.items():
                parts.append(
                    (yield from self._named(f"sum_{stage}_{weight}", [steps[k] for k in kinds]))
                )
                self._costs.append((1 << weight, parts[-1]))
            sums.append((kinds[0], (yield from self._named(f"sum_{stage}", parts))))
        for number, colour in enumerate(colours):
            counted = steps.items() if colour.required else sums
            owners = _total([(k, x) for kind, x in counted if (k := kind.residual.count(number))])
            yield _compare("=" if colour.required else "bvule", owners, self._sizes[number])
            if not colour.required and colour.degree > 1:
                # A label that a step does not own has an owner, and only so many other edges.
                late = [(k.edge.count(number) - k.residual.count(number), x) for k, x in sums]
                yield _compare("bvule", _total(late), _total([(colour.degree - 1, owners)]))
        each = [(sum(colours[c].required for c in kind.residual), x) for kind, x in sums]
        yield _compare("=", _total(each), sum(self._graph.required))

    def _named(self, name: str, terms: Sequence[Number]) -> Generator[str, None, Number]:
        if len(terms) == 1:
            return terms[0]
        total = _total([(1, term) for term in terms])
        named = Number(name, min(total.most, len(self._graph.weights)))  # each step covers a label
        yield from _declare(named)
        yield _compare("=", named, total)
        return named

    def within(self, budget: int, switch: str) -> Iterator[str]:
        """Hold the counts to a budget, whenever the Boolean `switch` is assumed."""
        yield f"(declare-const {switch} Bool)"
        yield f"(assert (=> {switch} {_relation('bvule', _total(self._costs), budget)}))"

    def cost(self, steps: Mapping[int, int]) -> int:
        return sum(steps.get(n, 0) << self._weight(k.residual) for n, k in enumerate(self.kinds))

    def covering(self, steps: Mapping[int, int]) -> Order | None:
        """Try to find real steps in these numbers: first those with a required label."""
        graph, covered = self._graph, set()
        order: Order = []
        for number, kind in enumerate(self.kinds):
            wanted = [c for c in kind.residual if self._colours[c].required]
            left = steps.get(number, 0) if wanted else 0
            for edge in self._edges[kind.edge] if left else ():
                new = [s for s in graph.edges[edge] if graph.required[s] and s not in covered]
                if left and sorted(self._colour_of[s] for s in new) == wanted:
                    order += [*self._preparing(edge, kind), edge]
                    covered.update(new)
                    left -= 1
        return order if len(covered) == sum(graph.required) else None

    def _preparing(self, edge: int, kind: Kind) -> Iterator[int]:
        """For each optional label that a step does not own, the smallest edge that holds it."""
        graph = self._graph
        for label in graph.edges[edge]:
            if not graph.required[label] and self._colour_of[label] not in kind.residual:
                yield min(graph.holders[label], key=lambda other: len(graph.edges[other]))


def _declare(term: Number) -> Iterator[str]:
    yield f"(declare-const {term.text} (_ BitVec {bits_for(term.most)}))"
    if term.most & term.most + 1 or not term.most:
        yield _compare("bvule", term, term.most)
