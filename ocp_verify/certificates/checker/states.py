"""A bound by a graph of states. A state is a set of labels still uncovered, as a bit mask.

Every covering pays the *floor*: 2^weight for each required label. Each state has a bound on the
*excess* above its own floor, which follows from states listed before it by one of two rules.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from ocp_verify.formats.certificate import field, hexadecimal, numbers, require
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_MASK_BITS = 1 << 33


class State(NamedTuple):
    labels: int
    excess: int


def check(graph: Hypergraph, least: int, part: object) -> None:
    weights, cap = graph.weights, least.bit_length() + 1  # a lower cost is still a bound
    floors = [must << min(w, cap) for w, must in zip(weights, graph.required, strict=True)]
    if (floor := sum(floors)) >= least:
        return
    if len(graph.edges) * len(weights) > MAX_MASK_BITS:
        raise LimitError("the part is too large for a proof by states to be checked")
    edges = [sum(1 << label for label in labels) for labels in graph.edges]
    required = sum(must << label for label, must in enumerate(graph.required))

    @lru_cache(10_000)
    def excess_of(step: int) -> int:
        labels = [label for label, bit in enumerate(reversed(f"{step:b}")) if bit == "1"]
        return (1 << min(sum(weights[s] for s in labels), cap)) - sum(floors[s] for s in labels)

    proved: list[State] = []
    for record in field(part, "states", list):
        require(isinstance(record, list) and len(record) == 4, "a state is not a list of four")
        state, rule = State(hexadecimal(record[0]), hexadecimal(record[1])), record[2]
        reasons = [proved[index] for index in numbers(record[3], len(proved))]
        holds = not state.labels >> len(weights) and (
            (rule == "sum" and _by_sum(state, reasons))
            or (
                rule == "branch"
                and state.labels & required
                and _by_branching(state, reasons, edges, excess_of)
            )
        )
        require(holds, f"the bound of state {len(proved)} does not follow")
        proved.append(state)
    require(proved and floor + proved[-1].excess >= least, "the states give less than the bound")


def _by_sum(state: State, pieces: list[State]) -> bool:
    """A covering of a state covers disjoint subsets of it too, each step split between them."""
    left = state.labels
    for piece in pieces:
        if piece.labels & ~left:
            return False
        left ^= piece.labels
    return sum(piece.excess for piece in pieces) >= state.excess


def _by_branching(
    state: State, later: list[State], edges: list[int], excess_of: Callable[[int], int]
) -> bool:
    """Some residual is the first step. One that contains another can be split to start with it."""
    steps = {edge & state.labels for edge in edges} - {0}
    for step in steps:
        missing, left = state.excess - excess_of(step), state.labels ^ step
        if not (
            missing <= 0
            or any(one.excess >= missing and not one.labels & ~left for one in later)
            or any(other != step and not other & ~step for other in steps)
        ):
            return False
    return True
