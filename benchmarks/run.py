"""Every benchmark, side by side in one run: `make bench`. docs/performance.md reads the output."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from statistics import fmean

import families
import samples
import textbook
from contenders import PEERS, Question, Race, Reached, run
from processes import ROOT, Used, unpack, whole

from ocp_verify import save
from ocp_verify.report.tables import table

PROVERS = [name for name in PEERS if name != "didp lnbs"]
FINDERS = ["didp cabs", "didp lnbs"]
CASES = ROOT / "cases"
SWEEPS = {
    "3-Partition, sat": "--max-m 6 --max-b 24 --engine sat",
    "3-Partition, smt": "--max-m 4 --max-b 22 --engine smt",
    "Exact Cover": "--source exact-cover --max-elements 9 --max-sets 5",
    "Set Cover": "--source set-cover --max-sets 3",
    "make run": "--raw --certify",
    "your own reduction": f"--reduction {CASES}/paper_reduction.py:reduction --max-b 17",
    "your own problem": f"--source {CASES}/vertex_cover.py:problem --max-size 4 "
    f"--reduction {CASES}/vertex_cover.py:reduction",
}


def show(race: Race) -> None:
    """Print a row for each group and contender. A time-out counts as the limit in `seconds`.

    The gap is between the best covering and the proved bound, and is 0 for a proved optimum.
    """
    groups: dict[str, list[int]] = {}
    for number, question in enumerate(race.questions):
        groups.setdefault(question.group, []).append(number)
    rows = []
    for group, numbers in groups.items():
        for name, everything in race.reached.items():
            reached = [everything[number] for number in numbers]
            proved = [one.seconds for one in reached if one.seconds is not None]
            seconds = sum(proved) + race.limit * (len(reached) - len(proved))
            winners = Counter(race.winners[n] for n in numbers if n in race.winners)
            fastest = "; ".join(f"{peer}: {count}" for peer, count in winners.most_common())
            rows.append(
                (
                    *(group, name, f"{len(proved)} of {len(reached)}", f"{seconds:.2f}"),
                    *_bounds([race.questions[number] for number in numbers], reached),
                    f"{max(one.megabytes for one in reached):.0f}",
                    fastest if name == "best peer" else "",
                )
            )
    header = ("", "", "proved", "seconds", "gap", "bound on excess", "MB", "fastest peer")
    print(table(header, rows, "<<>>>>><"), end="\n\n", flush=True)


def _bounds(questions: list[Question], reached: list[Reached]) -> tuple[str, str]:
    """Return the mean gap, and the mean lower bound on the excess."""
    if any(one.lower_bound is None or one.answer is None for one in reached):
        return "", ""
    gaps = [one.answer / one.lower_bound - 1 for one in reached]
    excesses = []
    for question, one in zip(questions, reached, strict=True):
        floor = sum(1 << weight for weight in question.instance.graph.required_weights)
        excesses.append(one.lower_bound - floor)
    return f"{fmean(gaps):.1%}", f"{fmean(excesses):,.0f}"


def reduced(options: argparse.Namespace) -> None:
    race = Race(samples.reduced(options.seed), options.limit)
    for engine in ("sat", "smt"):
        race.enter(engine, [engine])
    race.enter("best peer", options.peers)
    show(race)


def reductions(options: argparse.Namespace) -> None:
    """Decide the no-instances of other people's reductions. A time-out counts as the limit."""
    sizes = textbook.TUNED | textbook.HELD_OUT
    seeds = range(options.seed, options.seed + options.seeds)
    engines = ("sat", "sat --raw", "smt", "smt --raw")
    with tempfile.TemporaryDirectory() as folder:
        earlier = unpack(options.revision, Path(folder))
        for make, n in sizes.items():
            name = f"{make.__name__} {n}"
            questions = [Question(name, f"{name}, seed {seed}", make(n, seed)) for seed in seeds]
            race = Race(questions, options.limit)
            for engine in engines:
                race.enter(engine, [engine])
                race.enter(f"{engine}, {options.revision}", [engine], earlier)
            race.enter("CP-SAT", ["cp-sat owners", "cp-sat partition"])
            rows = []
            for contender, reached in race.reached.items():
                seconds = [race.limit if one.seconds is None else one.seconds for one in reached]
                late = sum(one.seconds is None for one in reached)
                rows.append((contender, f"{fmean(seconds):.2f}", f"{max(seconds):.2f}", late))
            header = (name, "mean, s", "most, s", "time-outs")
            print(table(header, rows, "<>>>"), end="\n\n", flush=True)


def _race(questions: list[Question], options: argparse.Namespace) -> Race:
    """Run `auto`, then `auto` at another revision, and then the peers."""
    chosen = [one for one in questions if one.group.split()[0] in options.families]
    race = Race(chosen, options.limit)
    race.enter("auto", ["auto"])
    with tempfile.TemporaryDirectory() as folder:
        race.enter(options.revision, ["auto"], unpack(options.revision, Path(folder)))
    if options.peers:
        show(race)  # the peers take much longer
        race.enter("best peer", options.peers)
    show(race)
    return race


def general(options: argparse.Namespace) -> None:
    race = _race(samples.general(options.seed, options.seeds), options)
    if options.plot:
        plot(race, options.plot)


def large(options: argparse.Namespace) -> None:
    """Sizes at which a bound by counting or by search stalls."""
    questions = []
    for family, n in families.LARGE:
        for seed in range(options.seed, options.seed + options.seeds):
            instance = families.make(family, n, seed)
            questions.append(Question(f"{family} {n}", f"{family} {n}, seed {seed}", instance))
    _race(questions, options)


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
    for name, dashes in (("auto", "-"), ("best peer", "--")):
        seconds = [reached.seconds for reached in race.reached[name]]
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


def growth(options: argparse.Namespace) -> None:
    """Compare the time and the memory of a command at two sizes, of which one is tenfold."""
    rows = []
    for make, size in ((samples.triangles, 4000), (samples.star, 2000), (samples.wide, 2000)):
        measured: dict[str, list[Used]] = {}
        for count in (size, 10 * size):
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, "instance.json")
                proof = Path(folder, "proof")
                save(make(count, options.seed), file)
                commands = {
                    "solve": ["solve", file, "--certificate", proof],
                    "check": ["check", proof],
                }
                if make is samples.wide:  # it has no proof, so ask for the first covering
                    commands = {"decide": ["decide", file, "--budget", "2^300"]}
                for name, words in commands.items():
                    measured.setdefault(name, []).append(whole(*words))
        for name, (small, large) in measured.items():
            seconds = (small.seconds, large.seconds, large.seconds / small.seconds)
            memory = (small.megabytes, large.megabytes, large.megabytes / small.megabytes)
            cells = [f"{value:.1f}" for value in (*seconds, *memory)]
            rows.append((f"{make.__name__} {size:,}, then x10", name, *cells))
    print(table(("", "", "s", "then", "ratio", "MB", "then", "ratio"), rows, "<<>>>>>>"))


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


BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (general, large, anytime, reduced, reductions, proteins, growth, released)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--seed", type=int, default=100, help="engines were tuned on lower ones")
    parser.add_argument("--seeds", type=int, default=3, help="instances of each family and size")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each question")
    parser.add_argument("--revision", default="HEAD", help="the revision to compare with")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PROVERS)
    parser.add_argument("--families", nargs="+", default=list(families.FAMILIES))
    parser.add_argument("--plot", type=Path, help="draw general instances solved against time")
    options = parser.parse_args()
    for name in options.only:
        BENCHMARKS[name](options)


if __name__ == "__main__":
    main()
