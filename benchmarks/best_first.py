"""A correct A* search, `solve`, and ten slips in its memo, its bound and its dominance rules.

A state is the set of labels that are still uncovered, as a bit mask. Each slip is a subclass that
replaces one method. The generator of `crosscheck` was not tuned on any of them.
"""

import heapq
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from random import Random

from ocp_verify import Instance

Answer = tuple[int, list[str]] | None


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest
        mask ^= lowest


class Search:
    def __init__(self, instance: Instance) -> None:
        bit = {label: 1 << place for place, label in enumerate(instance.labels)}
        self.weights = {bit[label]: weight for label, weight in instance.weights.items()}
        self.edges = {name: sum(map(bit.get, edge)) for name, edge in instance.edges.items()}
        self.required = sum(map(bit.get, instance.required))
        self.weight = cache(lambda mask: sum(map(self.weights.get, members(mask))))
        self.cheapest: dict[Hashable, int] = {}
        self.classes = self.classes_of(list(self.edges.values()))

    def classes_of(self, edges: list[int]) -> list[int]:
        """Group the labels that are in the same edges. Such a class is always paid for at once."""
        classes: dict[tuple[bool, ...], int] = {}
        for label in self.weights:
            holders = tuple(bool(edge & label) for edge in edges)
            classes[holders] = classes.get(holders, 0) | label
        return list(classes.values())

    def key(self, state: int) -> Hashable:
        return state

    def improves(self, state: int, cost: int) -> bool:
        key = self.key(state)
        if key in self.cheapest and self.cheapest[key] <= cost:
            return False
        self.cheapest[key] = cost
        return True

    def bound(self, state: int) -> int:
        """Two classes in one step cost at least as much as they do apart."""
        needed = state & self.required
        return sum(1 << self.weight(labels) for labels in self.classes if labels & needed)

    def residuals(self, state: int) -> dict[int, str]:
        return {edge & state: name for name, edge in self.edges.items() if edge & state}

    def is_dominated(self, step: int, other: int) -> bool:
        """A step that holds another is no cheaper than that one followed by the rest."""
        return other & step == other

    def is_forced(self, step: int) -> bool:
        """A required class that can be taken alone never gets cheaper."""
        return step in self.classes and bool(step & self.required)

    def steps(self, state: int) -> dict[int, str]:
        residuals = self.residuals(state)
        for step, name in residuals.items():
            if self.is_forced(step):
                return {step: name}
        kept = {}
        for step, name in residuals.items():
            if not any(other != step and self.is_dominated(step, other) for other in residuals):
                kept[step] = name
        return kept or residuals

    def ends_at_once(self, state: int) -> bool:
        """Whether to stop at a state when it is made, and not when it leaves the queue."""
        return False

    def run(self) -> Answer:
        start = sum(self.weights)
        queue: list[tuple[int, int, int, list[str]]] = [(0, 0, start, [])]
        while queue:
            _, negated_cost, state, order = heapq.heappop(queue)
            cost = -negated_cost  # of two equal estimates, the deeper state comes first
            if not state & self.required:
                return cost, order
            if cost > self.cheapest.get(self.key(state), cost):
                continue
            for step, name in self.steps(state).items():
                after = state & ~step
                paid = cost + (1 << self.weight(step))
                if self.ends_at_once(after):
                    return paid, [*order, name]
                if self.improves(after, paid):
                    heapq.heappush(queue, (paid + self.bound(after), -paid, after, [*order, name]))
        return None


class KeyForgetsOptionalLabels(Search):
    def key(self, state: int) -> Hashable:
        """Keep only the required labels, and the weight of the others."""
        return state & self.required, self.weight(state & ~self.required)


class KeyIsAShortHash(Search):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        rng = Random(0)
        self.codes = {label: rng.getrandbits(16) for label in self.weights}

    def key(self, state: int) -> Hashable:
        """Take a Zobrist hash of 16 bits for the state itself."""
        code = 0
        for label in members(state):
            code ^= self.codes[label]
        return code


class NeverLowersACost(Search):
    def improves(self, state: int, cost: int) -> bool:
        """Close a state when it is first made."""
        return state not in self.cheapest and super().improves(state, cost)


class BoundCountsOptionalLabels(Search):
    def bound(self, state: int) -> int:
        """Charge an optional class too, if it shares an edge with a required label."""
        residuals = [step for step in self.residuals(state) if step & self.required]
        touched = [labels for labels in self.classes if any(labels & step for step in residuals)]
        return sum(1 << self.weight(labels) for labels in touched)


class BoundTakesTheLightestStepTwice(Search):
    def bound(self, state: int) -> int:
        """If no step finishes, charge the lightest one twice, though the second can shrink."""
        residuals = self.residuals(state)
        needed = state & self.required
        if not residuals or any(needed & step == needed for step in residuals):
            return super().bound(state)
        return max(super().bound(state), 2 << min(map(self.weight, residuals)))


class BoundAddsTheNextStep(Search):
    def bound(self, state: int) -> int:
        """Add the lightest step to the classes, where the greater of the two was meant."""
        lightest = min(map(self.weight, self.residuals(state)), default=0)
        return super().bound(state) + (1 << lightest if state & self.required else 0)


class StopsAtTheFirstGoal(Search):
    def ends_at_once(self, state: int) -> bool:
        return not state & self.required


class DominanceIgnoresOptionalLabels(Search):
    def is_dominated(self, step: int, other: int) -> bool:
        """Compare only the required labels of the two steps."""
        needed = other & self.required
        is_within = needed not in (0, step & self.required) and needed & step == needed
        return super().is_dominated(step, other) or is_within


class ForcesAStepOfWeightTwo(Search):
    def is_forced(self, step: int) -> bool:
        """Two labels of weight 1 cost as much together as apart, so take them at once."""
        return super().is_forced(step) or (self.weight(step) <= 2 and bool(step & self.required))


class StatesDominateByWeight(Search):
    def improves(self, state: int, cost: int) -> bool:
        """Drop a state if one with as many labels left, of the same weight, was cheaper."""
        rival = ("like", state.bit_count(), self.weight(state), self.bound(state))
        if self.cheapest.get(rival, cost) < cost:
            return False
        self.cheapest[rival] = cost
        return super().improves(state, cost)


def solver(search: type[Search]) -> Callable[[Instance], Answer]:
    def run(instance: Instance) -> Answer:
        return search(instance).run()

    run.__name__ = search.__name__
    return run


solve = solver(Search)
WRONG = [solver(search) for search in Search.__subclasses__()]
