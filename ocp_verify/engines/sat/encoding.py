"""The CNF whose models are the coverings within a budget. encodings/sat.md specifies it.

Stored proofs fit exactly these clauses, in this order, with these variable numbers, and
proofs/Ocp/Cnf builds the same ones in Lean. That also holds for owners.py, weights.py, order.py and
formula.py. What affects only speed is in `Choices`, which a certificate records.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ocp_verify.engines.sat.formula import TRUE, Term
from ocp_verify.engines.sat.order import add_precedence, add_time_stamps
from ocp_verify.engines.sat.owners import Owners
from ocp_verify.engines.sat.weights import WeightCase, weight_cases
from ocp_verify.engines.size import require_room
from ocp_verify.model.hypergraph import Hypergraph, compared_edges

MAX_COUNT = 16
"""A step is *heavy* if the budget has room for no more than this many of its weight."""

Layer = Literal["sum", "order", "symmetry"]
EXACT_LAYERS: tuple[Layer, ...] = ("sum", "order")
LAYERS: tuple[Layer, ...] = (*EXACT_LAYERS, "symmetry")

Tree: TypeAlias = "int | Sequence[Tree]"
"""An edge, or a list of trees."""


class Choices(NamedTuple):
    """Choices that affect only speed. For any of them, every covering gives a model."""

    tree: Tree
    """The shape of the totalizers. No edge may be in it twice."""
    hubs: Sequence[int]
    """The labels at which light steps are paid for."""
    elimination: Sequence[int] | None
    """The labels in the order in which precedence eliminates them, or None for time stamps."""


@dataclass(frozen=True)
class Priced:
    """What pricing has proved about every covering within the budget. No certificate uses it."""

    unused: frozenset[int] = frozenset()
    whole: frozenset[int] = frozenset()
    """Edges that, if used, own all their required labels."""


class Encoding(Owners):
    """The CNF. It starts with owners and weights. The counters come next, and then any layers."""

    def __init__(
        self, graph: Hypergraph, budget: int, hubs: Iterable[int], priced: Priced | None = None
    ) -> None:
        require_room(graph, budget, "steps")
        super().__init__(graph, priced.whole if priced else ())
        self.budget = budget
        self.layers: list[Layer] = []
        self.elimination: Sequence[int] | None = None
        """As in `Choices`. Set before the layer `order`."""
        self.swaps: Sequence[Mapping[int, int]] = ()
        """Symmetries, each as the images of the edges that it moves. Set before their layer."""
        self._first_budget = budget
        self._light: list[list[WeightCase]] = []
        self._heavy: list[list[WeightCase]] = []
        self._weigh(set(hubs))
        self.has_counters = False
        self._counters: dict[int, list[int]] = {}
        self._digits: list[Term] = []
        self.tighten(budget, priced)

    def add_counters(self, tree: Tree) -> None:
        """For each heavy weight k, count in unary the steps that weigh k or more."""
        self.has_counters = True
        for k in sorted({case.weight for cases in self._heavy for case in cases}):
            cap = (self._first_budget >> k) + 1
            self._counters[k] = self._count(tree, k, cap)
        self._bound_counts()

    def add(self, layer: Layer) -> None:
        if layer in EXACT_LAYERS and not set(self.layers) & set(EXACT_LAYERS):
            require_room(self.graph, self._first_budget, "cnf")
        self.layers.append(layer)
        add_clauses = {
            "sum": self._add_sum,
            "order": self._add_order,
            "symmetry": self._break_symmetry,
        }[layer]
        add_clauses()

    def tighten(self, budget: int, priced: Priced | None = None) -> None:
        """Lower the budget, keeping the counters and the adder."""
        self.budget = budget
        self._bound_counts()
        self.formula.at_most_constant(self._digits, budget)
        if priced:
            self.formula.clauses += [(-self.used[edge],) for edge in sorted(priced.unused)]
            for edge in sorted(priced.whole):
                used = self.used[edge]
                for label, owned in self.owns[edge].items():
                    if owned != used and self.graph.required[label]:
                        self.formula.add(-used, owned)

    def _weigh(self, hubs: set[int]) -> None:
        """Sort the cases of each edge into light and heavy ones."""
        limit = max(self.budget.bit_length(), 1)  # a step of this weight is over the budget
        least_heavy = (self.budget // (MAX_COUNT + 1)).bit_length()
        for edge in range(len(self.graph.edges)):
            cases = weight_cases(self, edge, limit, hubs)
            self._light.append([case for case in cases if case.weight < least_heavy])
            self._heavy.append([case for case in cases if case.weight >= least_heavy])

    def _count(self, tree: Tree, k: int, cap: int) -> list[int]:
        if isinstance(tree, int):
            return self._weighs_at_least(tree, k)
        if len(tree) < 2:
            return self._count(tree[0], k, cap) if tree else []
        half = len(tree) // 2
        left = self._count(tree[:half], k, cap)
        right = self._count(tree[half:], k, cap)
        return self.formula.merge(left, right, cap)

    def _weighs_at_least(self, edge: int, k: int) -> list[int]:
        """Return a literal that is forced if this step weighs k or more, or none if it cannot."""
        conditions = [case.holds for case in self._heavy[edge] if case.weight >= k]
        if not conditions:
            return []
        if len(conditions) == 1 and len(conditions[0]) == 1:
            return list(conditions[0])
        heavy = self.formula.new()
        for holds in conditions:
            self.formula.add(*(-x for x in holds), heavy)
        return [heavy]

    def _bound_counts(self) -> None:
        """Add the clauses that allow at most budget >> k steps of weight k or more."""
        for k, more_than in self._counters.items():
            most = self.budget >> k
            if most < len(more_than):
                self.formula.add(-more_than[most])

    def terms(self) -> list[Term]:
        """Add literals that are together worth at least the cost. Call this only once."""
        return [*self._light_terms(), *self._heavy_terms()]

    def _light_terms(self) -> list[Term]:
        """Charge each light step to the first hub that it owns, or else to its own edge.

        A label has one owner, so one literal for each weight serves all the edges through a hub.
        """
        paid: dict[tuple[str, int, int], int] = {}
        for edge, cases in enumerate(self._light):
            for weight, holds, fails, hub in cases:
                account = ("edge", edge, weight) if hub is None else ("hub", hub, weight)
                if account not in paid:
                    paid[account] = self.formula.new()
                self.formula.clauses.append((*[-x for x in holds], *fails, paid[account]))
        return [(weight, literal) for (_, _, weight), literal in paid.items()]

    def _heavy_terms(self) -> list[Term]:
        """Charge each heavy step for the lowest heavy weight, and for each rise up to its own."""
        terms = []
        below = None
        for k, more_than in self._counters.items():
            columns = [k] if below is None else range(below, k)  # 2^k − 2^below, in binary
            steps = more_than[: self._first_budget >> k]
            terms += [(column, step) for column in columns for step in steps]
            below = k
        return terms

    def _add_sum(self) -> None:
        """Add the exact budget: an adder over the terms, and a comparator."""
        self._digits = self.formula.add_up(self.terms())
        self.formula.at_most_constant(self._digits, self.budget)

    def _add_order(self) -> None:
        if self.elimination is None:
            add_time_stamps(self)
        else:
            add_precedence(self, self.elimination)

    def _break_symmetry(self) -> None:
        """Add lex-leader constraints: the used edges are at least their image under each swap."""
        for images in self.swaps:
            level = TRUE  # holds while the two have been equal so far
            for edge, image in compared_edges(self.graph, images):
                x = self.used[edge]
                y = self.used[image]
                following = self.formula.new()
                self.formula.clauses += [
                    (-level, x, -y),
                    (-level, x, following),
                    (-level, -y, following),
                ]
                level = following


def encode(
    graph: Hypergraph,
    budget: int,
    choices: Choices,
    layers: Sequence[Layer] = EXACT_LAYERS,
    swaps: Sequence[Mapping[int, int]] = (),
) -> Encoding:
    """Build a formula whose models, by default, are the coverings that cost at most `budget`."""
    if set(layers) & set(EXACT_LAYERS):  # before the time is spent on its first part
        require_room(graph, budget, "cnf")
    encoding = Encoding(graph, budget, choices.hubs)
    encoding.add_counters(choices.tree)
    encoding.elimination = choices.elimination
    encoding.swaps = swaps
    for layer in layers:
        encoding.add(layer)
    return encoding
