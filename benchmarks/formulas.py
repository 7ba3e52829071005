"""Compare the bit-vector formula, and the `smt` engine, with those of another revision.

Each side is timed by the processor time of the solver alone, on every coverable instance of the
default range. The two sides take turns, so that both meet the same machine.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import z3
from processes import ROOT, unpack, whole

from ocp_verify import reduce, save
from ocp_verify.reductions.choice import problem_named
from ocp_verify.reductions.protocol import classify
from ocp_verify.report.tables import table

CVC5_SECONDS = 5
EXPORT_ALL = """
import pathlib, sys, ocp_verify
for path in pathlib.Path(sys.argv[1]).glob("*.json"):
    ocp_verify.export(ocp_verify.load(path), path.with_suffix(sys.argv[2]), to="smtlib")
"""


def by_z3(logic: str, path: Path) -> tuple[str, float]:
    began = time.process_time()
    solver = z3.SolverFor(logic)
    solver.from_file(str(path))
    return str(solver.check()), time.process_time() - began


def by_cvc5(path: Path) -> tuple[str, float]:
    """It is asked to turn the whole formula into clauses at once, as Z3 does."""
    began = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    try:
        command = ["cvc5", "--bitblast=eager", path]
        done = subprocess.run(command, capture_output=True, text=True, timeout=CVC5_SECONDS)
        answer = done.stdout.split()[0]
    except subprocess.TimeoutExpired:
        answer = "time-out"
    return answer, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - began


SOLVERS = {
    "Z3, QF_FD": lambda path: by_z3("QF_FD", path),
    "Z3, QF_BV": lambda path: by_z3("QF_BV", path),
    "cvc5": by_cvc5,
}


def exports(earlier: Path, folder: Path) -> list[tuple[str, float, float]]:
    answers = {}
    for number, source in enumerate(problem_named("3-partition").sources((3, 20))):
        kind = classify(source)
        if kind != "no_uncoverable":
            path = folder / f"{number}.json"
            save(reduce(source), path)
            answers[path] = "sat" if kind == "yes" else "unsat"
    for code, suffix in ((earlier, ".then.smt2"), (ROOT, ".now.smt2")):
        subprocess.run([sys.executable, "-c", EXPORT_ALL, folder, suffix], cwd=code, check=True)
    rows = []
    for name, solve in SOLVERS.items():
        spent: Counter[str] = Counter()
        late: Counter[str] = Counter()
        for path, wanted in answers.items():
            for side in ("then", "now"):
                answer, seconds = solve(path.with_suffix(f".{side}.smt2"))
                if answer == "time-out":  # it counts with the time that it had used by then
                    late[side] += 1
                elif answer != wanted:
                    sys.exit(f"{name} says {answer} of {path.name}, {side}")
                spent[side] += seconds
        title = f"{len(answers)} exports, by {name}"
        if late:
            title += f" (time-outs: {late['then']} then, {late['now']} now)"
        rows.append((title, spent["then"], spent["now"]))
    return rows


def vertex_cover(earlier: Path) -> tuple[str, float, float]:
    file = ROOT / "cases" / "vertex_cover.py"
    command = ["verify", "--source", f"{file}:problem", "--reduction", f"{file}:reduction"]
    command += ["--max-size", "5", "--engine", "smt", "--jobs", "1"]
    then = whole(*command, code=earlier).core_seconds
    now = whole(*command).core_seconds
    return "Vertex Cover up to size 5, by smt", then, now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("revision")
    revision = parser.parse_args().revision
    with tempfile.TemporaryDirectory() as folder:
        earlier = unpack(revision, Path(folder, "earlier"))
        measured = [*exports(earlier, Path(folder)), vertex_cover(earlier)]
    rows = [
        (name, f"{then:.1f}", f"{now:.1f}", f"{then / now:.1f}") for name, then, now in measured
    ]
    print(table(("core seconds", revision, "now", "ratio"), rows, "<>>>"))


if __name__ == "__main__":
    main()
