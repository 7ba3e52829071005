"""States and moves for the search over any instance.

A *state* is the set of labels still uncovered, as a bit mask. A *move* is a residual. Costs are
counted as *excess*: what a step pays beyond 2^weight for each required label that it covers.

In a mask, bit s stands for label s. So `x & y` is the labels in both, `x ^ y` takes a subset y out
of x, `x.bit_length() - 1` is the last label of x, and `x & -x` is the mask of its first.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import compress
from operator import or_
from typing import NamedTuple

from ocp_verify.engines.dp.limits import CappedCosts, check_memory
from ocp_verify.model.hypergraph import Hypergraph, Order

_REMEMBERED_BYTES = 1 << 26

Move = tuple[int, int]
"""The excess of a residual, and the residual."""


class Choice(NamedTuple):
    """A state with the moves to try, least excess first. Others have `least_omitted` or more."""

    state: int
    moves: list[Move]
    least_omitted: int


def still_there(moves: list[Move], state: int) -> list[Move]:
    """Keep the moves that are residuals of a later state too, once each and in order."""
    return sorted({move for move in moves if move[1] & state == move[1]})


def labels_of(mask: int) -> Iterator[int]:
    while mask:
        label = mask.bit_length() - 1
        yield label
        mask ^= 1 << label


class States:
    """The states and moves of one hypergraph. Costs are capped at `ceiling`.

    With `tolls`, some pairs of steps count as one move: see `_take_tolls`.
    """

    def __init__(self, graph: Hypergraph, ceiling: int, *, tolls: bool = True) -> None:
        size = len(graph.weights)
        check_memory((len(graph.edges) + size) * size // 7)
        self._graph = graph
        self._cost = CappedCosts(ceiling)
        self._floors = [0] * size
        self.required = 0
        for label in compress(range(size), graph.required):
            self._floors[label] = self._cost[graph.weights[label]]
            self.required |= 1 << label
        self.floor = sum(self._floors)
        self.beyond = ceiling + 1
        """An excess that is too large for any covering within the ceiling."""
        self.everything = (1 << size) - 1

        self._edges = {e: sum(1 << s for s in held) for e, held in enumerate(graph.edges) if held}
        self._toll_edges = self._take_tolls() if tolls else {}
        self._alike = self._alike_labels()
        self._masks = list(dict.fromkeys(self._edges.values()))
        self._holders: list[list[int]] = []
        """For each label, the masks of the edges that hold it."""
        self._neighbours: list[int] = []
        """For each label, all the labels of those edges."""
        for edges in graph.holders:
            masks = [self._edges[edge] for edge in edges if edge in self._edges]
            self._holders.append(masks)
            self._neighbours.append(reduce(or_, masks, 0))

        bytes_of_an_entry = 120 + size // 7 + ceiling.bit_length() // 7
        self.excess = _RememberedExcess(self, _REMEMBERED_BYTES // bytes_of_an_entry)
        self.work = 0

    def _alike_labels(self) -> list[int]:
        """For each label, return the mask of the labels that add as much to a move's excess."""
        traits = []
        masks: Counter[object] = Counter()
        for label, weight in enumerate(self._graph.weights):
            traits.append((weight, self._floors[label], label in self._toll_edges))
            masks[traits[-1]] |= 1 << label
        return [masks[trait] for trait in traits]

    def _take_tolls(self) -> dict[int, int]:
        """Merge each toll into the edge that needs it.

        A *toll* is an optional label that is in an edge of its own and in exactly one other edge.
        It is best covered alone, just before that other edge, so the two steps make one move.
        """
        graph = self._graph
        found = {}
        for label, edges in enumerate(graph.holders):
            own = [edge for edge in edges if len(graph.edges[edge]) == 1]
            if not graph.required[label] and len(edges) == 2 and len(own) == 1:
                found[label] = own[0]
                del self._edges[own[0]]
        return found

    def excess_of(self, move: int) -> int:
        weights = self._graph.weights
        cost = self._cost
        together = 0  # the weight of the main step
        apart = 0  # the cost of its tolls, less the floor
        while move:  # all the labels that are alike are counted at once
            label = move.bit_length() - 1
            alike = move & self._alike[label]
            move ^= alike
            count = alike.bit_count()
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
        residuals = {mask & state for mask in self._masks}
        moves = sorted([(excess[move], move) for move in residuals if move])
        cut = bisect_left(moves, (most + 1,))
        least_omitted = moves[cut][0] if cut < len(moves) else self.beyond
        return Choice(state, moves[:cut], least_omitted)

    def allows(self, state: int, move: int) -> bool:
        return any(mask & state == move for mask in self._holders[move.bit_length() - 1])

    def after(
        self, state: int, move: int, most: int = -1, free: list[int] | None = None
    ) -> tuple[int, list[Move], int]:
        """Make a move, then every step that it makes free of excess. `free` collects those.

        Returns the state; the residuals that have shrunk to an excess of at most `most`, of which
        some may have shrunk again; and the least excess of the others that have shrunk.
        """
        excess = self.excess
        holders = self._holders
        shrunk = []
        least_omitted = self.beyond
        state ^= move
        work = 2
        while move:  # from here on, it is the covered labels whose edges are still to be looked at
            label = move.bit_length() - 1
            move ^= 1 << label
            work += 1
            for mask in holders[label]:
                residual = mask & state
                if not residual:
                    continue
                paid = excess[residual]
                if not paid:
                    state ^= residual
                    move |= residual
                    if free is not None:
                        free.append(residual)
                elif paid <= most:
                    shrunk.append((paid, residual))
                elif paid < least_omitted:
                    least_omitted = paid
        self.work += work
        return state, shrunk, least_omitted

    def start(self, free: list[int] | None = None) -> int:
        """Take the steps that are free from the outset."""
        state = self.everything
        for mask in self._masks:
            residual = mask & state
            if residual and not self.excess[residual]:
                if free is not None:
                    free.append(residual)
                state, _, _ = self.after(state, residual, free=free)
        return state

    def components(self, state: int) -> list[int]:
        """Split a state into those connected pieces that hold a required label, smallest first."""
        neighbours = self._neighbours
        pieces = []
        self.work += 2 + state.bit_count() // 5
        while state & self.required:
            needed = state & self.required
            frontier = needed & -needed  # reached, but their neighbours are still to be looked at
            rest = state ^ frontier  # not reached
            while frontier and rest:
                label = frontier.bit_length() - 1
                reached = neighbours[label] & rest
                rest ^= reached
                frontier ^= reached | (1 << label)  # those come in, and this one goes out
            pieces.append(state ^ rest)
            state = rest
        return sorted(pieces, key=int.bit_count)

    def steps(self, state: int, move: int | None) -> Order:
        """Name the edges of a move and of the free steps after it; for None, those of `start`."""
        moves: list[int] = []
        if move is None:
            self.start(free=moves)
        else:
            moves.append(move)
            self.after(state, move, free=moves)
        order = []
        for residual in moves:
            last_label = residual.bit_length() - 1
            holders = [edge for edge in self._graph.holders[last_label] if edge in self._edges]
            order += [self._toll_edges[s] for s in labels_of(residual) if s in self._toll_edges]
            order.append(next(edge for edge in holders if self._edges[edge] & state == residual))
            state ^= residual
        return order

    def moves_of(self, state: int, order: Order) -> list[int]:
        """Turn a covering into moves from `state`, which cost no more."""
        moves = []
        for edge in order:
            residual = self._edges.get(edge, 0) & state
            if residual and state & self.required:
                moves.append(residual)
                state, _, _ = self.after(state, residual)
        return moves

    def spent(self) -> int:
        """Return the work done since the last call."""
        work = 2 * self.work  # what is counted here takes about two microseconds each
        self.work = 0
        return work


class _RememberedExcess(dict[int, int]):
    """A cache of the excess of each move, with a limit on the number of entries."""

    def __init__(self, states: States, room: int) -> None:
        self._states = states
        self._room = room

    def __missing__(self, move: int) -> int:
        if len(self) > self._room:
            self.clear()
        excess = self._states.excess_of(move)
        self[move] = excess
        return excess
