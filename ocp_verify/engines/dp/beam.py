"""Beam search: a good covering soon, with no proof that it is the best."""

from heapq import nsmallest
from typing import NamedTuple

from ocp_verify.engines.dp.states import States
from ocp_verify.engines.protocol import Work
from ocp_verify.model.hypergraph import Order

_MOVES = 12
"""Only this many of the cheapest moves are tried from a state."""


class _Path(NamedTuple):
    excess: int
    state: int
    move: int = 0
    before: "_Path | None" = None


def beam(states: States, start: int, width: int, limit: int) -> Work[Order | None]:
    """Of the states with the same number of labels left, go on from the `width` cheapest."""
    layers: dict[int, dict[int, _Path]] = {start.bit_count(): {start: _Path(0, start)}}
    best = None
    while layers:
        for path in nsmallest(width, layers.pop(max(layers)).values(), key=lambda p: p[:2]):
            if path.excess > limit:
                break
            if not path.state & states.required:
                best, limit = path, path.excess - 1
                break
            useful = path.state
            if useful & ~states.required:  # some pieces may hold nothing required
                useful = sum(states.components(useful))
            for excess, move in states.moves(useful, limit - path.excess, _MOVES)[0]:
                state = states.after(path.state, move)
                layer = layers.setdefault(state.bit_count(), {})
                if state not in layer or path.excess + excess < layer[state].excess:
                    layer[state] = _Path(path.excess + excess, state, move, path)
            yield states.spent()
    if best is None:
        return None
    backwards = []
    while best.before is not None:
        backwards.append(states.steps(best.before.state, best.move))
        best = best.before
    return [edge for steps in reversed(backwards) for edge in steps]
