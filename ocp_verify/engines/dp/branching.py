"""Branch and bound over states, remembering a bound for each. Exponential in the worst case.

At each state, the search does the following. Rules 2 and 3 are those of docs/engines.md.

- It takes every step that has no excess, by rule 2.
- It splits the state into components, by rule 3, and remembers a bound for each.
- It tries the moves, least excess first. After a later move it skips those already tried, unless
  their residual has shrunk. A covering that made such a move later could make it first.
- It uses the bound of any later state for this one too, since fewer labels never have more excess.
"""

from bisect import bisect_left
from collections.abc import Generator

from ocp_verify.engines.dp.limits import check_memory
from ocp_verify.engines.dp.states import Choice, States, still_there
from ocp_verify.engines.protocol import Work
from ocp_verify.model.hypergraph import Order

_PAUSE = 5000
"""The work between two pauses."""
_MOST_SKIPPED = 64
"""The test for components is skipped for at most this many states in a row."""

_Node = Generator[tuple[Choice, int], int, int]
"""A search node. It yields (choice, limit) for each bound that it needs, in place of recursing."""


class Branching:
    def __init__(self, states: States, cost_bits: int) -> None:
        self.states = states
        self.bound: dict[int, int] = {0: 0}
        """For each state met, a lower bound on the excess of covering it."""
        self._best: dict[int, int | None] = {0: None}
        """Where that bound is exact: the first move, or None for a state that falls apart."""
        self._entry_bytes = 260 + (states.everything.bit_length() + cost_bits) // 7
        self._unsplit = 0
        """How many tests for components in a row have found only one."""
        self._skip = 0
        """How many states are still to go without that test."""

    def least(self, state: int, limit: int) -> Work[int]:
        """Return the least excess of a state if it is within `limit`, else a bound above that."""
        if self._is_known(state, limit):
            return self.bound.get(state, 0)
        self._skip = 0
        stack = [self._node(self.states.first(state, limit), limit)]
        value = None
        while stack:
            try:
                choice, its_limit = stack[-1].send(value)  # type: ignore[arg-type]
                stack.append(self._node(choice, its_limit))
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
        """Search one state. The test for components is skipped more often while it finds none."""
        self.states.work += 3
        if self._skip:
            self._skip -= 1
            return self._branch(choice, limit)
        pieces = self.states.components(choice.state)
        self._unsplit = 0 if len(pieces) > 1 else self._unsplit + 1
        self._skip = min(self._unsplit // 8, _MOST_SKIPPED)
        if pieces == [choice.state]:
            return self._branch(choice, limit)
        return self._add_up(choice, pieces, limit)

    def _add_up(self, choice: Choice, pieces: list[int], limit: int) -> _Node:
        """Solve the components of a state one by one, each within what the others leave."""
        total = sum(self.bound.get(piece, 0) for piece in pieces)
        for piece in pieces:
            others = total - self.bound.get(piece, 0)
            if total > limit or piece in self._best:
                continue
            if piece is pieces[-1]:  # the others' excess is exact, so the choice holds for this one
                own = Choice(piece, still_there(choice.moves, piece), choice.least_omitted - others)
            else:
                own = self.states.first(piece, limit - others)
            excess = yield own, limit - others
            total = others + excess
        if total <= limit:
            self._best[choice.state] = None
        self.bound[choice.state] = total
        return total

    def _branch(self, choice: Choice, limit: int) -> _Node:
        """Try each move. Once tried, a move is skipped in later branches while it is unchanged.

        A covering that makes that move later could have made it first, at no greater cost.
        """
        # This is the innermost loop of the search, so attributes are looked up once, and `min`
        # and `max` are written as comparisons.
        known = self.bound
        best = self._best
        after = self.states.after
        required = self.states.required
        state, moves, least_omitted = choice  # the last stays a bound on the moves not chosen
        lower = known.get(state, 0)
        chosen = None
        for place, (excess, move) in enumerate(moves, 1):
            if lower > limit or excess > limit:  # the later moves cost even more
                least_omitted = min(least_omitted, excess)
                break
            room = limit - excess
            later, shrunk, beyond = after(state, move, room)
            rest = known.get(later, 0)
            if not later & required:
                best[later] = None
            elif rest <= room and later not in best:
                # The next moves are the untried ones that fit the room, and those that have shrunk.
                cut = bisect_left(moves, (room + 1,), place)
                if cut < len(moves) and moves[cut][0] < beyond:
                    beyond = moves[cut][0]
                rest = min(beyond, least_omitted - excess)  # a bound on going on by any other move
                if shrunk or cut > place:
                    following = still_there(moves[place:cut] + shrunk, later)
                    if following:
                        rest = yield Choice(later, following, rest), room
            if rest > lower:  # covering labels never adds excess, so that bound holds here too
                lower = rest
            if rest <= room:  # from now on, only a cheaper way is of use
                chosen = move
                limit = excess + rest - 1
            if excess + rest < least_omitted:
                least_omitted = excess + rest
        if chosen is None:
            known[state] = max(lower, least_omitted)
        else:
            best[state] = chosen
            known[state] = limit + 1
        return known[state]

    def order(self, state: int) -> Order:
        """Read an optimal covering back, once the least excess of the state is known."""
        order = []
        pending = [state]
        while pending:
            state = pending.pop()
            move = self._best[state]
            if move is None:
                pending += self.states.components(state)
            else:
                order += self.states.steps(state, move)
                later, _, _ = self.states.after(state, move)
                pending.append(later)
        return order
