"""Run work in processes that can be killed, which is the only way to stop a native solver.

A worker is a new Python process or, if it must run the caller's own objects, a fork of the caller.
Neither needs a `__main__` guard in the caller's script, and both can start inside a daemonic
cluster worker. A task is a generator. If it times out, the last value that it yielded is kept.
"""

from ocp_verify.workers.batches import WAIT, Batches, Wait
from ocp_verify.workers.board import known_so_far, now_running
from ocp_verify.workers.children import Child, Fork, describe_exit, kill_all
from ocp_verify.workers.cores import job_count
from ocp_verify.workers.pool import Pool, call_apart, run_apart, shared_pool
from ocp_verify.workers.process import too_late
from ocp_verify.workers.tasks import Ended, Function, UnderWay, Watch, once, run_here

__all__ = [
    "WAIT",
    "Batches",
    "Child",
    "Ended",
    "Fork",
    "Function",
    "Pool",
    "UnderWay",
    "Wait",
    "Watch",
    "call_apart",
    "describe_exit",
    "job_count",
    "kill_all",
    "known_so_far",
    "now_running",
    "once",
    "run_apart",
    "run_here",
    "shared_pool",
    "too_late",
]
