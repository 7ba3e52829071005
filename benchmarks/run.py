"""Every benchmark, side by side in one run: `make bench`. docs/performance.md reads the output."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import samples
from contenders import Task, timed

from ocp_verify.formats.instance_json import dumps
from ocp_verify.report.tables import table
from ocp_verify.solving.registry import modules_of
from ocp_verify.workers import Pool, job_count

ROOT = Path(__file__).resolve().parent.parent
ENGINES = ("sat", "smt", "cp-sat")
RATIOS = (
    ("cp-sat raw", "sat"),
    ("cp-sat raw", "sat raw"),
    ("cp-sat", "sat"),
    ("baseline sat", "sat"),
    ("baseline smt", "smt"),
)


@contextmanager
def revision(name: str) -> Iterator[None]:
    """Make the workers started inside import the package as it was at a git revision."""
    archive = subprocess.check_output(["git", "archive", name, "ocp_verify"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        sys.path.insert(0, folder)
        try:
            yield
        finally:
            sys.path.remove(folder)


def measure(questions: list[samples.Question], engine: str, raw: bool, limit: float) -> list[float]:
    """Return each question's seconds. A time-out counts as the limit; a wrong answer is fatal."""
    tasks = [Task(n, dumps(question.instance), engine, raw) for n, question in enumerate(questions)]
    seconds = [limit] * len(tasks)
    preload = ["peer"] if engine == "cp-sat" else modules_of(engine)
    with closing(Pool()) as pool:
        for task, ended in pool.run(
            timed, tasks, jobs=job_count(None), timeout=limit, preload=preload
        ):
            question = questions[task.number]
            if ended.value and ended.value[0] == question.answer:
                seconds[task.number] = ended.value[1]
            elif "time limit" not in (ended.problem or ""):
                sys.exit(f"{engine} failed on {question.name}: {ended.problem or ended.value}")
    return seconds


def compare_engines(options: argparse.Namespace) -> None:
    questions = samples.reduced(options.seed) + samples.general(options.seed)
    times = {
        engine + " raw" * raw: measure(questions, engine, raw, options.limit)
        for engine in options.engines
        for raw in (False, True)
    }
    if options.baseline:
        with revision(options.baseline):
            for engine in ("sat", "smt"):
                times[f"baseline {engine}"] = measure(questions, engine, False, options.limit)
    groups: dict[str, list[int]] = {}
    for number, question in enumerate(questions):
        if question.group == "random" and "reduced" not in groups:
            groups["reduced"] = list(range(number))
        groups.setdefault(question.group, []).append(number)

    def total(name: str, group: str) -> float:
        return sum(times[name][number] for number in groups[group])

    def cell(name: str, group: str) -> str:
        late = sum(times[name][number] >= options.limit for number in groups[group])
        return f"{total(name, group):.2f}" + f" ({late})" * bool(late)

    header = [f"{group} [{len(numbers)}]" for group, numbers in groups.items()]
    print(f"Seconds in all [instances], with (time-outs) counted at {options.limit:g} s\n")
    rows = [(name, *(cell(name, group) for group in groups)) for name in times]
    print(table(["", *header], rows, "<" + ">" * len(groups)), end="\n\n")
    rows = [
        (f"{slow} / {fast}", *(f"{total(slow, g) / total(fast, g):.1f}" for g in groups))
        for slow, fast in RATIOS
        if slow in times and fast in times
    ]
    print(table(["ratio", *groups], rows, "<" + ">" * len(groups)), end="\n\n", flush=True)


def whole_process(*arguments: str) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of one command."""
    # Linux hands a parent's peak memory down, so the command is started by a small go-between.
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-IS", "-c", script, sys.executable, "-m", "ocp_verify", *arguments]
    began = time.perf_counter()
    peak = int(subprocess.check_output(command))
    return time.perf_counter() - began, peak / (1e6 if sys.platform == "darwin" else 1e3)


def scale_proteins(options: argparse.Namespace) -> None:
    seed = options.seed
    pairs = {
        f"{atoms:,} atoms, {edges:,} edges, then x10": [
            samples.protein_like(atoms * factor, edges * factor, seed) for factor in (1, 10)
        ]
        for atoms, edges in ((9_000, 35_000), (9_000, 80_000), (9_000, 4_300))
    }
    pairs["chain of 250 edges, then x2"] = [samples.chain(edges, seed) for edges in (250, 500)]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "generated.nmr")
        for name, texts in pairs.items():
            measured = []
            for text in texts:
                path.write_text(text)
                measured.append(whole_process("solve", "--json", os.fspath(path)))
            (time1, memory1), (time2, memory2) = measured
            cells = (time1, time2, time2 / time1, memory1, memory2, memory2 / memory1)
            rows.append((name, *(f"{value:.1f}" for value in cells)))
    print(table(("solve", "s", "then", "ratio", "MB", "then", "ratio"), rows, "<>>>>>>"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=15, help="seconds for each question")
    parser.add_argument("--baseline", metavar="REVISION", help="also time our engines as they were")
    parser.add_argument("--engines", nargs="*", choices=ENGINES, default=ENGINES)
    options = parser.parse_args()
    if options.engines:
        compare_engines(options)
    scale_proteins(options)


if __name__ == "__main__":
    main()
