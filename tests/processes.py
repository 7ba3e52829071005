"""Helpers for tests that start the command and interrupt it."""

import time

import psutil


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
