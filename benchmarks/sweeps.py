"""What a sweep of Φ costs: its certificates, handing its work out, and ranges too large to run."""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median
from subprocess import DEVNULL

import psutil
from processes import whole

from ocp_verify.reductions.protocol import answer
from ocp_verify.reductions.three_partition.enumeration import count_at, source_at
from ocp_verify.report.sweep_text import expected_time
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.backends import Local
from ocp_verify.sweep.running.forecast import forecast
from ocp_verify.workers import shared_pool

CERTIFIED = Plan(("sat",), certify=True)


def certificates() -> None:
    """Build the image of a hard no-instance, decide it, and certify the answer."""
    rng = Random(100)
    for m, sums, wanted in ((8, range(3, 41), 1000), (12, [60], 30)):
        counts, times = [count_at(m, b) for b in sums], []
        while len(times) < wanted:
            [b] = rng.choices(sums, counts)
            if answer(source := source_at(m, b, rng.randrange(count_at(m, b))))[0] == "no_hard":
                began = time.process_time()
                *_, row = Examination(source, CERTIFIED).examine()
                times.append(time.process_time() - began)
                assert row.certified
        figures = f"median {median(times):.4f} s, slowest {max(times):.3f} s"
        print(f"{wanted} hard no-instances with m = {m}, B <= {max(sums)}: {figures}")


def cluster() -> None:
    """Sweep two ranges on a local Dask cluster. The small one shows the cost of starting."""
    with tempfile.TemporaryDirectory() as folder:
        address = Path(folder, "scheduler.json")
        flags = ["--scheduler-file", address, "--host", "127.0.0.1", "--no-dashboard"]
        flags += ["--dashboard-address", "127.0.0.1:0"]
        scheduler, worker = (
            psutil.Popen([sys.executable, "-m", "dask", *words, *flags], stderr=DEVNULL)
            for words in (["scheduler", "--port", "0"], ["worker", "--nthreads", "2", "--no-nanny"])
        )
        try:
            time.sleep(5)
            common = ["--engine", "sat", "--scheduler", json.loads(address.read_text())["address"]]
            for m, b in ((1, 3), (5, 40)):
                count, before = Range.of(CERTIFIED.problem, (m, b)).size, scheduler.cpu_times()
                used = whole(
                    "verify", "--max-m", m, "--max-b", b, "--out", f"{folder}/{m}", *common
                )
                spent = {
                    "verify": used.own_seconds,
                    "its enumeration": used.core_seconds - used.own_seconds,
                    "the scheduler": sum(scheduler.cpu_times()[:2]) - sum(before[:2]),
                }
                print(f"{count:,} instances in {used.seconds:.0f} s")
                for name, seconds in spent.items():
                    print(f"  {name}: {seconds:.2f} s, or {seconds / count * 1e6:.1f} µs for each")
        finally:
            for process in (worker, scheduler):
                process.kill()


def estimates() -> None:
    """Time a sample of each range with certificates, as `verify` does to announce its time."""
    for bounds in ((8, 50), (10, 50), (12, 60)):
        sources = Range.of(CERTIFIED.problem, bounds)
        found = forecast(CERTIFIED, sources, Local(shared_pool, 1), size=1000, seconds=600)
        print(f"{sources.scope}: {sources.size:,}")
        for cores in (1, 1000):
            print(f"  {expected_time(found, cores)}")


if __name__ == "__main__":
    benchmarks = {f.__name__: f for f in (certificates, cluster, estimates)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    benchmarks[parser.parse_args().benchmark]()
