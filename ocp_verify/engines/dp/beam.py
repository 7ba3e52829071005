"""Beam search: a good covering soon, with no proof that it is the best."""

from bisect import insort
from collections import defaultdict
from heapq import nsmallest
from typing import NamedTuple

from ocp_verify.engines.dp.states import Move, States, still_there
from ocp_verify.engines.protocol import Work

_MOVES = 20
"""Only this many of the cheapest moves are tried from a state."""
_KEPT = 80
"""So many are handed on, so that a later state seldom has to look at all its edges."""


class _Path(NamedTuple):
    excess: int
    state: int
    move: int = 0
    before: "_Path | None" = None


class _End(NamedTuple):
    """A path that may go on, with the moves of the state before it and those that have shrunk."""

    path: _Path
    older: list[Move]
    newer: list[Move]


def beam(states: States, start: int, width: int, limit: int) -> Work[list[int] | None]:
    """Find moves that cover `start` with an excess of at most `limit`.

    Go on from a state only if fewer than `width` are as cheap, and have as few labels left.
    """
    layers: dict[int, dict[int, _End]] = defaultdict(dict)
    layers[start.bit_count()][start] = _End(_Path(0, start), [], [])
    waiting: list[tuple[int, int]] = []  # the excess and the labels left, of all in the layers
    best = None
    while layers:
        layer = layers.pop(left := max(layers))
        waiting = [one for one in waiting if one[1] < left]
        states.work += (len(waiting) + len(layer)) // 20
        most = waiting[width - 1][0] if len(waiting) >= width else limit
        for path, older, newer in nsmallest(width, layer.values(), key=lambda end: end.path[:2]):
            if path.excess > min(most, limit):
                break
            if not path.state & states.required:
                best, limit = path, path.excess - 1
                break
            if len(moves := still_there(older + newer, path.state)[:_KEPT]) < _MOVES:
                moves = states.first(path.state, limit - path.excess).moves[:_KEPT]
            states.work += 8 + len(moves) // 4
            for excess, move in moves[:_MOVES]:
                if (total := path.excess + excess) > limit:
                    break
                state, shrunk, _ = states.after(path.state, move, moves[-1][0])
                later = layers[state.bit_count()]
                if state not in later or total < later[state].path.excess:
                    later[state] = _End(_Path(total, state, move, path), moves, shrunk)
                    insort(waiting, (total, state.bit_count()))
            yield states.spent()
    if best is None:
        return None
    backwards = []
    while best.before is not None:
        backwards.append(best.move)
        best = best.before
    return backwards[::-1]


def redo(states: States, start: int, moves: list[int], dropped: int) -> Work[list[int]]:
    """Take back a move and those that need it, and finish anew. Keep that if it is no dearer."""
    state, kept, freed = start, [], 0
    for move in moves:
        if move != dropped and states.allows(state, move):
            kept.append(move)
            state, _, _ = states.after(state, move)
        else:
            freed += states.excess[move]
    rest = yield from beam(states, state, 1, freed)
    return moves if rest is None else kept + rest
