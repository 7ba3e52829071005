"""Wrong solvers that were written after the generator was finished, to test it fairly."""

import struct
from math import log2

from solver_parts import branch_and_bound, moves, new_weight, search

from ocp_verify import Instance


def residual(instance, edge, covered):
    return set(instance.edges[edge]) - covered


def single_precision(instance):
    """Adds costs as 32-bit floats."""

    def rounded(cost):
        return struct.unpack("f", struct.pack("f", min(cost, 2**127)))[0]

    return search(instance, number=rounded)


def compares_logarithms(instance):
    """Prunes by the logarithm of the cost, with a tolerance of 10^-9."""

    def is_hopeless(cost, best):
        return best == 0 or (cost > 0 and log2(cost) > log2(best) - 1e-9)

    return branch_and_bound(instance, is_hopeless=is_hopeless)


def drops_contained_edges(instance):
    """As in Set Cover, ignores an edge that lies strictly inside another."""
    held = {edge: set(labels) for edge, labels in instance.edges.items()}
    maximal = {edge for edge in held if not any(held[edge] < other for other in held.values())}
    return search(
        instance, choose=lambda _, seen: [e for e in moves(instance, seen) if e in maximal]
    )


def takes_any_single_label(instance):
    """Always takes an edge that has one new label, even an optional one."""

    def choose(instance, covered):
        edges = moves(instance, covered)
        return [edge for edge in edges if len(residual(instance, edge, covered)) == 1][:1]

    return search(instance, choose=choose)


def stays_connected(instance):
    """Takes only edges that touch what is covered, as long as there is one."""

    def choose(instance, covered):
        return [edge for edge in moves(instance, covered) if covered & set(instance.edges[edge])]

    return search(instance, choose=choose)


def memo_by_weight_and_count(instance):
    """Names a state by its weight, its number of labels and its number of useful edges."""

    def key(instance, covered):
        weight = sum(instance.weights[label] for label in covered)
        return weight, len(covered), len(moves(instance, covered))

    return search(instance, key=key)


def within_four_of_the_lightest(instance):
    """Never takes a step that costs more than 16 times the cheapest one."""

    def choose(instance, covered):
        edges = moves(instance, covered)
        limit = new_weight(instance, edges[0], covered) + 4
        return [edge for edge in edges if new_weight(instance, edge, covered) <= limit]

    return search(instance, choose=choose)


def bound_adds_private_labels_twice(instance):
    """Bounds the rest by a step for each required label, plus one for each edge's own labels."""

    def bound(instance, covered):
        needed = set(instance.required) - covered
        total = sum(2 ** instance.weights[label] for label in needed)
        for edge in instance.edges:
            others = set().union(*(held for name, held in instance.edges.items() if name != edge))
            private = needed.intersection(instance.edges[edge]) - others
            if len(private) > 1:
                total += 2 ** sum(instance.weights[label] for label in private)
        return total

    return branch_and_bound(instance, bound=bound)


def weights_in_six_bits(instance):
    """Reads each weight modulo 64, as a shift does on x86-64."""
    weights = {label: weight % 64 or 1 for label, weight in instance.weights.items()}
    order = search(Instance(weights, instance.edges, instance.required))
    if order is None:
        return None
    covered = set()
    cost = 0
    for edge in order:
        cost += 2 ** sum(weights[label] for label in residual(instance, edge, covered))
        covered.update(instance.edges[edge])
    return cost, order


def edge_numbers_in_a_signed_byte(instance):
    """Loses every edge after the 127th, unless nothing else covers anything new."""
    kept = set(list(instance.edges)[:127])
    return search(instance, choose=lambda _, seen: [e for e in moves(instance, seen) if e in kept])


WRONG = [
    single_precision,
    compares_logarithms,
    drops_contained_edges,
    takes_any_single_label,
    stays_connected,
    memo_by_weight_and_count,
    within_four_of_the_lightest,
    bound_adds_private_labels_twice,
    weights_in_six_bits,
    edge_numbers_in_a_signed_byte,
]
RIGHT_ON_INTERVALS = [takes_any_single_label, weights_in_six_bits]
"""In a `.nmr` file every label is required, and weighs 1."""
