"""The limits on checking one part, or the simplifications. A rule asks before it does the work.

A short certificate can stand for a vast computation: an edge of 19 labels has half a million
subsets, and the cost of each may take 100 kB. A refusal is no verdict, so no limit is needed for
soundness. The limit on time grows with the proof, so that a long search can still be certified.
"""

from ocp_verify.model.errors import TooLargeError

MAX_BYTES = 1 << 30
MAX_OPERATIONS = 10**9
OPERATIONS_PER_ENTRY = 10**5
"""What each state, price or other entry of a proof adds to `MAX_OPERATIONS`."""
_BITS_PER_OPERATION = 1000
_BITS_PER_BYTE = 7


def require_memory(count: int, *, bits: int, overhead: int = 0) -> None:
    """Raise unless there is room for `count` numbers of that length, each with so many bytes."""
    size = count * (overhead + bits // _BITS_PER_BYTE)
    if size > MAX_BYTES:
        raise TooLargeError(
            f"checking this would take more than {MAX_BYTES >> 20:,} MiB, the limit"
        )


class Effort:
    """The operations that a proof has asked for, and its limit."""

    def __init__(self) -> None:
        self._limit = MAX_OPERATIONS
        self._spent = 0

    def allow(self, entries: int) -> None:
        self._limit += OPERATIONS_PER_ENTRY * entries

    def spend(self, operations: int, *, bits: int = 0) -> None:
        """Raise unless so many more operations, on numbers of that length, are within the limit."""
        self._spent += operations * (1 + bits // _BITS_PER_OPERATION)
        if self._spent > self._limit:
            raise TooLargeError(
                f"checking this would take more than {self._limit:,} operations, "
                "the limit for a proof of its length"
            )
