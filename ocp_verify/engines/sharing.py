"""Let several computations take turns at improving the same bounds.

A computation starts once the others have done the work that it waits for. From then on, the turn
goes to whichever has been charged least. Work is charged as it is while the computation is
*promising*, and eightfold otherwise.

Every computation is promising during its trial, and until one of them has proved a bound. If it
finds a better covering, its trial lasts until its work has doubled. After that, it is promising if
its own bound has risen at least a quarter as far as the best. A heuristic proves nothing, so it is
promising while the best bound has closed less than half of the gap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError

IDLE_RATE = 8
CLOSE = 4
"""A search that doubles its limit is silent for long, and must not lose to one that creeps."""
PATIENCE = 2
FAR = 2


@dataclass(eq=False)
class Sharer:
    """One of the computations that take turns."""

    steps: Iterator[int]
    complete: bool = True
    """Whether it would answer the question by itself. If not, it is a heuristic."""
    wait: int = 0
    """How much work the others do before it starts. Those that wait longer are listed later."""
    trial: int = 0
    """How much work it may do before it is judged."""
    done: int = field(default=0, init=False)
    charged: int = field(default=0, init=False)
    lower: int | None = field(default=None, init=False)
    """The last bound by which it took the lead."""


def share(bounds: Bounds, sharers: Sequence[Sharer]) -> Iterator[int]:
    """Run until the question is answered. A computation that meets a limit is dropped."""
    waiting = list(sharers)
    running: list[Sharer] = []
    trivial = bounds.lower
    while not bounds.settled and any(one.complete for one in running + waiting):
        while waiting and (not running or waiting[0].wait <= sum(one.done for one in sharers)):
            waiting[0].charged = min((one.charged for one in running), default=0)
            running.append(waiting.pop(0))
        sharer = min(running, key=lambda one: one.charged)
        lower_before = bounds.lower
        upper_before = bounds.upper
        try:
            work = next(sharer.steps)
        except (StopIteration, LimitError) as end:
            running.remove(sharer)
            if isinstance(end, LimitError) and not any(one.complete for one in running + waiting):
                raise
            continue
        sharer.done += work
        trivial = trivial or bounds.lower  # the first bound of all needs no search
        if bounds.lower > lower_before:
            sharer.lower = bounds.lower
        if bounds.upper < upper_before:
            sharer.trial = max(sharer.trial, PATIENCE * sharer.done)
        is_promising = _is_promising(sharer, sharers, bounds, trivial)
        sharer.charged += work if is_promising else IDLE_RATE * work
        yield work


def _is_promising(sharer: Sharer, sharers: Sequence[Sharer], bounds: Bounds, trivial: int) -> bool:
    if sharer.done <= sharer.trial or all(one.lower is None for one in sharers):
        return True
    best_rise = bounds.lower - trivial
    if not sharer.complete:
        wants_the_optimum = bounds.enough < bounds.target
        return wants_the_optimum and FAR * best_rise < bounds.upper - trivial
    return sharer.lower is not None and CLOSE * (sharer.lower - trivial) >= best_rise
