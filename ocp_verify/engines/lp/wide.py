"""Describe the step of a wide edge by its weight, and not by its subset.

Beside the column o(s) for each label s that the edge may own, z(k) says that its step weighs k, and
u that it takes a step at all. z(k) costs 2^k, and o(s) takes the floor of s off again. The rows:

    weight          the sum of k z(k) is the sum of weight(s) o(s)
    use             the sum of z(k) is u
    count w         a step of weight k has at most k // w labels that weigh w or more
    link s          o(s) is at most u

These rows only guide the solver. The exact bound ignores their dual values, and solves a knapsack
problem in their place.
"""

from collections.abc import Container, Iterator, Sequence

from ocp_verify.engines.lp.highs import Constraint
from ocp_verify.engines.lp.steps import Steps


class WideEdge:
    def __init__(self, steps: Steps, edge: int, target: int, first_column: int) -> None:
        """Number the columns u, z(1), z(2) and so on. No step may cost more than `target`."""
        graph = steps.graph
        labels = graph.edges[edge]
        self.owns = steps.of_edge[edge]
        self.used = first_column
        # A label that is too heavy for any step has its weight cut off. The row `count` bars it.
        self._weights = [min(graph.weights[label], target.bit_length()) for label in labels]
        self._required = [graph.required[label] for label in labels]
        self._heaviest = min(sum(self._weights), target.bit_length() - 1)
        self._weighs = range(first_column + 1, first_column + 1 + self._heaviest)
        self.columns = range(first_column, self._weighs.stop)

    def costs(self) -> Iterator[tuple[int, int]]:
        """Yield each column with its cost.

        Twice the weight is moved from z to o. For light labels no cost is then negative, so the
        solver's bound starts at the floor, and not far below it.
        """
        for place, weight in enumerate(self._weights):
            floor = 1 << weight if self._required[place] else 0
            yield self.owns[place], 2 * weight - floor
        for weight, column in enumerate(self._weighs, 1):
            yield column, (1 << weight) - 2 * weight

    def constraints(self) -> Iterator[Constraint]:
        steps = range(1, self._heaviest + 1)
        weights = self._weights
        yield Constraint(self._weighs, self.owns, is_equation=True, factors=[*steps, *weights])
        yield Constraint(self._weighs, [self.used], is_equation=True)
        for least in sorted(set(weights) - {1}):
            heavy = [o for o, weight in zip(self.owns, weights, strict=True) if weight >= least]
            room = [step // least for step in steps[least - 1 :]]
            yield Constraint(self._weighs[least - 1 :], heavy, factors=room + [1] * len(heavy))
        if not all(self._required):  # only then does u matter to any other row
            for column in self.owns:
                yield Constraint([self.used], [column])

    def least_term(self, reduced: Sequence[int], barred: Container[int]) -> int:
        """Give the least sum of reduced costs over the columns of one step, or 0 for no step."""
        least = {0: reduced[self.used]}  # for each weight, without the column of that weight
        for column, weight in zip(self.owns, self._weights, strict=True):
            if column in barred:
                continue
            for lighter, cost in list(least.items()):
                if lighter + weight <= self._heaviest:
                    total = cost + reduced[column]
                    least[lighter + weight] = min(total, least.get(lighter + weight, total))
        del least[0]
        return min([0, *(cost + reduced[self._weighs[k - 1]] for k, cost in least.items())])

    @property
    def work(self) -> int:
        return len(self.owns) * self._heaviest // 4
