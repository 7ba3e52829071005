"""Let several computations take turns at the same bounds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError


class Sharer(NamedTuple):
    steps: Iterator[int]
    complete: bool = True
    """Whether it would settle the bounds by itself."""
    rate: int = 1
    """What a unit of its work counts for."""
    wait: int = 0
    """How much work the others do before it starts."""


def share(bounds: Bounds, sharers: Sequence[Sharer]) -> Iterator[int]:
    """Always go on with whoever has done least. One that meets a limit leaves it to the others."""
    done = {sharer: sharer.wait for sharer in sharers}
    while not bounds.settled and any(sharer.complete for sharer in done):
        sharer = min(done, key=done.__getitem__)
        try:
            work = next(sharer.steps)
        except (StopIteration, LimitError) as end:
            del done[sharer]
            if isinstance(end, LimitError) and not any(other.complete for other in done):
                raise
        else:
            done[sharer] += sharer.rate * work
            yield work
