"""A CNF formula with one pool of variables, and the counting circuits built on it.

The circuits are written out here rather than taken from PySAT: a stored proof is only good for
exactly these clauses, whatever version of PySAT is installed when it is checked.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

TRUE = 1
"""Variable 1 is fixed, so that a contradiction needs no empty clause."""

Clause = Sequence[int]
Term = tuple[int, int]
"""A column k and a literal, which is worth 2^k if it holds."""
Tree: TypeAlias = "int | Sequence[Tree]"
"""The shape of a totalizer: a leaf, or a list of trees."""


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[Clause] = [(TRUE,)]
        self.starts: dict[str, tuple[int, int]] = {}
        """For each family of clauses, the numbers of its first variable and its first clause."""

    def begin(self, family: str) -> None:
        """Count the variables and clauses from here on as those of this family."""
        self.starts[family] = self.variables + 1, len(self.clauses) + 1

    def families(self) -> Iterator[tuple[str, range, range]]:
        """Yield each family with the numbers of its variables and of its clauses, from 1."""
        ends = [*self.starts.values(), (self.variables + 1, len(self.clauses) + 1)][1:]
        for (family, start), end in zip(self.starts.items(), ends, strict=True):
            yield family, range(start[0], end[0]), range(start[1], end[1])

    @property
    def work(self) -> int:
        """About how many microseconds it took to build the clauses."""
        return 3 * len(self.clauses)

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def block(self, size: int) -> range:
        self.variables += size
        return range(self.variables - size + 1, self.variables + 1)

    def add(self, *literals: int) -> None:
        """With no literal, add a clause that is false."""
        self.clauses.append(literals or (-TRUE,))

    def dimacs(self) -> str:
        rows = [" ".join(map(str, clause)) + " 0\n" for clause in self.clauses]
        return f"p cnf {self.variables} {len(rows)}\n" + "".join(rows)

    def at_most_one(self, literals: Sequence[int]) -> None:
        """Allow at most one of the literals, by excluding pairs within small batches.

        Take the literals 2 to 6. The first batch is 2, 3, 4, 5 and "not 7", so that each of those
        four forces the new variable 7. In the next batch, 7 stands for them all:

        >>> formula = Formula()
        >>> formula.at_most_one(formula.block(5))
        >>> formula.clauses[-5:]
        [(7, -2), (7, -3), (7, -4), (7, -5), (-6, -7)]
        """
        first = list(literals[:1])
        for start in range(1, len(literals), 3):
            batch = first + list(literals[start : start + 3])
            if start + 3 < len(literals):
                so_far = self.new()  # it is forced if any literal up to here holds
                batch.append(-so_far)
                first = [so_far]
            self.clauses += [(-x, -y) for place, x in enumerate(batch) for y in batch[:place]]

    def count(self, literals: Sequence[int], cap: int) -> list[int]:
        """Return up to `cap` outputs: output j is forced once more than j of the literals hold."""
        return self.count_along(literals, lambda literal: [literal], cap)

    def count_along(self, tree: Tree, leaf: Callable[[int], list[int]], cap: int) -> list[int]:
        """Add up the unary counts that `leaf` gives for the leaves of a tree, up to `cap`."""
        if isinstance(tree, int):
            return leaf(tree)
        if len(tree) < 2:
            return self.count_along(tree[0], leaf, cap) if tree else []
        half = len(tree) // 2
        left = self.count_along(tree[:half], leaf, cap)
        right = self.count_along(tree[half:], leaf, cap)
        return self.merge(left, right, cap)

    def at_most(self, count: Sequence[int], most: int) -> None:
        """Keep a unary count at or below `most`."""
        if most < len(count):
            self.add(-count[most])

    def merge(self, left: list[int], right: list[int], cap: int) -> list[int]:
        """Add two unary counts: one node of the totalizer of Bailleux and Boufkhad (2003)."""
        if not left or not right:
            return left or right
        total = list(self.block(min(len(left) + len(right), cap)))
        clauses = self.clauses
        # So many on one side, or on both sides together, force so many in all.
        for side in (left, right):
            clauses += [(-x, out) for x, out in zip(side, total, strict=False)]
        for place, x in enumerate(left, 1):
            clauses += [(-x, -y, out) for y, out in zip(right, total[place:], strict=False)]
        return total

    def add_up(self, terms: Iterable[Term]) -> list[Term]:
        """Return binary digits, highest first, that are worth at least as much as the terms.

        This is the adder network of Warners (1998). Empty columns cost nothing.
        """
        piles: dict[int, deque[int]] = defaultdict(deque)
        for column, literal in terms:
            piles[column].append(literal)
        digits = []
        for start in sorted(piles):
            column = start
            while piles[column]:  # go up for as long as there are carries
                pile = piles[column]
                while len(pile) > 1:
                    carry, digit = self._adder([pile.popleft() for _ in range(min(len(pile), 3))])
                    pile.append(digit)
                    piles[column + 1].append(carry)
                digits.append((column, pile.pop()))
                column += 1
        return digits[::-1]

    def _adder(self, inputs: list[int]) -> tuple[int, int]:
        """Add two or three literals, and return the carry and the digit.

        The clauses only force the outputs upwards. That is enough for an upper bound on the sum.
        """
        carry, digit = self.block(2)
        self.clauses += [(-x, carry, digit) for x in inputs]
        self.clauses += [(-x, -y, carry) for x, y in combinations(inputs, 2)]
        if len(inputs) == 3:
            self.add(*(-x for x in inputs), digit)
        return carry, digit

    def at_most_constant(self, digits: Iterable[Term], bound: int) -> None:
        """Keep the number with these binary digits, highest first, at or below `bound`.

        Take the bound 101 in binary. The middle digit is then forbidden if the top one holds.
        """
        ones: list[int] = []  # the digits so far at which the bound has a one
        left = bound
        for column, digit in digits:
            if left >> column:
                ones.append(digit)
                left -= 1 << column
            else:
                self.add(*(-x for x in ones), -digit)
