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

For an edge that the proof calls *wide*, a landmark counts all the steps that cover one chosen label
within C. That can only make the row greater.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ocp_verify.certificates.checker.effort import Effort, require_memory
from ocp_verify.certificates.checker.possible_steps import PossibleSteps, Refunds
from ocp_verify.formats.certificate import field, numbers, require
from ocp_verify.model.hypergraph import Hypergraph

_BYTES_PER_STEP = 800

Case = dict[tuple[int, int | None], bool]
"""For some labels, whether they are covered or, with an edge, whether that edge owns them."""


class Row(NamedTuple):
    label: int
    is_equation: bool = False
    edge: int | None = None
    """The edge of a row of that kind. The other kinds have `labels`."""
    labels: frozenset[int] = frozenset()
    through: dict[int, int] | None = None
    """For some wide edges, the chosen label. For the others, it is the least one."""


class Leaf(NamedTuple):
    place: int
    case: Case
    priced: list[tuple[int, int]]
    """The positions of some rows, each with its price."""


def check(graph: Hypergraph, least: int, part: Any) -> None:
    cap = least.bit_length() + 1  # a step of this weight has too much excess, whatever its floor
    needed = least - sum(1 << min(weight, cap) for weight in graph.required_weights)
    if needed <= 0:
        return
    scale = field(part, "scale", int)
    require(scale > 0, "the scale is not positive")
    wide = set(numbers(part.get("wide", []), below=len(graph.edges)))
    rows = [_row(graph, written) for written in field(part, "rows", list)]
    nodes = field(part, "nodes", list)
    bits = least.bit_length() + scale.bit_length()
    _require_within_limits(graph, wide, rows, _leaves(graph, nodes, rows), bits)

    steps = PossibleSteps(graph, least, needed, wide)
    # The excess of a covering is a multiple of `unit`, so any bound above `enough` rounds up.
    enough = (needed - 1) // steps.unit * steps.unit
    for leaf in _leaves(graph, nodes, rows):
        bound = _bound(graph, steps, scale, rows, leaf)
        require(bound > scale * enough, f"the prices of node {leaf.place} do not reach the bound")


def _row(graph: Hypergraph, written: Any) -> Row:
    kind = field(written, "kind", str)
    label = field(written, "label", int)
    if kind == "edge":
        [edge] = numbers([field(written, "edge", int)], below=len(graph.edges))
        require(_holds(graph, edge, label), f"label {label} is not in edge {edge}")
        return Row(label, edge=edge)
    require(kind in ("label", "landmark"), "a row is of no known kind")
    listed = [label] if kind == "label" else field(written, "labels", list)
    labels = frozenset(numbers(listed, below=len(graph.weights)))
    require(label in labels, f"label {label} is not in its landmark")
    through = {}
    for pair in field(written, "through", list) if "through" in written else []:
        require(isinstance(pair, list) and len(pair) == 2, "a choice is not [edge, label]")
        [edge] = numbers(pair[:1], below=len(graph.edges))
        [chosen] = numbers(pair[1:], below=len(graph.weights))
        is_within = chosen in labels and _holds(graph, edge, chosen)
        require(is_within, f"label {chosen} is not in both edge {edge} and the landmark")
        through[edge] = chosen
    return Row(label, is_equation=kind == "label", labels=labels, through=through)


def _holds(graph: Hypergraph, edge: int, label: int) -> bool:
    labels = graph.edges[edge]
    place = bisect_left(labels, label)
    return label in labels[place : place + 1]


def _leaves(graph: Hypergraph, nodes: list[Any], rows: list[Row]) -> Iterator[Leaf]:
    """Walk through the tree. To ask a question again forgets its first answer, which is safe."""
    open_cases: list[Case] = [{}]
    for place, node in enumerate(nodes):
        require(open_cases, f"node {place} comes after the end of the tree")
        case = open_cases.pop()
        if isinstance(node, dict) and "prices" not in node:
            [label] = numbers([node.get("label")], below=len(graph.weights))
            edge = None if node.get("edge") is None else field(node, "edge", int)
            require_memory(len(open_cases) * len(case), bits=0, overhead=100)
            open_cases += [case | {(label, edge): holds} for holds in (True, False)]
        else:
            yield Leaf(place, case, [_priced(one, rows) for one in field(node, "prices", list)])
    require(not open_cases, "the tree leaves a case open")


