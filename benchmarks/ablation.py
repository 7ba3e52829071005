"""Take each technique out in turn, in a copy of the package, and see what becomes slower.

The package and its copy run at the same time on the same core, so that both meet the same machine.
"""

import argparse
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from select import select
from subprocess import PIPE, Popen

import psutil
from processes import ROOT
from techniques import TECHNIQUES
from workloads import WORKLOADS

MOST = 4
"""A workload is stopped once it is this many times slower."""


def timer(code: Path) -> Popen[str]:
    command = [sys.executable, ROOT / "benchmarks" / "workloads.py"]
    environment = os.environ | {"PYTHONPATH": str(code)}
    return Popen(command, stdin=PIPE, stdout=PIPE, text=True, bufsize=1, env=environment)


def ratios(whole: Popen[str], less: Popen[str], names: list[str]) -> dict[str, float]:
    """Go through workloads, up to the first that becomes `MOST` times slower."""
    found, watched = {}, psutil.Process(less.pid)
    for name in names:
        for process in (whole, less):
            print(name, file=process.stdin)
        for process in (whole, less):
            process.stdout.readline()  # it has made its instances
        began = sum(watched.cpu_times()[:2])
        for process in (whole, less):
            print(file=process.stdin)
        base = float(whole.stdout.readline())
        if math.isinf(base):
            less.kill()
            sys.exit(f"the workload {name} reaches a limit even with every technique")
        while not select([less.stdout], [], [], 0.05)[0]:
            if sum(watched.cpu_times()[:2]) - began > MOST * base:
                return found | {name: MOST}
        found[name] = min(float(less.stdout.readline()) / base, MOST)
    return found


def without(file: str, old: str, new: str, folder: Path) -> Path:
    path = shutil.copytree(ROOT / "ocp_verify", folder / "ocp_verify") / file
    text = path.read_text()
    if text.count(old) != 1:
        sys.exit(f"{file} should hold this once: {old}")
    path.write_text(text.replace(old, new))
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("techniques", nargs="*", default=TECHNIQUES)
    parser.add_argument("--all", action="store_true", help="try every workload on each")
    options = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for name in options.techniques:
        workload, *edit = TECHNIQUES[name]
        with (
            tempfile.TemporaryDirectory() as folder,
            timer(without(*edit, Path(folder))) as less,
            timer(ROOT) as whole,
        ):
            found = ratios(whole, less, [*WORKLOADS] if options.all else [workload])
            less.kill()
        ranked = sorted(found, key=found.get, reverse=True)
        print(f"{name}:", "; ".join(f"{found[load]:.2f} {load}" for load in ranked), flush=True)


if __name__ == "__main__":
    main()
