"""A bound by linear programming duality, over a tree of case distinctions. No solver is needed.

Let x(e, P) be 1 if edge e newly covers exactly the labels P, and y(s) be 1 if label s is covered.
Every covering makes these *rows* non-negative, and the first of them zero:

    label s          the x that cover s, less y(s)
    edge s, e        y(s), less all the x of e; where s is in e
    landmark s, C    the x that cover all of their edge within C, less y(s); where s is in the set
                     C. If s is covered, some step is the first to touch C, and that step is one

Give each row a *price*. The excess of a covering is then at least its excess less the priced rows.
That is a sum of one term for each x and y, so taking each at its least gives a lower bound. Take
two edges {a, b}, with both labels required and of weight 2. To cover both at once has the excess 8,
and the landmark {a, b} at the price 8 shows that no covering has less.
"""

from collections import Counter, defaultdict
from itertools import combinations
from math import gcd
from typing import Any

from ocp_verify.formats.certificate import field, numbers, require
from ocp_verify.model.errors import TooLargeError
from ocp_verify.model.hypergraph import Hypergraph

MAX_STEPS = 1_000_000

Steps = list[dict[frozenset[int], int]]
"""For each edge, the excess of each set that it may newly cover."""
Case = list[tuple[int, int | None, bool]]
"""Each entry says whether a label is covered or, with an edge, whether that edge owns it."""
Row = tuple[int, int, dict[int, frozenset[int]]]
"""A label s and a sign, and for some edges a set. The row is the sign times: the x of those edges
that cover their set, less y(s)."""


def check(graph: Hypergraph, least: int, part: Any) -> None:
    cap = least.bit_length() + 1  # a step of this weight has too much excess, whatever its floor
    floors = [graph.required[s] << min(weight, cap) for s, weight in enumerate(graph.weights)]
    needed = least - sum(floors)
    if needed <= 0:
        return
    steps = _steps(graph, floors, cap, needed)
    # The excess of a covering is a multiple of `unit`, so any bound above `enough` rounds up.
    unit = gcd(*(excess for of_edge in steps for excess in of_edge.values())) or 1
    enough = (needed - 1) // unit * unit
    scale = field(part, "scale", int)
    require(scale > 0, "the scale is not positive")
    rows = [_row(graph, written) for written in field(part, "rows", list)]

    open_cases: list[Case] = [[]]
    for place, node in enumerate(field(part, "nodes", list)):
        require(open_cases, f"node {place} comes after the end of the tree")
        case = open_cases.pop()
        if isinstance(node, dict) and "prices" not in node:
            [label] = numbers([node.get("label")], below=len(graph.weights))
            edge = None if node.get("edge") is None else field(node, "edge", int)
            open_cases += [[*case, (label, edge, True)], [*case, (label, edge, False)]]
            continue
        priced = [_priced(entry, part["rows"], rows) for entry in field(node, "prices", list)]
        bound = _bound(graph, steps, scale, priced, case)
        require(bound > scale * enough, f"the prices of node {place} do not reach the bound")
    require(not open_cases, "the tree leaves a case open")


def _steps(graph: Hypergraph, floors: list[int], cap: int, needed: int) -> Steps:
    """List the steps that a covering with less excess than `needed` could take."""
    if sum(1 << min(len(labels), 30) for labels in graph.edges) > MAX_STEPS:
        raise TooLargeError(f"this part has more than {MAX_STEPS:,} steps, which is the limit")
    steps: Steps = [{} for _ in graph.edges]
    for edge, labels in enumerate(graph.edges):
        for size in range(1, len(labels) + 1):
            for covered in combinations(labels, size):
                weight = sum(graph.weights[s] for s in covered)
                excess = (1 << min(weight, cap)) - sum(floors[s] for s in covered)
                if excess < needed:
                    steps[edge][frozenset(covered)] = excess
    return steps


def _row(graph: Hypergraph, written: object) -> Row:
    kind = field(written, "kind", str)
    label = field(written, "label", int)
    if kind == "edge":
        [edge] = numbers([field(written, "edge", int)], below=len(graph.edges))
        require(label in graph.edges[edge], f"label {label} is not in edge {edge}")
        return label, -1, {edge: frozenset()}
    require(kind in ("label", "landmark"), "a row is of no known kind")
    listed = [label] if kind == "label" else field(written, "labels", list)
    labels = frozenset(numbers(listed, below=len(graph.weights)))
    require(label in labels, f"label {label} is not in its landmark")
    touching = {edge for s in labels for edge in graph.holders[s]}
    return label, 1, {edge: labels.intersection(graph.edges[edge]) for edge in touching}


def _priced(entry: Any, written: list[Any], rows: list[Row]) -> tuple[Row, int]:
    require(isinstance(entry, list) and len(entry) == 2, "a price is not [row, price]")
    [place] = numbers(entry[:1], below=len(rows))
    price = entry[1]
    require(type(price) is int, "a price is not a whole number")
    require(price >= 0 or written[place]["kind"] == "label", "an inequality has a negative price")
    return rows[place], price


def _bound(
    graph: Hypergraph, steps: Steps, scale: int, priced: list[tuple[Row, int]], case: Case
) -> int:
    """Return `scale` times a lower bound on the excess of the coverings in this case."""
    label_terms: Counter[int] = Counter()
    refunds: list[Counter[frozenset[int]]] = [Counter() for _ in steps]
    for (label, sign, sets), price in priced:
        label_terms[label] += sign * price
        for edge, within in sets.items():
            refunds[edge][within] += sign * price

    known = {label: True for label, is_required in enumerate(graph.required) if is_required}
    not_owned = defaultdict(set)
    for label, owner, holds in case:
        if owner is None:
            known[label] = holds
            continue
        for edge in graph.holders[label]:
            if (edge == owner) != holds:
                not_owned[edge].add(label)

    total = 0
    for label, term in label_terms.items():
        total += term * known[label] if label in known else min(term, 0)
    for edge, of_edge in enumerate(steps):
        least = 0  # an edge takes at most one step
        for covered, excess in of_edge.items():
            if covered.isdisjoint(not_owned[edge]):
                refund = sum(price for within, price in refunds[edge].items() if within <= covered)
                least = min(least, scale * excess - refund)
        total += least
    return total