def _priced(entry: Any, rows: list[Row]) -> tuple[int, int]:
    require(isinstance(entry, list) and len(entry) == 2, "a price is not [row, price]")
    [place] = numbers(entry[:1], below=len(rows))
    price = entry[1]
    require(type(price) is int, "a price is not a whole number")
    require(price >= 0 or rows[place].is_equation, "an inequality has a negative price")
    return place, price


def _bound(graph: Hypergraph, steps: PossibleSteps, scale: int, rows: list[Row], leaf: Leaf) -> int:
    """Return `scale` times a lower bound on the excess of the coverings in the leaf's case."""
    label_terms: Counter[int] = Counter()
    refunds: dict[int, Refunds] = defaultdict(Counter)
    for place, price in leaf.priced:
        row = rows[place]
        if row.edge is not None:
            label_terms[row.label] -= price
            refunds[row.edge][frozenset()] -= price
        else:
            label_terms[row.label] += price
            for edge, within in _parts_within(graph, row, steps.wide):
                refunds[edge][within] += price

    known = {label: True for label, is_required in enumerate(graph.required) if is_required}
    barred = defaultdict(set)
    for (label, owner), holds in leaf.case.items():
        if owner is None:
            known[label] = holds
            continue
        for edge in graph.holders[label]:
            if (edge == owner) != holds:
                barred[edge].add(label)

    total = 0
    for label, term in label_terms.items():
        total += term * known[label] if label in known else min(term, 0)
    for edge, of_edge in refunds.items():  # without a refund, no term is negative
        best_step = min(steps.terms(edge, scale, of_edge, barred[edge]), default=0)
        total += min(best_step, 0)  # an edge takes at most one step
    return total


def _parts_within(
    graph: Hypergraph, row: Row, wide: set[int]
) -> Iterator[tuple[int, frozenset[int]]]:
    """Yield each edge that touches a row's labels, and what it must cover to count in the row."""
    within = defaultdict(list)
    for label in sorted(row.labels):
        for edge in graph.holders[label]:
            within[edge].append(label)
    for edge, labels in within.items():
        chosen = (row.through or {}).get(edge, labels[0])
        yield edge, frozenset([chosen] if edge in wide else labels)


def _require_within_limits(
    graph: Hypergraph, wide: set[int], rows: list[Row], leaves: Iterator[Leaf], bits: int
) -> None:
    """Bound the memory and the time of the check, for costs of so many bits."""
    sizes = []  # for each edge, the number of its subsets or, if it is wide, of their weights
    for edge, labels in enumerate(graph.edges):
        subsets = 1 << min(len(labels), 60)
        weight = sum(graph.weights[label] for label in labels)
        sizes.append(min(subsets, weight, bits) if edge in wide else subsets)
    steps = sum(sizes)
    require_memory(steps, bits=bits, overhead=_BYTES_PER_STEP)

    of_label = [1 + sum(sizes[edge] for edge in edges) for edges in graph.holders]
    of_row = [sum(of_label[label] for label in row.labels or [row.label]) for row in rows]
    of_knapsacks = sum(len(graph.edges[edge]) * sizes[edge] for edge in wide)
    effort = Effort()
    effort.spend(steps, bits=bits)
    for leaf in leaves:
        longest = max([bits, *(price.bit_length() for _, price in leaf.priced)])
        of_rows = sum(of_row[place] for place, _ in leaf.priced)
        of_case = sum(len(graph.holders[label]) for label, _ in leaf.case)
        require_memory(min(of_rows, steps), bits=longest)
        effort.allow(len(leaf.priced))
        effort.spend(len(graph.weights) + of_case + of_rows + of_knapsacks, bits=longest)
