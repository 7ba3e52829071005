"""Beam search, which finds a good covering quickly but does not prove that it is optimal.

For each number of labels left, it keeps only the few cheapest states. It gets half the work while
the lower bound is still far from the best covering. Between beams, it undoes a random move of the
best covering that any engine has found, and completes the covering again.
"""

from bisect import insort
from collections import defaultdict
from heapq import nsmallest
from typing import NamedTuple

from ocp_verify.engines.dp.states import Move, States, still_there
from ocp_verify.engines.protocol import Work

_MOVES = 20
"""Only this many of the cheapest moves are tried from a state."""
_KEPT = 80
"""This many moves are passed on, so that a later state seldom has to examine all its edges."""


class _Path(NamedTuple):
    excess: int
    state: int
    move: int = 0
    before: "_Path | None" = None


class _End(NamedTuple):
    """The end of a partial path, with the moves of the previous state and those that shrank."""

    path: _Path
    older: list[Move]
    newer: list[Move]


def beam(states: States, start: int, width: int, limit: int) -> Work[list[int] | None]:
    """Find moves that cover `start` with an excess of at most `limit`.

    Go on from a state only if fewer than `width` are as cheap, and have as few labels left.
    """
    layers: dict[int, dict[int, _End]] = defaultdict(dict)  # by labels left, and then by state
    layers[start.bit_count()][start] = _End(_Path(0, start), [], [])
    waiting: list[tuple[int, int]] = []  # the excess and the labels left, of all in the layers
    best = None
    while layers:
        left = max(layers)
        layer = layers.pop(left)
        waiting = [(excess, labels) for excess, labels in waiting if labels < left]
        states.work += (len(waiting) + len(layer)) // 20
        # If `width` paths have got further for some excess, a more expensive one is useless.
        most = waiting[width - 1][0] if len(waiting) >= width else limit
        cheapest = nsmallest(width, layer.values(), key=_excess_and_state)
        for path, older, newer in cheapest:
            if path.excess > min(most, limit):
                break
            if not path.state & states.required:
                best = path
                limit = path.excess - 1
                break
            moves = still_there(older + newer, path.state)[:_KEPT]
            if len(moves) < _MOVES:
                moves = states.first(path.state, limit - path.excess).moves[:_KEPT]
            states.work += 8 + len(moves) // 4
            for excess, move in moves[:_MOVES]:
                total = path.excess + excess
                if total > limit:
                    break
                highest_kept, _ = moves[-1]
                state, shrunk, _ = states.after(path.state, move, highest_kept)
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


def _excess_and_state(end: _End) -> tuple[int, int]:
    return end.path.excess, end.path.state


def redo(states: States, start: int, moves: list[int], dropped: int) -> Work[list[int]]:
    """Undo a move and those that depend on it, and search again. Keep a result that is as good."""
    state = start
    kept = []
    freed = 0
    for move in moves:
        if move != dropped and states.allows(state, move):
            kept.append(move)
            state, _, _ = states.after(state, move)
        else:
            freed += states.excess[move]
    rest = yield from beam(states, state, 1, freed)
    return moves if rest is None else kept + rest
