"""List the coverings of an instance that are within a budget, with the SAT encoding.

Two coverings count as different if some label is first covered by another edge. The steps of one
covering can often come in several orders, as when two edges share no label. So each step is also
tried as early, and as late, as it can come. That puts any two independent steps in both orders, but
it does not try every order.
"""

from collections.abc import Iterator, Sequence

from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.model.covering import residuals
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import recost


def coverings(instance: Instance, budget: int) -> Iterator[tuple[str, ...]]:
    """Yield one order for each way to choose, for every label, the edge that first covers it."""
    from ocp_verify.engines.sat.session import Session

    encoding = encode(instance.graph, budget, choose(instance.graph, budget), layers=["slack"])
    owners = encoding.owners
    session = Session(encoding)
    seen = set()
    for found in iter(session.find, None):
        steps = zip(found, residuals(instance.graph, found), strict=True)
        owned = frozenset(owners.owns[edge][label] for edge, new in steps for label in new)
        if owned in seen:
            raise EngineError("the SAT solver gave one covering twice")
        seen.add(owned)
        order, _ = recost(instance, found, budget)
        yield order
        # The next has another owner for some label, or takes one more edge.
        unused = [used for edge, used in enumerate(owners.used) if edge not in found]
        encoding.formula.add(*(-literal for literal in sorted(owned)), *unused)


def other_orders(instance: Instance, order: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Yield orders of the same steps with the same residuals: each step first, and each last.

    A step must wait only for the owners of its edge's other labels. To put it as early as it
    can come, take the steps that it waits for, then itself, then the rest. So of any two steps
    that could come in either order, each is before the other in one of these.
    """
    waits_for = _earlier_steps(instance, order)
    places = range(len(order))
    seen = {tuple(places)}
    for step in places:
        needed = [other for other in places if other in waits_for[step]]
        not_needed = [other for other in places if other != step and other not in waits_for[step]]
        waiting = [other for other in places if step in waits_for[other]]
        not_waiting = [other for other in places if other != step and step not in waits_for[other]]
        for arranged in ((*needed, step, *not_needed), (*not_waiting, step, *waiting)):
            if arranged not in seen:
                seen.add(arranged)
                yield tuple(order[place] for place in arranged)


def latest_first(instance: Instance, order: Sequence[str]) -> tuple[str, ...]:
    """Reverse an order as far as that keeps the residual of each step.

    >>> instance = Instance({"a": 1, "b": 1, "c": 1}, {"A": ["a"], "B": ["a", "b"], "C": ["c"]})
    >>> latest_first(instance, ["A", "B", "C"])
    ('C', 'A', 'B')
    """
    waits_for = _earlier_steps(instance, order)
    places: dict[int, None] = {}
    for step in reversed(range(len(order))):
        if step not in places:
            places |= dict.fromkeys([*sorted(waits_for[step]), step])
    return tuple(order[place] for place in places)


def _earlier_steps(instance: Instance, order: Sequence[str]) -> list[set[int]]:
    """For each step, the places of all those that must come before it."""
    owner: dict[int, int] = {}
    found: list[set[int]] = []
    for place, name in enumerate(order):
        earlier = set()
        for label in instance.graph.edges[instance.edge_numbers[name]]:
            first = owner.setdefault(label, place)
            if first != place:
                earlier |= {first, *found[first]}
        found.append(earlier)
    return found
