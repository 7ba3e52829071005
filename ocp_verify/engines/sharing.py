"""Let several computations take turns at improving the same bounds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError

IDLE_RATE = 8
"""A computation that has improved neither bound gets only 1 / IDLE_RATE of its usual share."""
CLOSE = 4
"""It keeps its share while its own lower bound has risen at least 1 / CLOSE as far as the best.

A search that doubles its limit is silent for long, and must not lose to one that creeps ahead.
"""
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
    first_lower = bounds.lower
    proved: dict[Sharer, int] = {}  # the last lower bound from each
    while not bounds.settled and any(sharer.complete for sharer in (*charged, *waiting)):
        while waiting and (waiting[0].wait <= sum(done.values()) or not charged):
            charged[waiting.pop(0)] = min(charged.values(), default=0)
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
        first_lower = first_lower or bounds.lower  # the first bound is a trivial one
        if bounds.lower > lower_before:
            proved[sharer] = bounds.lower
        if bounds.upper < upper_before:
            favoured_until[sharer] = max(PATIENCE * done[sharer], sharer.trial)
        own_rise = proved.get(sharer, first_lower) - first_lower
        is_close = sharer in proved and CLOSE * own_rise >= bounds.lower - first_lower
        is_moving = is_close or not proved or done[sharer] <= favoured_until[sharer]
        is_far = FAR * (bounds.lower - first_lower) < bounds.upper - first_lower
        if is_far and not sharer.complete and bounds.enough < bounds.target:
            is_moving = True  # a better covering is then all that can be hoped for
        charged[sharer] += work if is_moving else IDLE_RATE * work
        yield work
