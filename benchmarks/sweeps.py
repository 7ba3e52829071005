"""Time the whole check of single sources, beside an earlier revision, on one core in one run."""

import argparse
import io
import json
import signal
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from random import Random

from ocp_verify.reductions.three_partition.enumeration import count_at, source_at, sources

ROOT = Path(__file__).resolve().parent.parent

# This runs in either revision, so it finds the sweep wherever that revision keeps it.
TIMER = """
import importlib, json, os, signal, sys, time
from ocp_verify import ThreePartition
home = "ocp_verify.checks.sweep" if os.path.isdir("ocp_verify/checks") else "ocp_verify.sweep"
examine, results = (importlib.import_module(f"{home}.{name}") for name in ("examine", "results"))
importlib.import_module(f"ocp_verify.engines.{sys.argv[1]}.engine")
for items in json.load(sys.stdin):
    signal.setitimer(signal.ITIMER_PROF, float(sys.argv[2]))  # which ends the process
    began = time.process_time()
    *_, outcome = examine.examine(examine.Job(ThreePartition(items), results.Plan((sys.argv[1],))))
    assert outcome.counterexample is None
    print(time.process_time() - began, flush=True)
"""


def samples(seed: int, size: int) -> dict[str, list[tuple[int, ...]]]:
    rng, cells = Random(seed), [(m, b) for m in (7, 8) for b in range(36, 41)]
    drawn = rng.choices(cells, [count_at(*cell) for cell in cells], k=size)
    return {
        "m <= 6, B <= 14": [source.items for source in sources(6, 14)],
        "m = 7 or 8, B = 36 to 40": [
            source_at(*cell, rng.randrange(count_at(*cell))).items for cell in drawn
        ],
    }


def timed(
    folder: Path | str, engine: str, sample: list[tuple[int, ...]], limit: float
) -> list[float]:
    """An instance that reaches the limit is counted at it."""
    command, times = [sys.executable, "-c", TIMER, engine, str(limit)], []
    while rest := sample[len(times) :]:
        done = subprocess.run(
            command, input=json.dumps(rest), stdout=subprocess.PIPE, text=True, cwd=folder
        )
        times += map(float, done.stdout.split())
        if done.returncode == -signal.SIGPROF:
            times.append(limit)
        else:
            done.check_returncode()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--sample", type=int, default=20)
    parser.add_argument("--limit", type=float, default=5, help="seconds for each instance")
    options = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", options.revision, "ocp_verify"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for engine in ("sat", "smt"):
            for name, sample in samples(options.seed, options.sample).items():
                now, then = (timed(at, engine, sample, options.limit) for at in (ROOT, folder))
                shown = [
                    f"{sum(t):.2f} s ({t.count(options.limit)} at the limit)" for t in (then, now)
                ]
                ratio = f"ratio {sum(then) / sum(now):.1f}"
                print(
                    f"{engine}, {name}, {len(sample)} instances:",
                    *shown,
                    ratio,
                    sep="  ",
                    flush=True,
                )


if __name__ == "__main__":
    main()
