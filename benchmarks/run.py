"""Every benchmark, side by side in one run: `make bench`. docs/performance.md reads the output."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from statistics import fmean

import families
import samples
from contenders import PEERS, Question, Race, run
from processes import unpack, whole

from ocp_verify.report.tables import table

PROVERS = [name for name in PEERS if name != "didp lnbs"]
FINDERS = ["didp cabs", "didp lnbs"]
SWEEPS = {
    "3-Partition, sat": "--max-m 6 --max-b 24 --engine sat",
    "3-Partition, smt": "--max-m 4 --max-b 22 --engine smt",
    "Exact Cover": "--source exact-cover --max-elements 9 --max-sets 5",
    "Set Cover": "--source set-cover --max-sets 3",
}


def show(race: Race, ours: str) -> None:
    """Compare times only where both sides finish, and count the time-outs apart."""
    groups: dict[str, list[int]] = {}
    for number, question in enumerate(race.questions):
        groups.setdefault(question.group, []).append(number)
    mine, theirs, rows = race.seconds[ours], race.seconds["best peer"], []
    for group, numbers in groups.items():
        both = [n for n in numbers if mine[n] is not None and theirs[n] is not None]
        fast, slow = (sum(side[n] for n in both) for side in (mine, theirs))
        late = [sum(side[n] is None for n in numbers) for side in (mine, theirs)]
        ratio = f"{slow / fast:.1f}" if both else ""
        winners = Counter(race.winners[n] for n in both).most_common()
        best = "; ".join(f"{name}: {count}" for name, count in winners)
        rows.append((group, len(both), f"{fast:.2f}", f"{slow:.2f}", ratio, *late, best))
    header = ("", "both finish", ours, "peer", "ratio", "our time-outs", "peer's", "best peer")
    print(table(header, rows, "<>>>>>><"), end="\n\n", flush=True)


def reduced(options: argparse.Namespace) -> None:
    race = Race(samples.reduced(options.seed), options.limit)
    for engine in ("sat", "smt"):
        race.enter(engine, [engine])
    race.enter("best peer", PROVERS)
    for engine in ("sat", "smt"):
        show(race, engine)


def general(options: argparse.Namespace) -> None:
    race = Race(samples.general(options.seed, options.seeds), options.limit)
    race.enter("auto", ["auto"])
    race.enter("best peer", PROVERS)
    show(race, "auto")
    if options.plot:
        plot(race, options.plot)


def anytime(options: argparse.Namespace) -> None:
    """The mean cost of the best covering that each has found when the time is up."""
    rows, seeds = [], range(options.seed, options.seed + options.seeds)
    for family in ("dense", "optional"):
        for n in (300, 1000, 3000):
            questions = [Question(family, str(s), families.make(family, n, s)) for s in seeds]
            limits = [options.limit] * len(questions)
            greedy, auto, *peers = (
                [reached.answer for reached in run(engine, questions, limits)]
                for engine in ("greedy", "auto", *FINDERS)
            )
            means = (f"{fmean(costs):,.0f}" for costs in (greedy, map(min, *peers), auto))
            rows.append((f"{family} {n}", *means, sum(map(int.__lt__, auto, greedy))))
    header = ("", "greedy", "DIDP", "auto", "times below greedy")
    print(table(header, rows, "<>>>>"), end="\n\n", flush=True)


def plot(race: Race, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, seconds), dashes in zip(race.seconds.items(), ("-", "--"), strict=True):
        solved = sorted(max(time, 0.001) for time in seconds if time is not None)
        counts = [*range(1, len(solved) + 1), len(solved)]
        axes.step([*solved, race.limit], counts, dashes, where="post", lw=2, label=name)
    axes.set(xscale="log", xlabel="seconds for each instance", xlim=(0.001, race.limit))
    axes.set(ylabel=f"instances proved optimal, of {len(race.questions)}", ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=110, metadata={"Software": None})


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
                measured.append(whole("solve", "--json", path))
            (time1, _, memory1, _), (time2, _, memory2, _) = measured
            cells = (time1, time2, time2 / time1, memory1, memory2, memory2 / memory1)
            rows.append((name, *(f"{value:.1f}" for value in cells)))
    print(table(("solve", "s", "then", "ratio", "MB", "then", "ratio"), rows, "<>>>>>>"))


def released(options: argparse.Namespace) -> None:
    """Compare sweeps and proteins with those of another revision, by the best of three runs."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        earlier = unpack(options.revision, Path(folder))
        commands = {name: ["verify", *flags.split()] for name, flags in SWEEPS.items()}
        for name, text in samples.proteins(options.seed).items():
            Path(folder, f"{name}.nmr").write_text(text)
            commands[name] = ["solve", Path(folder, f"{name}.nmr")]
        for name, command in commands.items():
            runs = [(whole(*command, code=earlier), whole(*command)) for _ in range(3)]
            then, now = (
                min(used.core_seconds for used in side) for side in zip(*runs, strict=True)
            )
            rows.append((name, f"{then:.1f}", f"{now:.1f}", f"{then / now:.2f}"))
    print(table(("core seconds", options.revision, "now", "ratio"), rows, "<>>>"))


BENCHMARKS = {f.__name__: f for f in (general, anytime, reduced, proteins, released)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--seed", type=int, default=100, help="engines were tuned on lower ones")
    parser.add_argument("--seeds", type=int, default=3, help="instances of each family and size")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each question")
    parser.add_argument("--revision", default="HEAD", help="what `released` compares with")
    parser.add_argument("--plot", type=Path, help="draw general instances solved against time")
    options = parser.parse_args()
    for name in options.only:
        BENCHMARKS[name](options)


if __name__ == "__main__":
    main()
