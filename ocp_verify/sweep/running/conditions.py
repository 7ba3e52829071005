"""How a sweep is run: its limits, its folder, and who is told of its progress."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ocp_verify.sweep.findings import SlowSource
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Counts, SweepResult
from ocp_verify.sweep.running.backends import Backend


@dataclass(frozen=True, kw_only=True)
class Watchers:
    progress: Callable[[Counts], None] | None = None
    """Is called after each source."""
    log: Callable[[SweepResult], None] | None = None
    """Is called about once a minute, whether or not a source has finished."""
    waiting: Callable[[tuple[SlowSource, ...]], None] | None = None
    """Is called about once a second, with the sources that are taking long."""
    announce: Callable[[Plan, Range, Backend, float], None] | None = None
    """Is called before the work, with the seconds that are left."""
    publish: Callable[[SweepResult, dict[str, Any], float], None] | None = None
    """Is called under the folder's lock, at the start and the end, with its manifest too."""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How a sweep is run. Unlike the plan, none of this affects the result for any source."""

    jobs: int
    scheduler: str | None = None
    timeout: float | None = None
    max_time: float | None = None
    out: Path | None = None
    fail_fast: bool = False
    all_or_nothing: bool = False
    """Whether the first undecided source ends the run."""
    diagnose: bool = True
    """Whether counterexamples are looked at more closely: see diagnosis.py."""
    watchers: Watchers = Watchers()


class Clock:
    def __init__(self, max_time: float | None) -> None:
        self.began = time.monotonic()
        self._end = math.inf if max_time is None else self.began + max_time

    def left(self) -> float:
        return self._end - time.monotonic()

    def has_run_out(self) -> bool:
        return self.left() <= 0
