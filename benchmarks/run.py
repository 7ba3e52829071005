"""Every benchmark, side by side in one run: `make bench`. docs/performance.md reads the output."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import samples
from contenders import Race

from ocp_verify.report.tables import table
from ocp_verify.workers import job_count


def show(race: Race, ratios: list[tuple[str, str]]) -> None:
    groups: dict[str, list[int]] = {}
    for number, question in enumerate(race.questions):
        groups.setdefault(question.group, []).append(number)
    groups["all"] = list(range(len(race.questions)))

    def total(name: str, group: str) -> float:
        return sum(race.seconds[name][number] for number in groups[group])

    def cell(name: str, group: str) -> str:
        late = sum(race.seconds[name][number] >= race.limit for number in groups[group])
        return f"{total(name, group):.2f}" + f" ({late})" * bool(late)

    print(f"Seconds in all [instances], with (time-outs) counted at {race.limit:g} s\n")
    rows = [(name, *(cell(name, group) for group in groups)) for name in race.seconds]
    rows += [
        (f"{slow} / {fast}", *(f"{total(slow, g) / total(fast, g):.1f}" for g in groups))
        for slow, fast in ratios
    ]
    header = [f"{group} [{len(numbers)}]" for group, numbers in groups.items()]
    print(table(["", *header], rows, "<" + ">" * len(groups)), end="\n\n", flush=True)


def reduced(options: argparse.Namespace) -> None:
    race = Race(samples.reduced(options.seed), options.limit, options.jobs)
    for engine in ("sat", "smt", "cp-sat"):
        race.enter(engine)
    show(race, [("cp-sat", "sat"), ("cp-sat", "smt")])


def general(options: argparse.Namespace) -> None:
    race = Race(samples.general(options.seed, options.seeds), options.limit, options.jobs)
    for engine in ("auto", "dp", "sat", "cp-sat"):
        race.enter(engine)
    show(race, [("cp-sat", "auto")])
    times = zip(race.seconds["auto"], race.seconds["dp"], race.seconds["sat"], strict=True)
    margins = [(auto / (3 * min(alone) + 0.2), n) for n, (auto, *alone) in enumerate(times)]
    share, worst = max(margins)
    print(
        f"auto: at most {share:.0%} of 3 x its best engine + 0.2 s, {race.questions[worst].name}\n"
    )
    if options.plot:
        plot(race, options.plot)


def plot(race: Race, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, seconds), dashes in zip(race.seconds.items(), ("-", "--", "-.", ":"), strict=True):
        solved = sorted(max(time, 0.001) for time in seconds if time < race.limit)
        counts = [*range(1, len(solved) + 1), len(solved)]
        axes.step([*solved, race.limit], counts, dashes, where="post", lw=2, label=name)
    axes.set(xscale="log", xlabel="seconds for each instance", xlim=(0.001, race.limit))
    axes.set(ylabel=f"instances proved optimal, of {len(race.questions)}", ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=110, metadata={"Software": None})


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


def proteins(options: argparse.Namespace) -> None:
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


BENCHMARKS = {"reduced": reduced, "general": general, "proteins": proteins}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--seed", type=int, default=100, help="engines were tuned on lower ones")
    parser.add_argument("--seeds", type=int, default=3, help="instances of each family and size")
    parser.add_argument("--limit", type=float, default=15, help="seconds for each question")
    parser.add_argument("--jobs", type=int, default=job_count(None))
    parser.add_argument("--plot", type=Path, help="draw general instances solved against time")
    options = parser.parse_args()
    for name in options.only:
        BENCHMARKS[name](options)


if __name__ == "__main__":
    main()
