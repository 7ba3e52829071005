"""The *census*: a relaxation that only counts the steps of each profile.

Labels have the same *colour* if they have the same weight and degree, and are both required or both
optional. The *profile* of a step is the colours of its edge together with those of its residual.
The size of the formula depends on the number of profiles. That is small if the instance is
repetitive, which is where Z3 is otherwise slowest.

Every covering satisfies these constraints:

- The steps own all the labels of a required colour, and at most all those of an optional colour.
  That is because each covered label is in exactly one residual.
- Take an optional colour whose labels are each in d edges. Steps contain such a label without
  owning it at most d - 1 times as often as they own one, since it has only d - 1 other edges.
- The sum of count * 2^weight is at most the budget, in enough bits that nothing overflows.

The census is used if edges repeat their colours, and neither the number of profiles nor the length
of the budget is too great. It sees the order of steps only through the second constraint, which is
tight only for d = 2. So it also needs some optional label, and none in more than two edges.

For example, the image of the items 5 5 5 5 5 5 has 40 assignment edges, which all look alike. A
step by any of them covers up to three items of weight 5, with or without its opening token, so a
few counts describe every covering. If the census has a model, the engine greedily looks for real
steps in those numbers. If that fails, the full encoding decides.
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


class Profile(NamedTuple):
    """The colours of an edge and of its residual. Colours are given by number."""

    edge: tuple[int, ...]
    residual: tuple[int, ...]


def _total(terms: Sequence[tuple[int, Number]]) -> Number:
    """Add up multiples of terms, in enough bits that nothing wraps."""
    most = sum(factor * term.most for factor, term in terms)
    width = bits_for(most)
    products = []
    for factor, term in terms:
        if factor == 0 or term.most == 0:
            continue
        text = term.widened(width)
        products.append(text if factor == 1 else f"(bvmul {constant(factor, width)} {text})")
    return Number(sum_of(products, width), most)


def _compare(relation: str, left: Number, right: Number | int) -> str:
    return f"(assert {_relation(relation, left, right)})"


def _relation(relation: str, left: Number, right: Number | int) -> str:
    if isinstance(right, int):
        right = Number(constant(right, bits_for(right)), right)
    width = bits_for(max(left.most, right.most))
    return f"({relation} {left.widened(width)} {right.widened(width)})"


class Census:
    def __init__(self, graph: Hypergraph, budget: int) -> None:
        """List the profiles of step. Later budgets must not exceed this one."""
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
        repeats = 2 * len(self._edges) <= len(graph.edges)
        degrees = [colour.degree for colour in self._colours if not colour.required]
        is_tight = 0 < max(degrees, default=0) <= 2
        is_small = possible <= MAX_KINDS and budget.bit_length() <= MAX_BITS
        self.helps = repeats and is_tight and is_small
        self._costs: list[tuple[int, Number]] = []
        """Each cost that a step can have, with the number of such steps. `counts` fills this."""
        self.profiles = dict(self._profiles(budget)) if self.helps else {}
        """Each profile, with the most steps of it that a covering can have."""

    def _weight(self, colours: Sequence[int]) -> int:
        return sum(self._colours[colour].weight for colour in colours)

    def _profiles(self, budget: int) -> Iterator[tuple[Profile, int]]:
        """List the profiles of step. A step always owns the labels that are in no other edge."""
        for edge, members in self._edges.items():
            choices = []  # for each colour, the labels of it that a step may own
            for colour, held in Counter(edge).items():
                fewest = held if self._colours[colour].degree == 1 else 0
                choices.append([(colour,) * k for k in range(fewest, held + 1)])
            for picked in product(*choices):
                residual = sum(picked, ())
                affordable = budget >> self._weight(residual)
                if residual and affordable:
                    room = min(self._sizes[some[0]] // len(some) for some in picked if some)
                    yield Profile(edge, residual), min(len(members), room, affordable)

    def counts(self) -> Iterator[str]:
        """Declare a count for each profile, and bound the counts by the numbers of labels."""
        steps = {}
        for number, (profile, most) in enumerate(self.profiles.items()):
            steps[profile] = Number(f"steps_{number}", most)
            yield from _declare(steps[profile])

        # One sum serves all the profiles that most constraints cannot tell apart.
        sums = {}
        for number, by_weight in enumerate(self._alike_profiles()):
            parts = []
            for weight, profiles in by_weight.items():
                terms = [steps[profile] for profile in profiles]
                part = yield from self._named(f"sum_{number}_{weight}", terms)
                parts.append(part)
                self._costs.append((1 << weight, part))
            sums[profiles[0]] = yield from self._named(f"sum_{number}", parts)

        for number, colour in enumerate(self._colours):
            if colour.required:
                yield _compare("=", _owners(number, steps), self._sizes[number])
                continue
            owners = _owners(number, sums)
            yield _compare("bvule", owners, self._sizes[number])
            if colour.degree > 1:
                # A label that a step does not own has an owner, and only so many other edges.
                late = []
                for profile, count in sums.items():
                    not_owned = profile.edge.count(number) - profile.residual.count(number)
                    late.append((not_owned, count))
                yield _compare("bvule", _total(late), _total([(colour.degree - 1, owners)]))

        required = []
        for profile, count in sums.items():
            owned = len(profile.residual) - len(self._optional(profile.residual))
            required.append((owned, count))
        yield _compare("=", _total(required), sum(self._graph.required))

    def _optional(self, colours: Sequence[int]) -> tuple[int, ...]:
        return tuple([colour for colour in colours if not self._colours[colour].required])

    def _alike_profiles(self) -> list[dict[int, list[Profile]]]:
        """Group the profiles that differ only in their required labels, and then by weight."""
        groups: dict[tuple[object, ...], dict[int, list[Profile]]] = {}
        for profile in self.profiles:
            traits = (
                self._optional(profile.edge),
                self._optional(profile.residual),
                len(profile.residual),
            )
            by_weight = groups.setdefault(traits, {})
            by_weight.setdefault(self._weight(profile.residual), []).append(profile)
        return list(groups.values())

    def _named(self, name: str, terms: Sequence[Number]) -> Generator[str, None, Number]:
        if len(terms) == 1:
            return terms[0]
        total = _total([(1, term) for term in terms])
        named = Number(name, min(total.most, len(self._graph.weights)))  # each step covers a label
        yield from _declare(named)
        yield _compare("=", named, total)
        return named

    def within(self, budget: int, switch: str) -> Iterator[str]:
        """Bound the cost of the counted steps by a budget, if the Boolean `switch` is assumed."""
        yield f"(declare-const {switch} Bool)"
        yield f"(assert (=> {switch} {_relation('bvule', _total(self._costs), budget)}))"

    def cost(self, steps: Mapping[int, int]) -> int:
        return sum(steps.get(n, 0) << self._weight(k.residual) for n, k in enumerate(self.profiles))

    def covering(self, steps: Mapping[int, int]) -> Order | None:
        """Try to find a covering with these counts, taking steps with a required label first."""
        graph = self._graph
        covered: set[int] = set()
        order: Order = []
        for number, profile in enumerate(self.profiles):
            left = steps.get(number, 0)
            wanted = [colour for colour in profile.residual if self._colours[colour].required]
            if not wanted:
                continue
            for edge in self._edges[profile.edge]:
                if left == 0:
                    break
                new = [s for s in graph.edges[edge] if graph.required[s] and s not in covered]
                if sorted(self._colour_of[s] for s in new) == wanted:
                    order += [*self._preparing(edge, profile), edge]
                    covered.update(new)
                    left -= 1
        return order if len(covered) == sum(graph.required) else None

    def _preparing(self, edge: int, profile: Profile) -> Iterator[int]:
        """For each optional label that a step does not own, the smallest edge that holds it."""
        graph = self._graph
        for label in graph.edges[edge]:
            if not graph.required[label] and self._colour_of[label] not in profile.residual:
                yield min(graph.holders[label], key=lambda other: len(graph.edges[other]))


def _owners(colour: int, steps: Mapping[Profile, Number]) -> Number:
    """Count the labels of a colour that these steps own."""
    return _total([(profile.residual.count(colour), count) for profile, count in steps.items()])


def _declare(term: Number) -> Iterator[str]:
    yield f"(declare-const {term.text} (_ BitVec {bits_for(term.most)}))"
    if term.most < (1 << term.width) - 1:  # its bits could hold more
        yield _compare("bvule", term, term.most)
