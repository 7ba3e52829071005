"""What both dynamic programs share: the memory limit, and costs cut off above the budget."""

from ocp_verify.model.errors import LimitError

MAX_BYTES = 1 << 30


def check_memory(estimate: int) -> None:
    if estimate > MAX_BYTES:
        raise LimitError(f"the dp engine reached its memory limit of {MAX_BYTES >> 20} MiB")


class CappedCosts(dict[int, int]):
    """The cost of a step by its weight, or `budget + 1` if that is less."""

    def __init__(self, budget: int) -> None:
        super().__init__({0: 0})
        self._over = budget + 1
        self._limit = budget.bit_length()

    def __missing__(self, weight: int) -> int:
        cost = 1 << weight if weight < self._limit else self._over
        if len(self) < 4096:  # each may take up to 125 kB
            self[weight] = cost
        return cost
