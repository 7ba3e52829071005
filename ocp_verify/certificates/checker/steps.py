"""Replay the simplifications that a certificate lists under "steps".

Each one keeps this invariant: what has been paid, plus the optimum of what is left, is at most the
optimum of the instance. So a lower bound on what is left gives a lower bound on the instance.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain

from ocp_verify.certificates.checker.effort import Effort
from ocp_verify.formats.certificate import field, mapping, numbers, require
from ocp_verify.model.costs import step_cost
from ocp_verify.model.covering import uncovered
from ocp_verify.model.errors import quote
from ocp_verify.model.hypergraph import Hypergraph

Holders = Mapping[int, list[int]]
"""For each label, the edges that hold it."""


class Remainder:
    """What is left of an instance. Labels and edges keep their numbers."""

    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        self.paid = 0
        self.weights = list(graph.weights)
        self.required = list(graph.required)
        self.edges = dict(enumerate(graph.edges))
        """The edges that have not been dropped. Each keeps even its labels that are gone."""
        self.gone = bytearray(len(graph.weights))
        """For each label, whether it has been covered, or merged into another."""
        self._effort = Effort()
        self._effort.allow(len(graph.edges))

    def apply(self, step: object) -> None:
        rules = {
            "twins": self._merge_twins,
            "forced": self._take_forced,
            "unions": self._drop_unions,
            "copies": self._drop_copies,
            "repeats": self._drop_repeats,
        }
        name = field(step, "rule", str)
        cases = field(step, "cases", list)
        require(name in rules and cases, f"{quote(name)} is not a known rule, or has no cases")
        rules[name](cases)

    def residual(self, edge: int) -> set[int]:
        """Give the labels of an edge that are not gone."""
        require(edge in self.edges, f"edge {edge} has been dropped")
        return set(uncovered(self.edges[edge], self.gone))

    def _labels_of(self, edges: Iterable[int]) -> set[int]:
        labels: set[int] = set()
        for edge in edges:
            self._effort.spend(len(self.graph.edges[edge]))
            labels |= self.residual(edge)
        return labels

    def _holders(self) -> Holders:
        self.graph.check_pairs()
        self._effort.spend(sum(map(len, self.edges.values())))
        holders = defaultdict(list)
        for edge, labels in self.edges.items():
            for label in uncovered(labels, self.gone):
                holders[label].append(edge)
        return holders

    def _merge_twins(self, cases: list[object]) -> None:
        """Merge labels that are in exactly the same edges.

        With the edges {a, b} and {a, b, c}, whichever step covers a covers b too. So one label
        with the weight of both, which is required if either was, changes no cost.
        """
        signatures = self._signatures()
        for case in cases:
            kept, twin = numbers(case, below=len(self.gone), length=2)
            are_there = not self.gone[kept] and not self.gone[twin]
            are_twins = are_there and signatures[kept] == signatures[twin]
            require(are_twins, f"labels {kept} and {twin} are not twins")
            self.weights[kept] += self.weights[twin]
            self.required[kept] |= self.required[twin]
            self.gone[twin] = True

    def _signatures(self) -> Sequence[Hashable]:
        """Give each label a value, which is the same for two only if they are in the same edges."""
        self._effort.spend(len(self.gone) + len(self.edges))
        spans = self.graph.intervals
        if spans is not None:  # a protein has too many (edge, label) pairs to list
            return _interval_signatures([spans[edge] for edge in self.edges], len(self.gone))
        holders = self._holders()
        return [tuple(holders[label]) for label in range(len(self.gone))]

    def _take_forced(self, cases: list[object]) -> None:
        """Take an edge that consists of one required label, or of two of weight 1.

        A required label of weight 3 adds at least 2^3 to any step that covers it, by splitting.
        Two of weight 1 add at least 2 + 2, which is 2^2. So that much is paid in any case, and
        without these labels no other step costs more.
        """
        for edge in numbers(cases, below=len(self.graph.edges)):
            labels = self.residual(edge)
            weight = sum(self.weights[label] for label in labels)
            all_required = all(self.required[label] for label in labels)
            costs_its_floor = len(labels) == 1 or weight == 2
            require(all_required and costs_its_floor, f"edge {edge} is not forced")
            self.paid += step_cost(weight)
            for label in labels:
                self.gone[label] = True

    def _drop_unions(self, cases: list[object]) -> None:
        """Drop an edge that is the union of other edges.

        Wherever a covering takes {a, b, c}, it can take {a, b} and then {b, c}. That splits the
        step, and covers the same.
        """
        for case in cases:
            edges = numbers(case, below=len(self.graph.edges))
            require(edges, "no edge is named")
            whole, *pieces = edges  # these are distinct, so no edge stands in for itself
            is_the_union = self.residual(whole) == self._labels_of(pieces)
            require(is_the_union, f"edge {whole} is not that union")
            del self.edges[whole]

    def _drop_copies(self, cases: list[object]) -> None:
        """Drop edges that equal other edges, apart from the names of their optional labels.

        Let x and y be optional and weigh the same, and let x be in no edge but {r, x}. Wherever a
        covering takes {r, x}, it can take {r, y}. It then pays for y in place of x, unless y is
        covered already. No other edge holds x, so no later step grows.
        """
        # Edges dropped below stay listed here, which can only make the test of sharing stricter.
        holders = self._holders()
        for case in cases:
            images = mapping(case, below=len(self.graph.edges))
            are_apart = images.keys().isdisjoint(images.values())
            require(images and are_apart, "a copy and its original have an edge in common")
            for label in self._labels_of(images):
                if not self.required[label]:
                    require(
                        set(holders[label]) <= images.keys(),
                        "a copy shares an optional label with another edge",
                    )
            unmoved = {image: image for image in images.values()}
            dropped = self._described(images)
            kept = self._described(unmoved)
            require(dropped == kept, f"the edges from {min(images)} on are not a copy")
            for edge in images:
                del self.edges[edge]

    def _described(self, images: Mapping[int, int]) -> Counter[Hashable]:
        """Count the labels of these edges by their images, and by what a renaming must keep."""
        images_of_holders = defaultdict(list)
        for edge, image in images.items():
            for label in self._labels_of([edge]):
                images_of_holders[label].append(image)
        found: Counter[Hashable] = Counter()
        for label, listed in images_of_holders.items():
            edges = frozenset(listed)
            if self.required[label]:
                found["the required label", label, edges] += 1
            else:
                found["any label of weight", self.weights[label], edges] += 1
        return found

    def _drop_repeats(self, cases: list[object]) -> None:
        """If the edges are one block that is repeated several times, keep only the first block.

        Take the blocks {x}, {r, x} and {y}, {r, y}, with x and y optional and of one weight. *Fold*
        y onto x, and the second block becomes the first. A covering can so use the first block
        throughout. It pays once for the labels that are folded together, and no step grows.
        """
        graph = self.graph
        is_untouched = len(self.edges) == len(graph.edges) and not any(self.gone)
        require(is_untouched and len(cases) == 1, "the rule repeats must come first, and only once")
        length = field(cases[0], "edges", int)
        low = field(cases[0], "low", int)
        width = field(cases[0], "labels", int)
        require(0 < length <= len(graph.edges) and low >= 0 and width > 0, "a block is empty")

        # From `low` to `high`, each block has a stretch of `width` labels.
        blocks = len(graph.edges) // length
        high = low + width * blocks
        require(high <= len(graph.weights), "the blocks have too few labels")
        require(not any(graph.required[low:high]), "a required label is mapped to another label")
        first_weights = graph.weights[low : low + width]
        require(
            graph.weights[low:high] == first_weights * blocks, "the blocks differ in their weights"
        )

        graph.check_pairs()
        fold = list(range(len(graph.weights)))
        fold[low:high] = list(range(low, low + width)) * blocks
        # Two lists of edges are equal if their lengths are, and their labels laid end to end.
        first = graph.edges[:length]
        lengths = [len(edge) for edge in graph.edges]
        folded = [fold[label] for label in chain.from_iterable(graph.edges)]
        same_lengths = lengths == lengths[:length] * blocks
        same_labels = folded == list(chain.from_iterable(first)) * blocks
        require(same_lengths and same_labels, "a block is not a copy of the first")
        self.edges = dict(enumerate(first))


def _interval_signatures(spans: list[range], size: int) -> list[Hashable]:
    """Give each label the latest start of an interval through it, and how many hold it.

    Let s come before t, with the same signature. Every interval through t then starts at or before
    s, so it holds s too. As many hold s as t, so there is no other.
    """
    starting_at = defaultdict(list)
    stopping_at: Counter[int] = Counter()
    for span in spans:
        if span:
            starting_at[span.start].append(span)
            stopping_at[span.stop] += 1

    signatures: list[Hashable] = []
    begun: list[range] = []  # in the order of their starts; some below the top may have ended
    count = 0
    for label in range(size):
        starting = starting_at.get(label, [])
        begun += starting
        count += len(starting) - stopping_at[label]
        while begun and begun[-1].stop <= label:
            begun.pop()
        latest_start = begun[-1].start if begun else None
        signatures.append((latest_start, count))
    return signatures
