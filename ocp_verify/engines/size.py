"""Estimate the size of a formula, and refuse one that is too large before any of it is built.

Every path that builds a formula calls `require_room`. Sizes are in clauses, and anything else is
converted to the number of clauses that takes about as much time and memory.
"""

import os
import resource
from collections.abc import Sequence
from typing import Literal

from ocp_verify.model import cgroups
from ocp_verify.model.errors import TooLargeError
from ocp_verify.model.hypergraph import Hypergraph

Form = Literal["steps", "cnf", "opb", "smt"]
"""The formula to be built. "steps" is the CNF without its layers for the sum and the order."""

MAX_SIZE = 30_000_000
BYTES_PER_CLAUSE = 300
"""What a clause takes in Python and in CaDiCaL together."""
TABLE_LABELS = 4
"""An edge that has no more labels than this to choose from gets a case for each subset.

Stored proofs depend on this number.
"""

_SURELY_SMALL = 50_000
_PER_OWNER = 5
_PER_PARTIAL_SUM = 3
_PER_ADDER_INPUT = 8
_PER_BIT_OF_A_STAMP = 4
_PER_SMT_TERM = 3
_SMT_TERMS_PER_OWNER = 6
_COEFFICIENT_BITS_PER_CLAUSE = 10


def require_room(graph: Hypergraph, budget: int, form: Form) -> None:
    """Raise `TooLargeError` if the formula would pass the limit, or would not fit in memory."""
    limit = budget.bit_length()  # a step of this weight is over the budget
    # Most formulas are so small that they pass without a loop over their labels.
    if sum(map(len, graph.edges)) * (limit + 1) <= _SURELY_SMALL:
        return
    size = 0
    for labels in graph.edges:
        size += _size_of_an_edge(graph, labels, limit, form)
        if size > MAX_SIZE:
            raise TooLargeError(
                f"the formula would have more than {MAX_SIZE:,} clauses or terms, "
                "which is the limit"
            )
    if size * BYTES_PER_CLAUSE > available_memory():
        raise TooLargeError(
            f"the formula would have about {size:,} clauses or terms, which is too many for "
            f"the {available_memory() >> 20:,} MiB of memory that this process may use"
        )


def _size_of_an_edge(graph: Hypergraph, labels: Sequence[int], limit: int, form: Form) -> int:
    degrees = graph.degrees
    # A label that is in no other edge is owned whenever this one is used, so it is no choice.
    choices = [graph.weights[label] for label in labels if degrees[label] > 1]
    if len(choices) <= TABLE_LABELS:
        partial_sums = 0
        cases = 1 << len(choices)
    else:
        partial_sums, cases = _count_sums(choices, limit)
    if form == "smt":
        return _PER_SMT_TERM * (_SMT_TERMS_PER_OWNER * len(labels) + cases)
    size = len(labels) + _PER_OWNER * len(choices) + _PER_PARTIAL_SUM * partial_sums + cases
    if form == "steps":
        return size
    size += _PER_BIT_OF_A_STAMP * len(graph.edges).bit_length() * len(choices)
    if form == "cnf":
        return size + _PER_ADDER_INPUT * cases
    coefficient_bits = min(sum(graph.weights[label] for label in labels), limit)
    return size + cases * (coefficient_bits // _COEFFICIENT_BITS_PER_CLAUSE)


def _count_sums(weights: list[int], limit: int) -> tuple[int, int]:
    """Count the subset sums below `limit`: of every prefix together, and of the whole list."""
    below_the_limit = (1 << limit) - 1
    sums = 1  # bit k is set if some subset weighs k
    total = 0
    for weight in sorted(weights, reverse=True):
        total += sums.bit_count()
        if weight < limit:
            sums |= (sums << weight) & below_the_limit
        if total > MAX_SIZE:
            break
    return total, sums.bit_count()


def available_memory() -> int:
    """Return the bytes that this process may use: its own limit, its container's, or all."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        soft, _ = resource.getrlimit(kind)
        if soft != resource.RLIM_INFINITY:
            limits.append(soft)
    for controller, file in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        limits += [most for [most] in cgroups.limits(controller, file)]
    return min(limits)
