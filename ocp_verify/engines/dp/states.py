"""States and moves for the search over any instance. docs/engines.md has the arguments.

A *state* is the set of labels still uncovered, as a bit mask. A *move* is a residual. Costs are
counted as *excess*: what a step pays beyond 2^weight for each required label that it covers.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ocp_verify.engines.dp.limits import CappedCosts, check_memory
from ocp_verify.model.hypergraph import Hypergraph, Order

_REMEMBERED_BYTES = 1 << 26

Move = tuple[int, int]
"""The excess of a residual, and the residual."""


class Choice(NamedTuple):
    """A state with the moves to try, least excess first. Any other costs `dearer` or more."""

    state: int
    moves: list[Move]
    dearer: int


def still_there(moves: list[Move], state: int) -> list[Move]:
    """Keep the moves that are residuals of a later state too, once each and in order."""
    return sorted({move for move in moves if move[1] & state == move[1]})


def labels_of(mask: int) -> Iterator[int]:
    while mask:
        label = mask.bit_length() - 1
        yield label
        mask ^= 1 << label


class States:
    """Costs above `ceiling` are cut off there. With `tolls`, see `_take_tolls`."""

    def __init__(self, graph: Hypergraph, ceiling: int, *, tolls: bool = True) -> None:
        size = len(graph.weights)
        check_memory((len(graph.edges) + size) * size // 7)
        self._graph, self._cost = graph, CappedCosts(ceiling)
        self._floors = [
            self._cost[w] * must for w, must in zip(graph.weights, graph.required, strict=True)
        ]
        self.floor = sum(self._floors)
        self.beyond = ceiling + 1
        """An excess that is of no use."""
        self.everything = (1 << size) - 1
        self.required = sum(must << label for label, must in enumerate(graph.required))
        self._edges = {e: sum(1 << s for s in held) for e, held in enumerate(graph.edges) if held}
        self._toll_edges = self._take_tolls() if tolls else {}
        kinds = [(w, self._floors[s], s in self._toll_edges) for s, w in enumerate(graph.weights)]
        of_kind: Counter[object] = Counter()
        for label, kind in enumerate(kinds):
            of_kind[kind] |= 1 << label
        self._alike = [of_kind[kind] for kind in kinds]
        self._masks = list(dict.fromkeys(self._edges.values()))
        self._holders = [
            [self._edges[e] for e in edges if e in self._edges] for edges in graph.holders
        ]
        self._neighbours = [0] * size
        for label, masks in enumerate(self._holders):
            for mask in masks:
                self._neighbours[label] |= mask
        self.excess = _Excess(
            self, _REMEMBERED_BYTES // (120 + size // 7 + ceiling.bit_length() // 7)
        )
        self.work = 0

    def _take_tolls(self) -> dict[int, int]:
        """A *toll* is an optional label that is in an edge of its own and in exactly one other.

        It is best covered alone, just before that other edge, so the two steps make one move.
        """
        graph, found = self._graph, {}
        for label, edges in enumerate(graph.holders):
            own = [edge for edge in edges if len(graph.edges[edge]) == 1]
            if not graph.required[label] and len(edges) == 2 and len(own) == 1:
                found[label] = own[0]
                del self._edges[own[0]]
        return found

    def excess_of(self, move: int) -> int:
        weights, cost = self._graph.weights, self._cost
        together = apart = 0
        while move:  # all the labels that are alike are counted at once
            label = move.bit_length() - 1
            alike = move & self._alike[label]
            move, count = move ^ alike, alike.bit_count()
            if label in self._toll_edges:
                apart += count * cost[weights[label]]
            else:
                together += count * weights[label]
                apart -= count * self._floors[label]
            self.work += 1
        self.work += 2
        return cost[together] + apart

    def first(self, state: int, most: int) -> Choice:
        """List the moves of a state whose excess is at most `most`."""
        excess = self.excess
        self.work += 8 + len(self._masks) // 3
        moves = sorted([(excess[move], move) for move in {m & state for m in self._masks} if move])
        cut = bisect_left(moves, (most + 1,))
        return Choice(state, moves[:cut], moves[cut][0] if moves[cut:] else self.beyond)

    def allows(self, state: int, move: int) -> bool:
        return any(mask & state == move for mask in self._holders[move.bit_length() - 1])

    def after(
        self, state: int, move: int, most: int = -1, free: list[int] | None = None
    ) -> tuple[int, list[Move], int]:
        """Make a move, then every step that it makes free of excess. `free` collects those.

        Returns the state; the residuals that have shrunk to an excess of at most `most`, of which
        some may have shrunk again; and the least excess of the others that have shrunk.
        """
        excess, holders, shrunk, dearer = self.excess, self._holders, [], self.beyond
        state ^= move
        work = 2
        while move:
            label = move.bit_length() - 1
            move ^= 1 << label
            work += 1
            for mask in holders[label]:
                if not (residual := mask & state):
                    continue
                if (paid := excess[residual]) > most and paid:
                    if paid < dearer:
                        dearer = paid
                elif paid:
                    shrunk.append((paid, residual))
                else:
                    state ^= residual
                    move |= residual
                    if free is not None:
                        free.append(residual)
        self.work += work
        return state, shrunk, dearer

    def start(self, free: list[int] | None = None) -> int:
        """Take the steps that are free from the outset."""
        state = self.everything
        for mask in self._masks:
            if (residual := mask & state) and not self.excess[residual]:
                if free is not None:
                    free.append(residual)
                state, _, _ = self.after(state, residual, free=free)
        return state

    def components(self, state: int) -> list[int]:
        """Split a state into those connected pieces that hold a required label, smallest first."""
        neighbours, pieces = self._neighbours, []
        self.work += 2 + state.bit_count() // 5
        while needed := state & self.required:
            frontier = needed & -needed
            rest = state ^ frontier
            while frontier and rest:
                label = frontier.bit_length() - 1
                reached = neighbours[label] & rest
                rest ^= reached
                frontier ^= reached | 1 << label
            pieces.append(state ^ rest)
            state = rest
        return sorted(pieces, key=int.bit_count)

    def steps(self, state: int, move: int | None) -> Order:
        """Name the edges of a move and of the free steps after it; for None, those of `start`."""
        moves = [] if move is None else [move]
        if move is None:
            self.start(moves)
        else:
            self.after(state, move, free=moves)
        order = []
        for residual in moves:
            holders = (
                e for e in self._graph.holders[residual.bit_length() - 1] if e in self._edges
            )
            order += [self._toll_edges[s] for s in labels_of(residual) if s in self._toll_edges]
            order.append(next(edge for edge in holders if self._edges[edge] & state == residual))
            state ^= residual
        return order

    def spent(self) -> int:
        """Return the work done since the last call."""
        work, self.work = 2 * self.work, 0
        return work


class _Excess(dict[int, int]):
    """The excess of each move, remembered up to a number of entries."""

    def __init__(self, states: States, room: int) -> None:
        self._states, self._room = states, room

    def __missing__(self, move: int) -> int:
        if len(self) > self._room:
            self.clear()
        excess = self[move] = self._states.excess_of(move)
        return excess
