"""Solvers that look plausible and are wrong, and a few that are right. faults.py runs them."""

from itertools import permutations

from peer_mip import solve_mip
from solver_parts import (
    beam,
    branch_and_bound,
    completed,
    cost_of,
    is_feasible,
    moves,
    new_weight,
    search,
)

from ocp_verify.crosschecking.cases import in_segments


def right(instance):
    return branch_and_bound(instance)


def right_with_pruning(instance):
    """Never takes an edge while what is left of another lies strictly inside it. That is sound."""

    def choose(instance, covered):
        left = {edge: set(instance.edges[edge]) - covered for edge in moves(instance, covered)}
        return [edge for edge in left if not any(other < left[edge] for other in left.values())]

    return search(instance, choose=choose)


def float_costs(instance):
    """Adds costs as doubles, so it loses the low bits of a large total."""
    return search(instance, number=float)


def default_mip_gap(instance):
    """Stops within 0.01% of the optimum, as MIP solvers do by default."""
    return branch_and_bound(instance, is_hopeless=lambda cost, best: cost * 10_000 >= best * 9_999)


def four_lightest_moves(instance):
    """Assumes that the best next edge is one of the four lightest."""
    return search(instance, choose=lambda instance, covered: moves(instance, covered)[:4])


def narrow_beam(instance):
    """Keeps 12 states of each depth."""
    return beam(instance, 12)


def only_edges_with_required_labels(instance):
    """Never takes an edge only to make a later one cheaper."""

    def choose(instance, covered):
        needed = set(instance.required) - covered
        return [edge for edge in moves(instance, covered) if needed & set(instance.edges[edge])]

    return search(instance, choose=choose)


def memo_forgets_optional_labels(instance):
    """Names a state by its required labels and by how many labels are covered."""

    def key(instance, covered):
        return covered & frozenset(instance.required), len(covered)

    return search(instance, key=key)


def equal_weights_are_symmetric(instance):
    """Of the edges whose new labels have the same weights, tries only the first."""

    def choose(instance, covered):
        first = {}
        for edge in moves(instance, covered):
            new = set(instance.edges[edge]) - covered
            first.setdefault(tuple(sorted(instance.weights[label] for label in new)), edge)
        return list(first.values())

    return search(instance, choose=choose)


def bound_assumes_a_whole_edge(instance):
    """Assumes that the next step costs at least as much as the lightest that is required."""

    def bound(instance, covered):
        needed = set(instance.required) - covered
        edges = [edge for edge in instance.edges if needed & set(instance.edges[edge])]
        return min((2 ** new_weight(instance, edge, covered) for edge in edges), default=0)

    return branch_and_bound(instance, bound=bound)


def local_search(instance):
    """Reorders any three neighbours of the greedy order, and moves any edge, while that helps."""
    if not is_feasible(instance):
        return None

    def covering(order):
        covered = set()
        length = 0
        while not covered.issuperset(instance.required):
            covered.update(instance.edges[order[length]])
            length += 1
        return order[:length]

    def neighbours(order):
        for start in range(len(order)):
            for three in permutations(order[start : start + 3]):
                yield [*order[:start], *three, *order[start + 3 :]]
            others = order[:start] + order[start + 1 :]
            for place in range(len(order)):
                yield [*others[:place], order[start], *others[place:]]

    def cost(order):
        return cost_of(instance, covering(order))

    order = list(dict.fromkeys([*completed(instance, []), *instance.edges]))
    while True:
        best = min(neighbours(order), key=cost, default=order)
        if cost(best) >= cost(order):
            return covering(order)
        order = best


def labels_in_32_bits(instance):
    """Keeps the covered labels in a 32-bit word, so labels 0 and 32 share a bit in the memo."""
    place = {label: index % 32 for index, label in enumerate(instance.weights)}
    return search(instance, key=lambda _, covered: frozenset(place[label] for label in covered))


