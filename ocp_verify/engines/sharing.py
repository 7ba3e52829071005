"""Let several computations take turns at improving the same bounds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError

IDLE_RATE = 8
"""A computation that has improved neither bound gets only 1 / IDLE_RATE of its usual share."""
PATIENCE = 2
"""After it finds a better covering, it keeps its share until its work has grown by this factor."""
FAR = 2
"""A proof counts as distant while the lower bound has closed less than 1 / FAR of the gap."""


@dataclass(eq=False)
class Sharer:
    """One of the computations that take turns."""

    steps: Iterator[int]
    complete: bool = True
    """Whether it would answer the question by itself, given enough time."""
    wait: int = 0
    """How much work the others do before it starts. Those that wait longer are listed later."""
    trial: int = 0
    """How much work it may do before it can count as idle."""


def share(bounds: Bounds, sharers: Sequence[Sharer]) -> Iterator[int]:
    """Keep resuming the computation that has done least work. If one hits a limit, drop it."""
    waiting = list(sharers)
    charged: dict[Sharer, int] = {}
    done = dict.fromkeys(sharers, 0)
    favoured_until = {sharer: sharer.trial for sharer in sharers}
    prover: object = None  # whoever last raised the lower bound
    first_lower = last_lower = bounds.lower
    while not bounds.settled and any(sharer.complete for sharer in (*charged, *waiting)):
        while waiting and (waiting[0].wait <= sum(done.values()) or not charged):
            charged[waiting.pop(0)] = min(charged.values(), default=0)
        if bounds.lower > last_lower:
            prover = "a computation outside these"
        sharer = min(charged, key=charged.__getitem__)
        lower_before = bounds.lower
        upper_before = bounds.upper
        try:
            work = next(sharer.steps)
        except (StopIteration, LimitError) as end:
            del charged[sharer]
            if isinstance(end, LimitError) and not any(
                other.complete for other in (*charged, *waiting)
            ):
                raise
            continue
        done[sharer] += work
        if bounds.lower > lower_before:
            prover = sharer
        last_lower = bounds.lower
        if bounds.upper < upper_before:
            favoured_until[sharer] = max(PATIENCE * done[sharer], sharer.trial)
        is_moving = prover in (None, sharer) or done[sharer] <= favoured_until[sharer]
        is_far = FAR * (bounds.lower - first_lower) < bounds.upper - first_lower
        if is_far and not sharer.complete and bounds.enough < bounds.target:
            is_moving = True  # a better covering is then all that can be hoped for
        charged[sharer] += work if is_moving else IDLE_RATE * work
        yield work
