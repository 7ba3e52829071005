"""The five simplifications on any instance, repeated until none applies.

Most rest on one fact: since 2^(a+b) ≥ 2^a + 2^b for a, b ≥ 1, splitting a step never raises the
cost. Each covering of the parts maps back to the instance at the same cost.

1. Twins are always covered by the same step, so they can be one label.
2. The labels of a forced edge cost at least that much wherever they are covered, and covering them
   first only lightens later steps.
3. The steps of different parts do not affect each other.
4. To take the smaller edges one after another covers the same labels as their union, and only
   splits the step.
5. A *group* is a set of edges connected through optional labels, which no other edge contains. If x
   and y are optional and weigh the same, then {x}, {r, x} is one group and {y}, {r, y} is a copy.
   Each edge of a copy can be replaced by its match, and no residual grows.
"""

from collections import defaultdict
from collections.abc import Sequence

from ocp_verify.engines.groups import Shape, connected, groups, shape_of
from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Hypergraph, as_edge
from ocp_verify.solving.simplify.parts import Applied, Part, Simplified
from ocp_verify.solving.simplify.repeats import first_block


def simplify_general(graph: Hypergraph) -> Simplified:
    state = _State(graph)
    size = -1
    while size != len(state.edges):
        state.drop_copies()
        size = len(state.edges)
        state.merge_twins()
        state.take_forced()
        state.drop_unions()
    state.result.parts += state.components()
    return state.result


class _State:
    """The edges that are left, under their original numbers. None of them is empty."""

    def __init__(self, graph: Hypergraph) -> None:
        self.result = Simplified([], 0, [])
        edges = graph.edges
        block = first_block(graph)
        if block:
            self.result.steps.append(Applied("repeats", [block._asdict()]))
            edges = edges[: block.edges]
        self.weights = list(graph.weights)
        self.required = list(graph.required)
        self.edges: dict[int, Sequence[int]] = {e: s for e, s in enumerate(edges) if s}
        self._known_holders: dict[int, list[int]] = {}
        self._edges_when_indexed: int | None = None

    def _holders(self) -> dict[int, list[int]]:
        """Index the edges by label, unless that has been done since the last change."""
        if self._edges_when_indexed != len(self.edges):
            holders = defaultdict(list)
            for edge, labels in self.edges.items():
                for label in labels:
                    holders[label].append(edge)
            self._known_holders = holders
            self._edges_when_indexed = len(self.edges)
        return self._known_holders

    def _remove(self, gone: set[int]) -> None:
        if gone:
            kept = {e: [s for s in labels if s not in gone] for e, labels in self.edges.items()}
            self.edges = {edge: labels for edge, labels in kept.items() if labels}
            self._edges_when_indexed = None

    def merge_twins(self) -> None:
        """Rule 1: labels in exactly the same edges become one, required if any of them is."""
        first: dict[tuple[int, ...], int] = {}
        merged = []
        for label, edges in self._holders().items():
            twin = first.setdefault(tuple(edges), label)
            if twin != label:
                self.weights[twin] += self.weights[label]
                self.required[twin] |= self.required[label]
                merged.append((twin, label))
        self._remove({label for _, label in merged})
        self.result.steps.append(Applied("twins", merged))

    def take_forced(self) -> None:
        """Rule 2: take an edge whose residual is all required, and is one label or weighs 2."""
        holders = self._holders()
        left = {edge: len(labels) for edge, labels in self.edges.items()}  # not yet covered
        needed = self.required.__getitem__
        queue = [e for e, count in left.items() if count <= 2 and any(map(needed, self.edges[e]))]
        gone: set[int] = set()
        earlier = len(self.result.forced)
        for edge in queue:  # which grows, as one forced step can force others
            residual = [label for label in self.edges[edge] if label not in gone]
            weight = sum(self.weights[label] for label in residual)
            costs_its_floor = len(residual) == 1 or weight == 2
            if not costs_its_floor or not all(self.required[label] for label in residual):
                continue
            self.result.forced.append(edge)
            self.result.forced_cost += step_cost(weight)
            gone.update(residual)
            for label in residual:
                for other in holders[label]:
                    left[other] -= 1
                    if 0 < left[other] <= 2:
                        queue.append(other)
        self._remove(gone)
        self.result.steps.append(Applied("forced", self.result.forced[earlier:]))

    def components(self) -> list[Part]:
        """Rule 3: connected components are solved apart; one with nothing required is dropped."""
        parts = []
        for members in connected(self.edges, self._holders()):
            held = [self.edges[edge] for edge in members]
            labels = sorted(set().union(*held))
            numbers_change = labels[-1] >= len(labels)
            was_edited = any(isinstance(edge, list) for edge in held)  # as `_remove` makes lists
            if numbers_change or was_edited:
                number = {label: index for index, label in enumerate(labels)}
                held = [as_edge(map(number.__getitem__, edge)) for edge in held]
            weights = tuple([self.weights[label] for label in labels])
            required = tuple([self.required[label] for label in labels])
            if any(required):
                parts.append(Part(Hypergraph(weights, required, tuple(held)), members, labels))
        return parts

    def drop_unions(self) -> None:
        """Rule 4: drop an edge that is the union of smaller edges, or repeats an earlier one."""
        holders = self._holders()
        # An edge with a private label is not a union. Nor is a single label, unless repeated.
        with_own_label = {edges[0] for edges in holders.values() if len(edges) == 1}
        others = [tuple(held) for edge, held in self.edges.items() if edge not in with_own_label]
        if all(len(held) == 1 for held in others) and len(set(others)) == len(others):
            return
        # Each edge that stays is filed under its rarest label, so that a larger edge meets few.
        by_rarest: dict[int, dict[int, frozenset[int]]] = defaultdict(dict)
        degrees = {label: len(edges) for label, edges in holders.items()}
        dropped = []
        for edge in sorted(self.edges, key=lambda edge: len(self.edges[edge])):
            labels = frozenset(self.edges[edge])
            inside = {e: held for s in labels for e, held in by_rarest[s].items() if held <= labels}
            if labels == frozenset().union(*inside.values()):
                del self.edges[edge]
                dropped.append((edge, *inside))
            else:
                rarest = min(self.edges[edge], key=degrees.__getitem__)
                by_rarest[rarest][edge] = labels
        self.result.steps.append(Applied("unions", dropped))

    def drop_copies(self) -> None:
        """Rule 5: of groups that differ only by renaming their optional labels, keep the first."""
        needed = self.required.__getitem__
        required_of_each = [tuple(filter(needed, labels)) for labels in self.edges.values()]
        not_empty = [labels for labels in required_of_each if labels]
        if len(set(not_empty)) == len(not_empty):
            return  # a copy would repeat some edge's required labels, or be left to rule 3
        first: dict[Shape, list[int]] = {}
        dropped = []
        for group in groups(self.edges, self.required):
            shape, places = shape_of([self.edges[e] for e in group], self.weights, self.required)
            edges = [group[place] for place in places]
            images = first.setdefault(shape, edges)
            if images is not edges:
                dropped.append(list(zip(edges, images, strict=True)))
                for edge in group:
                    del self.edges[edge]
        self.result.steps.append(Applied("copies", dropped))
