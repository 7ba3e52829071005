"""The family `order`: the owners fit some order of the edges.

Let X and Y both hold the labels a and b. If X owns a and Y owns b, each would have to come before
the other. There are two ways to rule out every such cycle. *Precedence* propagates better, and has:

    before(s, t)        the label s is covered before the label t

*Time stamps* are smaller where edges are wide or the labels are densely connected. They have:

    time(e, d)          digit d of the position of the edge e
    covered_at(s, d)    digit d of the position at which the label s is covered

Precedence is kept acyclic by vertex elimination, and only on the labels that can lie on a cycle.
With stamps, a label's time is at least that of its owner, and less than that of every other used
edge that contains it.

In that example, X owns a and b by the variables 4 and 5. If it owns a and not b, then b is before
a, which is variable 8. Y has the same clauses, and the last one rules out the cycle:

>>> from ocp_verify.engines.sat.owners import add_owners
>>> owners = add_owners(Formula(), Hypergraph((1, 1), (True, True), ((0, 1), (0, 1))))
>>> add_order(owners, elimination=[0, 1])
>>> owners.formula.clauses[-5:]
[(-4, 5, 8), (-5, 4, 9), (-6, 7, 8), (-7, 6, 9), (-8, -9)]
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import permutations

from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.owners import Owners
from ocp_verify.model.hypergraph import Hypergraph

Neighbours = dict[int, set[int]]
"""For each label that is left, the others with which it shares an edge or a removed neighbour."""


def add_order(owners: Owners, elimination: Sequence[int] | None) -> None:
    if elimination is None:
        add_time_stamps(owners)
        return
    for _ in adding_precedence(owners, elimination):
        pass


def neighbours_among(graph: Hypergraph, labels: Sequence[int]) -> Neighbours:
    neighbours: Neighbours = {label: set() for label in labels}
    for edge in graph.edges:
        held = [label for label in edge if label in neighbours]
        for label in held:
            neighbours[label].update(held)
    for label, others in neighbours.items():
        others.discard(label)
    return neighbours


def _eliminate(neighbours: Neighbours, label: int) -> list[int]:
    """Remove a label, and join its neighbours to each other. Return those."""
    others = neighbours.pop(label)
    for other in others:
        neighbours[other] |= others
        neighbours[other] -= {label, other}
    return sorted(others)


def fewest_neighbours_first(neighbours: Neighbours) -> Iterator[tuple[int, list[int]]]:
    """Eliminate all the labels greedily. Yield each with the neighbours that it has by then."""
    queue = sorted((len(others), label) for label, others in neighbours.items())
    while queue:
        degree, label = heappop(queue)
        if label in neighbours and degree == len(neighbours[label]):  # or the entry is outdated
            others = _eliminate(neighbours, label)
            for other in others:
                heappush(queue, (len(neighbours[other]), other))
            yield label, others


def adding_precedence(owners: Owners, elimination: Sequence[int]) -> Iterator[None]:
    """Add an acyclic relation `before`, by vertex elimination (Rankooh and Rintanen, 2022).

    Only the listed labels are ordered, so the list must hold all that can lie on a cycle. This
    pauses after each label, so that other engines can run.
    """
    formula = owners.formula
    clauses = formula.clauses
    before: dict[tuple[int, int], int] = defaultdict(formula.new)
    neighbours = neighbours_among(owners.graph, elimination)
    # An edge's other labels are covered before those that it owns.
    for owns in owners.owns:
        held = [label for label in owns if label in neighbours]
        clauses += [(-owns[s], owns[t], before[t, s]) for s, t in permutations(held, 2)]
    # A cycle through a label gives a shorter one without it, and none has only two labels.
    for middle in elimination:
        others = _eliminate(neighbours, middle)
        clauses += [(-before[s, middle], -before[middle, s]) for s in others]
        for s, t in permutations(others, 2):
            clauses.append((-before[s, middle], -before[middle, t], before[s, t]))
        yield


def add_time_stamps(owners: Owners) -> None:
    """Add time stamps, so that a label is covered before the used edges that do not own it."""
    graph = owners.graph
    formula = owners.formula
    digits = range(len(graph.edges).bit_length())
    time: dict[tuple[int, int], int] = defaultdict(formula.new)
    covered_at: dict[tuple[int, int], int] = defaultdict(formula.new)
    for edge, owns in enumerate(owners.owns):
        used = owners.used[edge]
        for label, owned in owns.items():
            if graph.degrees[label] == 1:
                continue
            # Each one among the digits of the owner's time is a one in `covered_at` too.
            for digit in digits:
                formula.add(-owned, -time[edge, digit], covered_at[label, digit])
            if owned != used:
                pairs = [(covered_at[label, d], time[edge, d]) for d in reversed(digits)]
                _less_than(formula, [-used, owned], pairs)


def _less_than(formula: Formula, unless: list[int], digits: list[tuple[int, int]]) -> None:
    """Make one number less than another, given their pairs of digits from the top down."""
    for a, b in digits:
        rest = formula.new()  # forced if these digits are equal, so that the lower ones decide
        formula.clauses += [(*unless, -a, b), (*unless, -a, rest), (*unless, b, rest)]
        unless = [-rest]
    formula.add(*unless)
