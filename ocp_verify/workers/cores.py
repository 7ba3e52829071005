"""How many processes to run at once."""

import os

from ocp_verify.model import cgroups
from ocp_verify.model.values import at_least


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
    quotas = cgroups.limits("", "cpu.max")
    quotas += cgroups.limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    return [(quota + period - 1) // period for quota, period in quotas]
