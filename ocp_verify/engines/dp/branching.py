"""Branch and bound over states, remembering a bound for each. Exponential in the worst case."""

from bisect import bisect_left
from collections.abc import Generator

from ocp_verify.engines.dp.limits import check_memory
from ocp_verify.engines.dp.states import Choice, States, still_there
from ocp_verify.engines.protocol import Work
from ocp_verify.model.hypergraph import Order

_PAUSE = 5000
_MOST_UNSPLIT = 64

_Node = Generator[tuple[Choice, int], int, int]
"""Yields (choice, limit) for each bound that it needs, so that no depth strains Python's stack."""


class Branching:
    def __init__(self, states: States, cost_bits: int) -> None:
        self.states = states
        self.bound: dict[int, int] = {0: 0}
        """For each state met, a lower bound on the excess of covering it."""
        self._best: dict[int, int | None] = {0: None}
        """Where that bound is exact: the first move, or None for a state that falls apart."""
        self._entry_bytes = 260 + (states.everything.bit_length() + cost_bits) // 7
        self._unsplit = self._skip = 0

    def least(self, state: int, limit: int) -> Work[int]:
        """Return the least excess of a state if it is within `limit`, else a bound above that."""
        if self._is_known(state, limit):
            return self.bound.get(state, 0)
        self._skip = 0
        stack = [self._node(self.states.first(state, limit), limit)]
        value = None
        while stack:
            try:
                stack.append(self._node(*stack[-1].send(value)))  # type: ignore[arg-type]
                value = None
            except StopIteration as stop:
                stack.pop()
                value = stop.value
            if self.states.work > _PAUSE:
                check_memory((len(self.bound) + len(self._best)) * self._entry_bytes)
                yield self.states.spent()
        return self.bound[state]

    def _is_known(self, state: int, limit: int) -> bool:
        return self.bound.get(state, 0) > limit or state in self._best

    def _node(self, choice: Choice, limit: int) -> _Node:
        """The longer it is since a state fell apart, the fewer are looked at for that."""
        self.states.work += 3
        if self._skip:
            self._skip -= 1
            return self._branch(choice, limit)
        pieces = self.states.components(choice.state)
        self._unsplit = 0 if len(pieces) > 1 else min(self._unsplit + 1, _MOST_UNSPLIT * 8)
        self._skip = self._unsplit // 8
        if pieces == [choice.state]:
            return self._branch(choice, limit)
        return self._add_up(choice, pieces, limit)

    def _add_up(self, choice: Choice, pieces: list[int], limit: int) -> _Node:
        total = sum(self.bound.get(piece, 0) for piece in pieces)
        for piece in pieces:
            others = total - self.bound.get(piece, 0)
            if total > limit or piece in self._best:
                continue
            if piece is pieces[-1]:  # the others' excess is exact, so the choice holds for this one
                own = Choice(piece, still_there(choice.moves, piece), choice.dearer - others)
            else:
                own = self.states.first(piece, limit - others)
            total = others + (yield own, limit - others)
        if total <= limit:
            self._best[choice.state] = None
        self.bound[choice.state] = total
        return total

    def _branch(self, choice: Choice, limit: int) -> _Node:
        """Try each move, and then leave it out after the others for as long as it stays whole.

        A covering that made it later could have made it first, at no more cost.
        """
        (state, moves, dearer), known, best = choice, self.bound, self._best
        after, required = self.states.after, self.states.required
        lower, chosen = known.get(state, 0), None
        for place, (excess, move) in enumerate(moves, 1):
            if lower > limit or excess > limit:
                dearer = min(dearer, excess)
                break
            room = limit - excess
            later, shrunk, beyond = after(state, move, room)
            rest = known.get(later, 0)
            if not later & required:
                best[later] = None
            elif rest <= room and later not in best:
                cut = bisect_left(moves, (room + 1,), place)
                if cut < len(moves) and moves[cut][0] < beyond:
                    beyond = moves[cut][0]
                rest = min(beyond, dearer - excess)
                if following := (shrunk or cut > place) and still_there(
                    moves[place:cut] + shrunk, later
                ):
                    rest = yield Choice(later, following, rest), room
            if rest > lower:  # covering labels never adds excess, so that bound holds here too
                lower = rest
            if rest <= room:
                chosen, limit = move, excess + rest - 1
            if excess + rest < dearer:
                dearer = excess + rest
        if chosen is not None:
            best[state] = chosen
        known[state] = max(lower, dearer) if chosen is None else limit + 1
        return known[state]

    def order(self, state: int) -> Order:
        """Read an optimal covering back, once the least excess of the state is known."""
        order, pending = [], [state]
        while pending:
            state = pending.pop()
            if (move := self._best[state]) is None:
                pending += self.states.components(state)
            else:
                order += self.states.steps(state, move)
                pending.append(self.states.after(state, move)[0])
        return order
