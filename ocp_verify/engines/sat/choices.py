"""Choose what affects only the speed of the CNF. The checker never runs this, so it may change.

The order of a counter's inputs matters most. In an image under Φ, the edges of one triplet occur
once in every bin. If they are far apart in the tree, the solver must learn each fact again for
every bin. So the edges are arranged in a trie, keyed by the required labels of their group. Edges
that serve the same labels are then under one node, and one variable stands for all of them.

The count of optional labels takes the smallest unit that keeps it small. It is left out if each
counted label is heavy and is in at most two edges, as under Φ, since the counters of the heavy
steps then do the same work.
"""

from collections import Counter
from itertools import groupby

from ocp_verify.engines.groups import groups
from ocp_verify.engines.sat.encoding import Choices
from ocp_verify.engines.sat.formula import Tree
from ocp_verify.engines.sat.order import fewest_neighbours_first, neighbours_among
from ocp_verify.engines.sat.slack import MAX_SLACK_CLAUSES, SlackCount, size_of_count
from ocp_verify.engines.sat.weights import MAX_COUNT
from ocp_verify.engines.size import require_room
from ocp_verify.model.hypergraph import Hypergraph

HUB_DEGREE = 4
TRIE_DEPTH = 6
SLACK_CLAUSES_PER_PAIR = 50
"""For each (edge, label) pair, the family `slack` may take about this many clauses."""
SMALL_PRECEDENCE = 20_000
"""Precedence is used if it needs no more clauses than this, or few more than time stamps do."""

_Keyed = list[tuple[tuple[int, ...], list[int]]]
"""Groups of edges, each with its required labels."""


def choose(graph: Hypergraph, budget: int) -> Choices:
    """Make the choices, unless the formula for `budget` is too large for them to be of use."""
    graph.check_pairs()  # the tree and the elimination both go through every pair
    require_room(graph, budget, "steps")
    return Choices(_tree(graph), _hubs(graph), _elimination(graph), _slack(graph, budget))


def _hubs(graph: Hypergraph) -> list[int]:
    return [label for label, degree in enumerate(graph.degrees) if degree >= HUB_DEGREE]


def _tree(graph: Hypergraph) -> Tree:
    """Arrange the edges in a trie of the required labels of their groups.

    Edges that serve the same labels then share a counter. What the solver learns about that
    counter holds for all of them, where it would otherwise be learnt once for each.
    """
    keyed: _Keyed = []
    for group in groups(dict(enumerate(graph.edges)), graph.required):
        served = {label for edge in group for label in graph.edges[edge] if graph.required[label]}
        keyed.append((tuple(sorted(served)), group))
    return _trie(sorted(keyed), depth=0)


def _trie(keyed: _Keyed, depth: int) -> Tree:
    if len(keyed) == 1 or depth == TRIE_DEPTH or all(len(key) <= depth for key, _ in keyed):
        return [edge for _, group in keyed for edge in group]
    branches = groupby(keyed, key=lambda item: item[0][depth : depth + 1])
    return [_trie(list(branch), depth + 1) for _, branch in branches]


def _elimination(graph: Hypergraph) -> list[int] | None:
    """Order the labels that can lie on a cycle, unless time stamps would be much smaller."""
    # On a cycle, each edge has two shared labels, and each label is in two such edges.
    shared = [[label for label in edge if graph.degrees[label] > 1] for edge in graph.edges]
    linking = [labels for labels in shared if len(labels) > 1]
    holders = Counter(label for labels in linking for label in labels)
    tangled = [label for label, count in holders.items() if count > 1]

    with_time_stamps = 4 * len(graph.edges).bit_length() * holders.total()
    room = max(2 * with_time_stamps, SMALL_PRECEDENCE)
    room -= sum(len(labels) ** 2 for labels in linking)
    if room < 0:
        return None
    elimination = []
    for label, others in fewest_neighbours_first(neighbours_among(graph, tangled)):
        room -= len(others) ** 2
        if room < 0:
            return None
        elimination.append(label)
    return elimination


def _slack(graph: Hypergraph, budget: int) -> SlackCount | None:
    """Count the optional labels in the smallest unit that keeps the totalizer small."""
    optional = []
    for label, weight in enumerate(graph.weights):
        if graph.degrees[label] and not graph.required[label] and weight < budget.bit_length():
            optional.append(label)
    most_clauses = min(SLACK_CLAUSES_PER_PAIR * sum(graph.degrees), MAX_SLACK_CLAUSES)
    for unit in sorted({graph.weights[s] for s in optional}):
        labels = [s for s in optional if graph.weights[s] >= unit]
        if size_of_count(graph, budget, unit, labels) > most_clauses:
            continue
        # A heavy label in two edges is paid for by one of two neighbours in the tree of the
        # counters, so those count it already. A second counter would only distract the solver.
        is_heavy = budget >> unit <= MAX_COUNT
        if is_heavy and all(graph.degrees[s] <= 2 for s in labels):
            return None
        return SlackCount(unit, labels)
    return None
