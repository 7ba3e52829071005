"""The plain checker: section 3.1 of the paper. Every yes, from any engine, passes through here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ocp_verify.model.costs import LIMIT, LIMIT_BITS, readable, step_cost
from ocp_verify.model.display import Shown
from ocp_verify.model.errors import LimitError, quote
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One edge of a covering, with the labels it is the first to cover and their weight."""

    edge: str
    residual: tuple[str, ...]
    weight: int


@dataclass(frozen=True, repr=False)
class Checked(Shown):
    """The checker's verdict. `cost` is None if the checker stopped before adding it up."""

    ok: bool
    cost: int | None
    steps: tuple[Step, ...]
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.ok


def residuals(graph: Hypergraph, order: Iterable[int]) -> Iterator[list[int]]:
    """Yield, for each edge in turn, the labels that no earlier edge holds."""
    covered = bytearray(len(graph.weights))
    for edge in order:
        residual = list(uncovered(graph.edges[edge], covered))
        for label in residual:
            covered[label] = True
        yield residual


def uncovered(labels: Sequence[int], covered: bytearray) -> Iterator[int]:
    if isinstance(labels, range):  # skip over covered stretches of a long interval
        label = labels.start - 1
        while (label := covered.find(0, label + 1, labels.stop)) >= 0:
            yield label
    else:
        yield from (label for label in labels if not covered[label])


def order_cost(graph: Hypergraph, order: Iterable[int]) -> int:
    """Add up the steps of an order. Exact up to the limit, and above every budget beyond it."""
    return sum(step_cost(sum(graph.weights[s] for s in new)) for new in residuals(graph, order))


def check_covering(instance: Instance, order: Sequence[str], budget: int | None = None) -> Checked:
    """Check that `order` covers the required labels, within `budget` if there is one.

    A step that exceeds the budget alone is rejected by its weight: its cost is never built.
    """
    for place, name in enumerate(order, 1):
        if name not in instance.edge_numbers:
            return Checked(False, None, (), f"step {place}: there is no edge {quote(name)}")
    steps = _steps(instance, order)
    missing = instance.required.difference(*(step.residual for step in steps))
    if missing:
        first = next(label for label in instance.labels if label in missing)
        others = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        return Checked(False, None, steps, f"required label {quote(first)} is not covered{others}")
    for place, step in enumerate(steps, 1):
        if budget is not None and step.weight and step.weight >= budget.bit_length():
            alone = f"step {place}, edge {quote(step.edge)}, alone costs 2^{step.weight}"
            return Checked(False, None, steps, f"{alone}, above the budget {readable(budget)}")
    cost = sum(step_cost(step.weight) for step in steps)
    if budget is not None and cost > budget:
        over = f"the cost {readable(cost)} is above the budget {readable(budget)}"
        return Checked(False, cost, steps, f"{over}, by {readable(cost - budget)}")
    if budget is None and cost >= LIMIT:
        raise LimitError(f"the order costs 2^{LIMIT_BITS} or more, which is the limit on costs")
    return Checked(True, cost, steps)


def _steps(instance: Instance, order: Sequence[str]) -> tuple[Step, ...]:
    graph = instance.graph
    found = residuals(graph, (instance.edge_numbers[name] for name in order))
    return tuple(
        Step(name, tuple(instance.labels[s] for s in new), sum(graph.weights[s] for s in new))
        for name, new in zip(order, found, strict=True)
    )
