"""Replay the steps of simplification. None can raise the optimum, less what it has paid."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain

from ocp_verify.formats.certificate import field, mapping, numbers, require, runs
from ocp_verify.model.costs import step_cost
from ocp_verify.model.covering import uncovered
from ocp_verify.model.errors import quote
from ocp_verify.model.hypergraph import Hypergraph, as_edge


class Remainder:
    """What is left of an instance. Labels and edges keep their numbers."""

    def __init__(self, graph: Hypergraph) -> None:
        self.paid = 0
        self._graph = graph
        self._weights, self._required = list(graph.weights), list(graph.required)
        self._edges = dict(enumerate(graph.edges))
        self._gone = bytearray(len(graph.weights))

    def apply(self, step: object) -> None:
        rules = {
            "twins": self._merge_twins,
            "forced": self._take_forced,
            "unions": self._drop_unions,
            "copies": self._drop_copies,
            "repeats": self._drop_repeats,
        }
        name, cases = field(step, "rule", str), field(step, "cases", list)
        require(name in rules and cases, f"{quote(name)} is no rule, or is not applied")
        rules[name](cases)

    def _residual(self, edge: int) -> set[int]:
        require(edge in self._edges, f"edge {edge} has been dropped")
        return set(uncovered(self._edges[edge], self._gone))

    def _merge_twins(self, pairs: list[object]) -> None:
        """Labels in exactly the same edges are always covered by the same step."""
        kinds = self._edges_of_labels()
        for kept, twin in (numbers(pair, len(self._gone), 2) for pair in pairs):
            there = not self._gone[kept] and not self._gone[twin]
            require(there and kinds[kept] == kinds[twin], f"labels {kept} and {twin} are no twins")
            self._weights[kept] += self._weights[twin]
            self._required[kept] |= self._required[twin]
            self._gone[twin] = True

    def _edges_of_labels(self) -> Mapping[int, Hashable]:
        """Give two labels the same value only if they are in the same edges."""
        if (spans := self._graph.intervals) is None:
            return defaultdict(tuple, {s: tuple(edges) for s, edges in self._holders().items()})
        # If no interval through t starts after s, each holds s too. Equal counts do the rest.
        waiting = sorted((spans[e] for e in self._edges if spans[e]), key=lambda span: -span.start)
        ending, begun, count, kinds = Counter(span.stop for span in waiting), [], 0, {}
        for label in range(len(self._gone)):
            while waiting and waiting[-1].start == label:
                begun.append(waiting.pop())
                count += 1
            while begun and begun[-1].stop <= label:
                begun.pop()
            count -= ending[label]
            kinds[label] = (begun[-1].start if begun else None, count)
        return kinds

    def _holders(self) -> Mapping[int, list[int]]:
        self._graph.check_pairs()
        holders = defaultdict(list)
        for edge, labels in self._edges.items():
            for label in uncovered(labels, self._gone):
                holders[label].append(edge)
        return holders

    def _take_forced(self, edges: list[object]) -> None:
        """One required label, or two of weight 1, cost this much wherever they are covered."""
        for edge in numbers(edges, len(self._graph.edges)):
            labels = self._residual(edge)
            weight = sum(self._weights[label] for label in labels)
            needed = all(self._required[label] for label in labels)
            require(needed and (len(labels) == 1 or weight == 2), f"edge {edge} is not forced")
            self.paid += step_cost(weight)
            for label in labels:
                self._gone[label] = True

    def _drop_unions(self, cases: list[object]) -> None:
        """Other edges that make up an edge exactly can stand in for it, as a split of its step."""
        for edges in (numbers(case, len(self._graph.edges)) for case in cases):
            require(edges, "no edge is named")
            whole, *pieces = map(self._residual, edges)
            require(whole == set().union(*pieces), f"edge {edges[0]} is not that union")
            del self._edges[edges[0]]

    def _drop_copies(self, cases: list[object]) -> None:
        """Edges that are others but for the names of their own optional labels can be replaced."""
        holders = self._holders()
        for images in (mapping(case, len(self._graph.edges)) for case in cases):
            require(images and images.keys().isdisjoint(images.values()), "a copy meets its image")
            own, theirs = (set().union(*map(self._residual, s)) for s in (images, images.values()))
            private = [s for s in own if not self._required[s]]
            require(all({*holders[s]} <= images.keys() for s in private), "a copy shares a label")
            same = {image: image for image in images.values()}
            require(
                self._described(own, holders, images) == self._described(theirs, holders, same),
                f"the edges from {min(images)} on are no copy",
            )
            for edge in images:
                del self._edges[edge]

    def _drop_repeats(self, cases: list[object]) -> None:
        """Blocks of edges that become the first block when a stretch of labels is folded up.

        A covering could use the first block throughout. It would pay once for the labels that
        are folded together, and no residual would grow.
        """
        graph = self._graph
        whole = len(self._edges) == len(graph.edges) and not any(self._gone)
        require(whole and len(cases) == 1, "repeats come first, and once")
        length, low, width = (field(cases[0], key, int) for key in ("edges", "low", "labels"))
        require(0 < length <= len(graph.edges) and low >= 0 and width > 0, "a block is empty")
        first, blocks = graph.edges[:length], len(graph.edges) // length
        high = low + width * blocks
        require(high <= len(graph.weights), "the blocks have too few labels")
        require(not any(graph.required[low:high]), "a required label is folded")
        same = graph.weights[low:high] == graph.weights[low : low + width] * blocks
        require(same, "the blocks differ in their weights")
        fold = [*range(low), *[*range(low, low + width)] * blocks, *range(high, len(graph.weights))]
        folded = [fold[label] for label in chain.from_iterable(graph.edges)]
        same = [*map(len, graph.edges)] == [*map(len, first)] * blocks
        require(same and folded == [*chain.from_iterable(first)] * blocks, "a block is no repeat")
        self._edges = dict(enumerate(first))

    def _described(
        self, labels: Iterable[int], holders: Mapping[int, list[int]], images: Mapping[int, int]
    ) -> Counter[Hashable]:
        """Know a required label by its number and any other by weight; add its edges' images."""
        return Counter(
            (
                self._required[s],
                s if self._required[s] else self._weights[s],
                frozenset(images[edge] for edge in holders[s] if edge in images),
            )
            for s in labels
        )

    def split(self, parts: Sequence[object]) -> Iterator[Hypergraph]:
        """Build each part, numbered as it lists its labels and edges. No other edge may meet it."""
        label_count, edge_count = len(self._gone), len(self._graph.edges)
        labels = [runs(field(part, "labels", list), label_count) for part in parts]
        edges = [runs(field(part, "edges", list), edge_count) for part in parts]
        inside = set(numbers([*chain.from_iterable(labels)], label_count))
        listed = set(numbers([*chain.from_iterable(edges)], edge_count))
        require(not any(self._gone[s] for s in inside), "a part has a label that is gone")
        for edge in self._edges.keys() - listed:
            require(inside.isdisjoint(self._residual(edge)), f"edge {edge} is left out of its part")
        require(listed <= self._edges.keys(), "a part has an edge that has been dropped")
        for own, members in zip(labels, edges, strict=True):
            weights = tuple([self._weights[label] for label in own])
            required = tuple([self._required[label] for label in own])
            yield Hypergraph(weights, required, self._renumbered(own, members))

    def _renumbered(self, own: list[int], members: list[int]) -> tuple[Sequence[int], ...]:
        held = [self._edges[edge] for edge in members]
        if own == [*range(len(own))] and all(edge[-1] < len(own) for edge in held if edge):
            return tuple(held)  # none of their labels is gone, and each keeps its number
        place = {label: index for index, label in enumerate(own)}
        residuals = [self._residual(edge) for edge in members]
        require(all(new <= place.keys() for new in residuals), "an edge reaches out of its part")
        return tuple(as_edge(place[label] for label in new) for new in residuals)
