"""Branch and bound over states, remembering a bound for each. Exponential in the worst case."""

from collections.abc import Generator

from ocp_verify.engines.dp.limits import check_memory
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.protocol import Work
from ocp_verify.model.hypergraph import Order

_PAUSE = 5000
_TRIFLE = 8
"""A move is first tried as if it were free, if this many of it fit within the limit."""

_Node = Generator[tuple[int, int], int, int]
"""Yields (state, limit) for each bound that it needs, so that no depth strains Python's stack."""


class Branching:
    def __init__(self, states: States, cost_bits: int) -> None:
        self.states = states
        self.bound: dict[int, int] = {0: 0}
        """For each state met, a lower bound on the excess of covering it."""
        self._best: dict[int, int | None] = {0: None}
        """Where that bound is exact: the first move, or None for a state that falls apart."""
        self._entry_bytes = 260 + (states.everything.bit_length() + cost_bits) // 7

    def least(self, state: int, limit: int) -> Work[int]:
        """Return the least excess of a state if it is within `limit`, else a bound above that."""
        stack, known, best = [self._node(state, limit)], self.bound, self._best
        value = None
        while stack:
            try:
                state, limit = stack[-1].send(value)  # type: ignore[arg-type]
            except StopIteration as stop:
                stack.pop()
                value = stop.value
                continue
            if (value := known.get(state, 0)) <= limit and state not in best:
                stack.append(self._node(state, limit))
                value = None
                if self.states.work > _PAUSE:
                    check_memory((len(known) + len(best)) * self._entry_bytes)
                    yield self.states.spent()
        return known[state] if value is None else value

    def _node(self, state: int, limit: int) -> _Node:
        pieces = self.states.components(state)
        if pieces == [state]:
            return self._branch(state, limit)
        return self._add_up(state, pieces, limit)

    def _add_up(self, state: int, pieces: list[int], limit: int) -> _Node:
        total = sum(self.bound.get(piece, 0) for piece in pieces)
        for piece in pieces:
            if total <= limit:
                total -= self.bound.get(piece, 0)
                total += yield piece, limit - total
        if total <= limit:
            self._best[state] = None
        self.bound[state] = total
        return total

    def _branch(self, state: int, limit: int) -> _Node:
        """Covering labels never adds excess, so the bound of any later state holds here too."""
        moves, dearer = self.states.moves(state, limit)
        lower, totals = self.bound.get(state, 0), [] if dearer is None else [dearer]
        chosen = None
        for place, (excess, move) in enumerate(moves):
            if lower > limit or excess > limit:
                totals.append(excess)
                break
            # If the limit is out of reach even so, no other move need be tried.
            trifle = place == 0 and _TRIFLE * excess <= limit
            rest = yield self.states.after(state, move), limit if trifle else limit - excess
            lower = max(lower, rest)
            totals.append(excess + rest)
            if excess + rest <= limit:
                chosen, limit = move, excess + rest - 1
        if chosen is not None:
            self._best[state] = chosen
        value = self.bound[state] = max(lower, min(totals)) if chosen is None else limit + 1
        return value

    def order(self, state: int) -> Order:
        """Read an optimal covering back, once the least excess of the state is known."""
        order, pending = [], [state]
        while pending:
            state = pending.pop()
            if (move := self._best[state]) is None:
                pending += self.states.components(state)
            else:
                order += self.states.steps(state, move)
                pending.append(self.states.after(state, move))
        return order
