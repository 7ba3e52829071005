"""The CNF whose models are the coverings within a budget. encodings/sat.md specifies it.

Take the labels a of weight 1 and b of weight 2, and the edges X = {a, b} and Y = {b}. The cheapest
order is Y, X, which costs 4 + 2. The examples in the modules of the families use it too.

>>> from pysat.solvers import Cadical195
>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> choices = Choices(tree=[0, 1], hubs=[], elimination=[])
>>> for budget in (5, 6):
...     clauses = encode(graph, budget, choices).formula.clauses
...     print(budget, Cadical195(bootstrap_with=clauses).solve())
5 False
6 True

Stored proofs fit exactly these clauses, in this order, with these variable numbers, and
proofs/Ocp/Cnf builds the same ones in Lean. That also holds for formula.py and for the module of
each family. What affects only speed is in `Choices`, which a certificate records.
"""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from ocp_verify.engines.sat.counters import Counters, add_counters, bound_counters
from ocp_verify.engines.sat.formula import Formula, Term, Tree
from ocp_verify.engines.sat.lex_leader import Swap, add_lex_leader
from ocp_verify.engines.sat.order import add_order
from ocp_verify.engines.sat.owners import Owners, add_owners
from ocp_verify.engines.sat.slack import SlackCount, add_slack, bound_slack
from ocp_verify.engines.sat.total import add_sum
from ocp_verify.engines.sat.weights import Cases, add_weights
from ocp_verify.engines.size import require_room
from ocp_verify.model.hypergraph import Hypergraph

Layer = Literal["sum", "order", "slack", "symmetry"]
"""A family that a formula may lack, or get late. A certificate lists the layers of its formula."""
Family = Literal["owners", "weights", "counters"] | Layer

FIRST_FAMILIES: tuple[Family, ...] = ("owners", "weights", "counters")
FULL_LAYERS: tuple[Layer, ...] = ("sum", "order", "slack")
"""`slack` is last, so a proof of an export of release 0.5, which had no such layer, still fits."""
LAYERS: tuple[Layer, ...] = (*FULL_LAYERS, "symmetry")


class Choices(NamedTuple):
    """Choices that affect only speed. For any of them, every covering gives a model."""

    tree: Tree
    """The shape of the totalizers of the family `counters`. No edge may be in it twice."""
    hubs: Sequence[int]
    """The labels at which light steps are paid for."""
    elimination: Sequence[int] | None
    """The labels in the order in which precedence eliminates them, or None for time stamps."""
    slack: SlackCount | None = None
    """How the optional labels are counted, or None if they are not."""

    def as_fields(self) -> dict[str, object]:
        """Write the choices as a certificate stores them."""
        return self._asdict() | {"slack": self.slack._asdict() if self.slack else None}


class Encoding:
    """A formula that grows by one family at a time, with the variables of the families so far.

    An edge in `whole` owns all its required labels whenever it is used.
    """

    owners: Owners
    cases: Cases
    counters: Counters
    digits: list[Term]
    optional_count: list[int]

    def __init__(
        self, graph: Hypergraph, budget: int, choices: Choices, whole: Collection[int] = ()
    ) -> None:
        self.graph = graph
        self.budget = budget
        self.choices = choices
        self.formula = Formula()
        self._whole = whole

    def add(self, family: Family, swaps: Sequence[Swap] = ()) -> None:
        """Add the clauses of one family. Each uses only the variables of `FIRST_FAMILIES`."""
        formula = self.formula
        budget = self.budget
        choices = self.choices
        require_room(self.graph, budget, "cnf" if family in ("sum", "order") else "steps")
        formula.begin(family)
        match family:
            case "owners":  # which edge is the first to cover each label
                self.owners = add_owners(formula, self.graph, self._whole)
            case "weights":  # what each step weighs
                self.cases = add_weights(self.owners, budget, choices.hubs)
            case "counters":  # few steps are heavy
                self.counters = add_counters(formula, self.cases, budget, choices.tree)
            case "sum":  # the cost is at most the budget
                self.digits = add_sum(formula, self.cases, self.counters, budget)
            case "order":  # the owners fit some order of the edges
                add_order(self.owners, choices.elimination)
            case "slack":  # few optional labels are covered
                self.optional_count = add_slack(self.owners, budget, choices.slack)
            case "symmetry":  # of a covering and its mirror image, only one is needed
                add_lex_leader(self.owners, swaps)

    def has(self, family: Family) -> bool:
        return family in self.formula.starts

    def tighten(self, budget: int) -> None:
        """Lower the budget. The circuits stay, and only get new bounds."""
        self.budget = budget
        if self.has("counters"):
            bound_counters(self.formula, self.counters, budget)
        if self.has("sum"):
            self.formula.at_most_constant(self.digits, budget)
        if self.has("slack") and self.choices.slack:
            bound_slack(self.owners, self.optional_count, budget, self.choices.slack.unit)


def encode(
    graph: Hypergraph,
    budget: int,
    choices: Choices,
    layers: Sequence[Layer] = FULL_LAYERS,
    swaps: Sequence[Swap] = (),
) -> Encoding:
    """Build a formula whose models, by default, are the coverings that cost at most `budget`."""
    if "sum" in layers or "order" in layers:  # before the time is spent on its first part
        require_room(graph, budget, "cnf")
    encoding = Encoding(graph, budget, choices)
    for family in (*FIRST_FAMILIES, *layers):
        encoding.add(family, swaps)
    return encoding
