"""Part of the frozen CNF: a formula with one pool of variables, and its counting circuits."""

from collections import deque
from collections.abc import Mapping, Sequence

TRUE = 1
"""Variable 1 is fixed, so that a contradiction needs no empty clause."""

Clause = Sequence[int]


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[Clause] = [(TRUE,)]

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
        """Pairwise among four literals at a time, with one variable carrying on to the next."""
        first = list(literals[:1])
        for start in range(1, len(literals), 3):
            batch = first + list(literals[start : start + 3])
            if start + 3 < len(literals):
                so_far = self.new()  # it is forced if any literal up to here holds
                batch.append(-so_far)
                first = [so_far]
            self.clauses += [(-x, -y) for place, x in enumerate(batch) for y in batch[:place]]

    def count(self, literals: Sequence[int], cap: int) -> list[int]:
        """Return up to `cap` outputs: output k is forced once more than k of the literals hold.

        The totalizer of Bailleux and Boufkhad (2003), cut off at `cap`.
        """
        if len(literals) <= 1:
            return list(literals)
        half = len(literals) // 2
        left = self.count(literals[:half], cap)
        right = self.count(literals[half:], cap)
        total = list(self.block(min(len(left) + len(right), cap)))
        clauses = self.clauses
        # So many on one side, or on both sides together, force so many in all.
        for side in (left, right):
            clauses += [(-x, out) for x, out in zip(side, total, strict=False)]
        for place, x in enumerate(left, 1):
            clauses += [(-x, -y, out) for y, out in zip(right, total[place:], strict=False)]
        return total

    def add_up(self, columns: Mapping[int, Sequence[int]]) -> dict[int, int]:
        """Sum literals worth 2^column each, and return the binary digits that can be non-zero.

        The adder network of Warners (1998). Empty columns cost nothing.
        """
        digits: dict[int, int] = {}
        for start in sorted(columns):
            column = start
            carries: list[int] = []
            while column not in digits:  # go up for as long as there are carries
                pile = deque([*columns.get(column, ()), *carries])
                if not pile:
                    break
                carries = []
                while len(pile) > 1:
                    inputs = [pile.popleft() for _ in range(min(len(pile), 3))]
                    digit, carry = self._adder(inputs)
                    pile.append(digit)
                    carries.append(carry)
                digits[column] = pile[0]
                column += 1
        return digits

    def _adder(self, inputs: list[int]) -> tuple[int, int]:
        """Add two or three literals. Give the digit and the carry."""
        odd, carry = self.block(2)
        if len(inputs) == 2:
            x, y = inputs
            self.clauses += [(-x, -y, carry), (x, -carry), (y, -carry)]
            self.clauses += [(-x, y, odd), (x, -y, odd), (x, y, -odd), (-x, -y, -odd)]
            return odd, carry
        # A full adder stays one when every literal is negated, which gives the other direction.
        literals = [*inputs, odd, carry]
        negated = [-literal for literal in literals]
        for x, y, z, s, c in (literals, negated):
            self.clauses += [(-x, -y, c), (-x, -z, c), (-y, -z, c)]
            self.clauses += [(-x, -y, -z, s), (-x, c, s), (-y, c, s), (-z, c, s)]
        return odd, carry

    def at_most_constant(self, digits: Mapping[int, int], bound: int) -> None:
        """Keep the number with these binary digits at or below `bound`, from the top digit down."""
        bits = f"{bound:b}"[::-1]  # lowest first
        level = TRUE  # holds while the digits read so far equal those of the bound
        above = len(bits)
        for column in sorted(digits, reverse=True):
            if "1" in bits[column + 1 : above]:
                return  # the bound has a one where the number has no digit, so it is ahead
            above = column
            if bits[column : column + 1] == "1":
                following = self.new()
                self.add(-level, -digits[column], following)
                level = following
            else:
                self.add(-level, -digits[column])

    def less_than(self, when: Clause, x: Sequence[int], y: Sequence[int]) -> None:
        """Make the binary number x less than y if all of `when` hold. Top digits come first."""
        off = [-literal for literal in when]  # any of these switches the comparison off
        for a, b in zip(x[:-1], y[:-1], strict=True):
            rest = self.new()  # forced if these digits are equal, so that the lower ones decide
            self.clauses += [(*off, -a, b), (*off, -a, rest), (*off, b, rest)]
            off = [-rest]
        self.clauses += [(*off, -x[-1]), (*off, y[-1])]
