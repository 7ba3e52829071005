"""How many processes to run at once."""

import os
from pathlib import Path

from ocp_verify.model.values import at_least

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def job_count(jobs: int | None) -> int:
    """Validate a number of parallel jobs. The default is this process's share of the cores."""
    if jobs is not None:
        return at_least(1, jobs, "the number of jobs")
    return min(_cores_in_reach(), *_slurm_shares(), *_container_shares(), os.cpu_count() or 1)


def _cores_in_reach() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1  # macOS has no such call


def _slurm_shares() -> list[int]:
    """Yield the numbers of cores that SLURM has granted, which it does not always enforce."""
    shares = []
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        value = os.environ.get(name, "")
        if value.isdecimal() and int(value) > 0:
            shares.append(int(value))
    return shares


def _container_shares() -> list[int]:
    """Yield the numbers of cores that the container's CPU quotas amount to.

    A quota of 150 ms in each period of 100 ms keeps two processes busy, so shares are rounded up.
    """
    limits = [_words(CGROUPS / "cpu/cpu.cfs_quota_us") + _words(CGROUPS / "cpu/cpu.cfs_period_us")]
    groups = [Path()]
    for line in _words(MEMBERSHIP):
        if line.startswith("0::/"):  # in version 2, the limit of each group above holds too
            own = Path(line.removeprefix("0::/"))
            groups += [own, *own.parents]
    limits += [_words(CGROUPS / group / "cpu.max") for group in groups]
    shares = []
    for limit in limits:
        if len(limit) == 2 and all(
            word.isdecimal() for word in limit
        ):  # "max" or -1 means unlimited
            quota, period = map(int, limit)
            shares.append((quota + period - 1) // period)
    return shares


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
