"""Measure the resident memory of a solver. A limit on address space would stop a small JVM.

It is measured 20 times a second, and after each answer.
"""

import os
import re
import resource
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

_RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


class Memory:
    """The memory of one process and all that it has started."""

    def __init__(self, pid: int, *, is_a_fork: bool) -> None:
        self._pid = pid
        self.descendants: set[psutil.Process] = set()
        # A fork starts with all the memory of the caller, which is not the solver's doing.
        # Pages that map a file count only once the fork has touched them.
        ours = psutil.Process().memory_info()
        self._inherited = ours.rss - getattr(ours, "shared", 0) if is_a_fork else 0

    def find_descendants(self) -> None:
        """Look for new processes. This reads every process's parent, so it is done less often."""
        with suppress(psutil.Error):
            self.descendants.update(psutil.Process(self._pid).children(recursive=True))

    def is_above(self, limit: int) -> bool:
        """Tell whether the bytes in use now, or the root's own peak, are above a limit."""
        if _peak_of(self._pid) - self._inherited > limit:
            return True
        if sum(self._sizes(_resident)) - self._inherited <= limit:
            return False
        # Forks share pages, and each has all of them in its resident size. The proportional size
        # divides a page among those that share it, the caller included, but is slower to read.
        sizes = self._sizes(_proportional)
        return sum(sizes) - self._inherited * len(sizes) // (len(sizes) + 1) > limit

    def _sizes(self, measure: Callable[[psutil.Process], int]) -> list[int]:
        sizes = []
        with suppress(psutil.Error):
            sizes.append(measure(psutil.Process(self._pid)))
        for other in list(self.descendants):
            try:
                sizes.append(measure(other))
            except psutil.Error:
                self.descendants.discard(other)
        return sizes

    def at_exit(self, usage: resource.struct_rusage) -> int:
        """Return the peak of a process that has ended, or 0 if it cannot be told from ours.

        The system starts a child's peak from its parent's, even if it then runs another program.
        """
        peak = usage.ru_maxrss * _RUSAGE_UNIT
        ours = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RUSAGE_UNIT
        ours = _peak_of(os.getpid()) or ours  # which leaves out our own parent's
        return peak - self._inherited if peak > ours else 0


def _resident(process: psutil.Process) -> int:
    return int(process.memory_info().rss)


def _proportional(process: psutil.Process) -> int:
    """Return the proportional set size or, where the system has none, the private pages."""
    sizes = process.memory_full_info()
    return int(getattr(sizes, "pss", sizes.uss))


def _peak_of(pid: int) -> int:
    """Return the most bytes that a living process has held, or 0 except on Linux."""
    with suppress(OSError):
        status = Path(f"/proc/{pid}/status").read_text(errors="replace")
        if peak := re.search(r"^VmHWM:\s*(\d+) kB", status, re.MULTILINE):
            return int(peak[1]) << 10
    return 0
