"""Run work in processes that can be killed: the only hard limit that a native solver respects.

Workers are plain subprocesses rather than a `multiprocessing` pool, so they need no `__main__`
guard in the caller's script and can start inside a daemonic cluster worker. A task is a generator;
the last value it yielded outlives a time-out.
"""

from ocp_verify.workers.batches import WAIT, Batches, Wait
from ocp_verify.workers.pool import Pool, job_count, run_apart, shared_pool
from ocp_verify.workers.process import describe_exit, kill_group, too_late
from ocp_verify.workers.tasks import Ended, Function, Watch, run_here

__all__ = [
    "WAIT",
    "Batches",
    "Ended",
    "Function",
    "Pool",
    "Wait",
    "Watch",
    "describe_exit",
    "job_count",
    "kill_group",
    "run_apart",
    "run_here",
    "shared_pool",
    "too_late",
]
