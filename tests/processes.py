"""Helpers for tests that watch processes, or do without them."""

import time

import psutil

from ocp_verify import Instance, reduce
from ocp_verify.workers import WAIT, run_here


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)
    return value


def busy_children(process):
    """The descendants, once one of them is past start-up and at work."""
    children = psutil.Process(process.pid).children(recursive=True)
    return children if any(child.cpu_times().user > 0.6 for child in children) else []


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Here:
    """Stands for a pool of workers, and runs each task in this process."""

    made = None

    def __init__(self, *, hash_seed=None, forked=False):
        Here.made = forked

    def run(self, function, tasks, **_):
        return ((task, run_here(function, task)) for task in tasks if task is not WAIT)

    def stream(self, function, task, **_):
        yield WAIT
        yield from function(task)

    def close(self):
        pass


def _hard():
    """Make an instance that keeps an engine busy: with unequal weights, nothing repeats."""
    image = reduce([1] * 18)
    weights = dict(image.weights)
    for place, label in enumerate(weights):
        if label.startswith("tau") and place > 900:
            weights[label] += place % 97
    return Instance(weights, image.edges, image.required, image.budget - 1)


HARD = _hard()
