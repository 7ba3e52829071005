"""How many processes to run at once."""

import os

from ocp_verify.model.values import at_least


def job_count(jobs: int | None) -> int:
    """Validate a number of parallel jobs, which defaults to the cores this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    return at_least(1, jobs, "the number of jobs")
