"""The plain checker: section 3.1 of the paper. Every yes, from any engine, passes through here.

Take a of weight 1 and b of weight 2, and the order {b}, {a, b}. The first step covers b, for 2^2.
The *residual* of the second is only a, for 2^1. So the order costs 6.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ocp_verify.model.costs import LIMIT, LIMIT_BITS, readable, step_cost
from ocp_verify.model.display import ShortRepr
from ocp_verify.model.errors import LimitError, quote
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance


@dataclass(frozen=True, repr=False)
class Step(ShortRepr):
    """One edge of a covering, with the labels that it newly covers and their total weight."""

    edge: str
    residual: tuple[str, ...]
    weight: int


@dataclass(frozen=True, repr=False)
class Checked(ShortRepr):
    """The result of checking a covering, or another solver's proof.

    `ok` is the verdict, and `reason` explains a failure. `cost` is None if the checker stopped
    before it had added up the `steps`.
    """

    ok: bool
    cost: int | None
    steps: tuple[Step, ...]
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.ok


def residuals(graph: Hypergraph, order: Iterable[int]) -> Iterator[list[int]]:
    """Yield, for each edge in turn, its labels that are in no earlier edge."""
    covered = bytearray(len(graph.weights))
    taken = set()
    for edge in order:
        residual = [] if edge in taken else list(uncovered(graph.edges[edge], covered))
        taken.add(edge)  # so that a long order cannot have a wide edge read again and again
        for label in residual:
            covered[label] = True
        yield residual


def uncovered(labels: Sequence[int], covered: bytearray) -> Iterator[int]:
    """Yield those of an edge's labels whose byte in `covered` is 0."""
    if not isinstance(labels, range):
        for label in labels:
            if not covered[label]:
                yield label
        return
    # An interval of a protein may hold thousands of covered labels. `find` skips them at once.
    label = covered.find(0, labels.start, labels.stop)
    while label != -1:
        yield label
        label = covered.find(0, label + 1, labels.stop)


def order_cost(graph: Hypergraph, order: Iterable[int]) -> int:
    """Return the cost of an order. Beyond the limit, it is some value above every budget."""
    cost = 0
    for residual in residuals(graph, order):
        cost += step_cost(sum(graph.weights[label] for label in residual))
    return cost


def check_covering(instance: Instance, order: Sequence[str], budget: int | None = None) -> Checked:
    """Check that `order` covers the required labels, within `budget` if there is one.

    A step that exceeds the budget alone is rejected by its weight: its cost is never built.
    """
    for place, name in enumerate(order, 1):
        if name not in instance.edge_numbers:
            return Checked(False, None, (), f"step {place}: there is no edge {quote(name)}")
    steps = _steps(instance, order)

    covered = {label for step in steps for label in step.residual}
    missing = instance.required - covered
    if missing:
        first = next(label for label in instance.labels if label in missing)
        others = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        return Checked(False, None, steps, f"required label {quote(first)} is not covered{others}")

    if budget is not None:
        for place, step in enumerate(steps, 1):
            # A number of k bits is below 2^k. An empty step costs nothing, even with a budget of 0.
            if step.residual and step.weight >= budget.bit_length():
                alone = f"step {place}, edge {quote(step.edge)}, alone costs 2^{step.weight}"
                return Checked(False, None, steps, f"{alone}, above the budget {readable(budget)}")

    cost = sum(step_cost(step.weight) for step in steps)
    if budget is not None and cost > budget:
        over = f"the cost {readable(cost)} is above the budget {readable(budget)}"
        return Checked(False, cost, steps, f"{over}, by {readable(cost - budget)}")
    if budget is None and cost >= LIMIT:  # past the limit, the sum is not exact
        raise LimitError(f"the order costs 2^{LIMIT_BITS} or more, which is the limit on costs")
    return Checked(True, cost, steps)


def _steps(instance: Instance, order: Sequence[str]) -> tuple[Step, ...]:
    graph = instance.graph
    edges = [instance.edge_numbers[name] for name in order]
    steps = []
    for name, residual in zip(order, residuals(graph, edges), strict=True):
        labels = tuple([instance.labels[label] for label in residual])
        weight = sum([graph.weights[label] for label in residual])
        steps.append(Step(name, labels, weight))
    return tuple(steps)
