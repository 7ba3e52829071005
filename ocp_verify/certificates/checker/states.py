"""A bound by a list of states. A *state* is a set of labels still to be covered.

Every covering pays the *floor*: 2^weight for each required label. A step's *excess* is its cost
less the floor of what it covers; by splitting, that is never negative. Each state comes with a
bound on the excess of covering its required labels, which follows from states listed before it.

Take the edges {a, b} and {b, c}, with each label required and of weight 2. The floor is 12. Either
first step costs 16, for an excess of 8. So the state {a, b, c} has the bound 8 by the rule
`branch`, and the part costs at least 20.

A state has at least the excess of any subset of it: follow the same order, and ignore the labels
outside the subset. By splitting, no step then has more excess than before.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ocp_verify.certificates.checker.effort import Effort, require_memory
from ocp_verify.formats.certificate import field, hexadecimal, numbers, require
from ocp_verify.model.hypergraph import Hypergraph

_REMEMBERED_BITS = 1 << 28

Mask = int
"""A set of labels, in which bit s stands for label s. So `x & ~y` is the labels of x outside y."""


class State(NamedTuple):
    labels: Mask
    excess: int


def check(graph: Hypergraph, least: int, part: object) -> None:
    weights = graph.weights
    # A required label that is cut off at this cap makes the floor reach `least` by itself. So
    # past the next test every floor is exact, and a capped step can only have too little excess.
    cap = least.bit_length() + 1
    floor = sum(1 << min(weight, cap) for weight in graph.required_weights)
    if floor >= least:
        return

    records = field(part, "states", list)
    require_memory(len(graph.edges), bits=len(weights))
    effort = Effort()
    edges = [_mask(labels) for labels in graph.edges]
    required = _mask(label for label, is_required in enumerate(graph.required) if is_required)
    all_labels = (1 << len(weights)) - 1

    @lru_cache(min(10_000, _REMEMBERED_BITS // (cap + len(weights))))
    def excess_of(step: Mask) -> int:
        effort.spend(step.bit_count(), bits=cap + len(weights))
        weight = sum(weights[label] for label in _members(step))
        its_floor = sum(1 << weights[label] for label in _members(step & required))
        return (1 << min(weight, cap)) - its_floor

    proved: list[State] = []
    for record in records:
        require(
            isinstance(record, list) and len(record) == 4, "a state is not a list of four entries"
        )
        labels, excess, rule, places = record
        state = State(hexadecimal(labels), hexadecimal(excess))
        # Only earlier states can be named, so no bound rests on itself.
        reasons = [proved[place] for place in numbers(places, below=len(proved))]
        effort.allow(1 + len(reasons))
        follows = False
        if rule == "sum":
            follows = _by_sum(state, reasons)
        elif rule == "branch" and state.labels & required:  # or there need be no first step
            follows = _by_branching(state, reasons, edges, excess_of, effort)
        is_a_state = not state.labels & ~all_labels
        require(is_a_state and follows, f"the bound of state {len(proved)} does not follow")
        proved.append(state)

    # The last state is a subset of all the labels, so its bound holds for the whole part.
    require(proved and floor + proved[-1].excess >= least, "the states give less than the bound")


def _by_sum(state: State, pieces: list[State]) -> bool:
    """Check the rule `sum`: if {a, b} has the bound 8 and {c, d} has 8, all four have 16.

    A covering of the state covers each piece too. Split each of its steps between the pieces,
    which adds no excess.
    """
    unused = state.labels
    for piece in pieces:
        if piece.labels & ~unused:
            return False
        unused &= ~piece.labels
    return sum(piece.excess for piece in pieces) >= state.excess


def _by_branching(
    state: State,
    reasons: list[State],
    edges: list[Mask],
    excess_of: Callable[[Mask], int],
    effort: Effort,
) -> bool:
    """Check the rule `branch`: whichever edge takes the first step, the bound is reached."""
    bits = state.labels.bit_length()
    effort.spend(len(edges), bits=bits)
    steps = {edge & state.labels for edge in edges} - {0}
    for step in steps:
        still_needed = state.excess - excess_of(step)
        if still_needed <= 0:
            continue
        effort.spend(len(reasons), bits=bits)
        after = state.labels & ~step
        if any(reason.excess >= still_needed and not reason.labels & ~after for reason in reasons):
            continue
        # A step that contains a smaller one can be split to begin with that, which is tried too.
        effort.spend(len(steps), bits=bits)
        if any(other != step and not other & ~step for other in steps):
            continue
        return False
    return True


def _mask(labels: Iterable[int]) -> Mask:
    return sum(1 << label for label in labels)


def _members(mask: Mask) -> Iterator[int]:
    while mask:
        last = mask.bit_length() - 1
        yield last
        mask ^= 1 << last
