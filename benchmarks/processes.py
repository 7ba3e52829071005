"""Measure whole commands."""

import subprocess
import sys
import tarfile
import time
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parent.parent


class Used(NamedTuple):
    seconds: float
    core_seconds: float
    """The processor time of all its processes."""
    megabytes: float
    """The peak of any one of them."""
    own_seconds: float
    """The processor time of the first alone."""


def whole(*arguments: object, code: Path = ROOT) -> Used:
    """Run `ocp-verify` from the package in the folder `code`, and watch its processes."""
    command = [sys.executable, "-m", "ocp_verify", *map(str, arguments)]
    began, times, peak = time.perf_counter(), {}, 0
    main = psutil.Popen(command, cwd=code, stdout=subprocess.DEVNULL)
    while main.status() != psutil.STATUS_ZOMBIE:
        time.sleep(min(0.02 + (time.perf_counter() - began) / 200, 1))
        for process in (main, *main.children(recursive=True)):
            try:
                times[process.pid] = sum(process.cpu_times()[:2])
                peak = max(peak, process.memory_info().rss)
            except psutil.NoSuchProcess:
                continue
    if main.wait():
        sys.exit(f"failed: {command}")
    return Used(time.perf_counter() - began, sum(times.values()), peak / 1e6, times[main.pid])


def unpack(revision: str, folder: Path) -> Path:
    """Put the package as it was at a git revision in a folder."""
    archive = subprocess.check_output(["git", "archive", revision, "ocp_verify"], cwd=ROOT)
    with tarfile.open(fileobj=BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    return folder