def edges_in_16_bits(instance):
    """Tries only the first 16 edges, unless none of them covers anything new."""
    first = set(list(instance.edges)[:16])

    def choose(instance, covered):
        return [edge for edge in moves(instance, covered) if edge in first]

    return search(instance, choose=choose)


def saturating(bits):
    """Make a solver whose costs stop growing at the largest signed word."""

    def solve(instance):
        return search(instance, number=lambda cost: min(cost, 2 ** (bits - 1) - 1))

    solve.__name__ = f"saturates_at_{bits}_bits"
    return solve


def edges_in_64_bits(instance):
    """Tries only the first 64 edges, unless none of them covers anything new."""
    first = set(list(instance.edges)[:64])

    def choose(instance, covered):
        return [edge for edge in moves(instance, covered) if edge in first]

    return search(instance, choose=choose)


def labels_in_64_bits(instance):
    """Leaves every label after the 64th out of the name of a state."""
    first = frozenset(list(instance.weights)[:64])
    return search(instance, key=lambda _, covered: covered & first)


def greedy(instance):
    return completed(instance, []) if is_feasible(instance) else None


def cost_in_a_signed_word(instance):
    """Finds the optimum, but reports it in 64 bits with a sign."""
    order = right(instance)
    if order is None:
        return None
    return (cost_of(instance, order) + 2**63) % 2**64 - 2**63, order


def widens_one_bit_late(instance):
    """Reports a cost in a signed word, and changes to big integers only from 2^64."""
    order = right(instance)
    if order is None or cost_of(instance, order) >= 2**64:
        return order
    return cost_in_a_signed_word(instance)


def never_infeasible(instance):
    """Ignores a required label that is in no edge."""
    return right(instance) or []


def pays_for_an_empty_edge(instance):
    """Takes each empty edge too, and charges 2^0 for it."""
    order = right(instance)
    if order is None:
        return None
    empty = [edge for edge, labels in instance.edges.items() if not labels]
    return cost_of(instance, order) + len(empty), [*empty, *order]


def mip_with_the_default_gap(instance):
    """A MIP model on HiGHS, with every option at its default."""
    if not is_feasible(instance):
        return None
    # Costs of 10^20 or more are infinite to HiGHS, so those cases would show another fault.
    greedy_cost = cost_of(instance, completed(instance, []))
    if not 0 < greedy_cost < 2**53:
        return right(instance)
    if set(instance.graph.weights) == {1} and instance.graph.required_intervals:  # as in .nmr
        graph = in_segments(instance).graph
    else:
        graph = instance.graph
    return [instance.edge_names[edge] for edge in solve_mip(graph, greedy_cost).order]


def brute_force(instance):
    """Tries every order of the edges, and stops each as soon as it is a covering."""
    if not is_feasible(instance):
        return None
    coverings = set()
    for order in permutations(instance.edges):
        missing = set(instance.required)
        length = 0
        while missing:
            missing.difference_update(instance.edges[order[length]])
            length += 1
        coverings.add(order[:length])
    return list(min(coverings, key=lambda order: cost_of(instance, order)))


RIGHT = [right, right_with_pruning, brute_force]
WRONG = [
    float_costs,
    default_mip_gap,
    four_lightest_moves,
    narrow_beam,
    only_edges_with_required_labels,
    memo_forgets_optional_labels,
    equal_weights_are_symmetric,
    bound_assumes_a_whole_edge,
    local_search,
    labels_in_32_bits,
    edges_in_16_bits,
    saturating(32),
    saturating(64),
    edges_in_64_bits,
    labels_in_64_bits,
    greedy,
    cost_in_a_signed_word,
    widens_one_bit_late,
    never_infeasible,
    pays_for_an_empty_edge,
    mip_with_the_default_gap,
]
RIGHT_ON_INTERVALS = [
    only_edges_with_required_labels,
    memo_forgets_optional_labels,
    bound_assumes_a_whole_edge,
    never_infeasible,
    pays_for_an_empty_edge,
]
"""These need an optional label, an empty edge or an infeasible instance, and `.nmr` has none."""
