"""A whole cross-check: make the cases, try them, then shrink and save a fault of each kind."""

import json
import shlex
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ocp_verify.crosschecking import cases as making
from ocp_verify.crosschecking.cases import SUFFIXES, Case
from ocp_verify.crosschecking.families import FAMILIES, MIN_EDGES
from ocp_verify.crosschecking.launch import Limits, parse_command
from ocp_verify.crosschecking.reading import Patterns, compile_pattern
from ocp_verify.crosschecking.shrink import shrink
from ocp_verify.crosschecking.trials import Solver, Trial, trials
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import write_file, writing
from ocp_verify.model.costs import exact_or_none
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.solving.export import FORMULAS
from ocp_verify.workers import check_timeout, job_count

MAX_TIMEOUTS = 3
"""Generated cases only grow, so after this many time-outs the rest are not run."""


@dataclass(frozen=True)
class Request:
    command: str
    files: Sequence[str] = ()
    format: str | None = None
    families: Sequence[str] = tuple(FAMILIES)
    count: int = 200
    seed: int = 0
    max_edges: int = 8
    decide: bool = False
    heuristic: bool = False
    cost_pattern: str | None = None
    order_pattern: str | None = None
    limits: Limits = field(default_factory=Limits)
    jobs: int | None = None
    encoding: str | None = None
    out: Path | None = None


@dataclass(frozen=True)
class Fault:
    """The smallest case of one kind of fault, shrunk. `count` is how many cases failed so."""

    kind: str
    count: int
    reason: str
    origin: str
    file: str
    original: str
    edges: int
    labels: int
    replay: str


@dataclass
class Report:
    verdicts: Counter[str] = field(default_factory=Counter)
    faults: list[Fault] = field(default_factory=list)
    unjudged: list[str] = field(default_factory=list)
    gaps: list[tuple[Fraction, int]] = field(default_factory=list)
    """(cost, optimum) for each accepted answer to an optimisation question."""
    stopped_early: bool = False

    @property
    def ok(self) -> bool:
        return self.verdicts["right"] > 0 and not self.faults and not self.unjudged


def crosscheck(request: Request, progress: Callable[[int, str], None] = lambda *_: None) -> Report:
    solver = _solver(request)
    if request.out:
        with writing(request.out):
            request.out.mkdir(parents=True, exist_ok=True)
    report = Report()
    smallest: dict[str, Trial] = {}
    with closing(trials(solver, _cases(request, solver))) as results:
        for trial in results:
            verdict, exact = trial.verdict, trial.case.exact
            report.verdicts[verdict.kind] += 1
            if verdict.is_fault:
                known = smallest.setdefault(verdict.kind, trial)
                smallest[verdict.kind] = min(known, trial, key=lambda one: one.case.size)
            elif verdict.kind == "unjudged":
                report.unjudged.append(verdict.reason)
            elif verdict.cost is not None and exact and exact.cost is not None:
                report.gaps.append((verdict.cost, exact.cost))
            progress(report.verdicts.total(), f"{len(smallest)} kinds of fault")
            if report.verdicts["timeout"] >= MAX_TIMEOUTS and not request.files:
                report.stopped_early = True
                break
    if smallest:
        out = request.out or Path(tempfile.mkdtemp(prefix="ocp-verify-"))
        for kind, trial in smallest.items():
            progress(report.verdicts.total(), f"shrinking: {kind}")
            shrunk = shrink(solver, trial)
            report.faults.append(_save(request, out / kind, trial, shrunk, report.verdicts[kind]))
    return report


def _solver(request: Request) -> Solver:
    limits = request.limits
    check_timeout(limits.seconds)
    for option, value, least in (
        ("--count", request.count, 1),
        ("--max-edges", request.max_edges, MIN_EDGES),
        ("--memory", limits.memory_mib, 1),
        ("--max-output", limits.output_mib, 1),
    ):
        if value < least:
            raise InputError(f"{option} is {value}; it must be at least {least}")
    for noun, names, known in (
        ("format", [request.format or "json"], SUFFIXES),
        ("family", request.families, FAMILIES),
    ):
        for name in names:
            if name not in known:
                raise InputError(f"{quote(name)} is no {noun}; {suggest(name, known)}")
    patterns = Patterns(
        compile_pattern("--cost-pattern", request.cost_pattern),
        compile_pattern("--order-pattern", request.order_pattern),
    )
    if request.format in FORMULAS and (patterns or request.heuristic):
        raise InputError(
            f"--format {request.format} asks yes or no: it takes no pattern and no --heuristic"
        )
    return Solver(
        parse_command(request.command), limits, patterns, request.heuristic, job_count(request.jobs)
    )


def _cases(request: Request, solver: Solver) -> Iterator[Case]:
    cases = [making.from_file(file, request.format, request.encoding) for file in request.files]
    cases = cases or making.generated(
        request.families,
        request.format or "json",
        count=request.count,
        seed=request.seed,
        max_edges=request.max_edges,
        feasible=bool(solver.patterns),  # patterns have no way to say "infeasible"
    )
    if not cases:
        raise InputError(f"these families have no case that --format {request.format} can say")
    if request.decide and any(case.format == "nmr" for case in cases):
        raise InputError(
            "--decide needs a budget, which a .nmr file cannot hold; use --format json"
        )
    for index, case in enumerate(cases):
        if case.instance.budget is None and (request.decide or case.format in FORMULAS):
            case = making.solved(case)
            for below in (False, True) if request.files else (index % 2 == 1,):
                yield making.at_the_threshold(case, below=below)
        else:
            yield case


def _save(request: Request, folder: Path, original: Trial, shrunk: Trial, count: int) -> Fault:
    with writing(folder):
        folder.mkdir(exist_ok=True)
    first, file = _save_trial(folder, "original", original), _save_trial(folder, "shrunk", shrunk)
    limits = request.limits
    words = [
        "ocp-verify",
        "crosscheck",
        "--solver",
        request.command,
        "--format",
        shrunk.case.format,
    ]
    for option, value, default in (
        ("--cost-pattern", request.cost_pattern, None),
        ("--order-pattern", request.order_pattern, None),
        ("--timeout", limits.seconds, Limits.seconds),
        ("--memory", limits.memory_mib, Limits.memory_mib),
        ("--max-output", limits.output_mib, Limits.output_mib),
    ):
        words += [option, str(value)] * (value != default)
    replay = shlex.join([*words, *["--heuristic"] * request.heuristic, str(file.absolute())])
    write_file(folder / "replay.sh", f"#!/bin/sh\ncd {shlex.quote(str(Path.cwd()))} && {replay}\n")
    edges, labels, _ = shrunk.case.size
    verdict = shrunk.verdict
    return Fault(
        verdict.kind,
        count,
        verdict.reason,
        original.case.origin,
        str(file),
        str(first),
        edges,
        labels,
        replay,
    )


def _save_trial(folder: Path, stem: str, trial: Trial) -> Path:
    """Write the input, what the solver printed and the right answer. Return the instance file."""
    case, exact = trial.case, trial.case.exact
    path = folder / f"{stem}{SUFFIXES[case.format]}"
    write_file(path, case.text)
    if case.format in FORMULAS:
        path = path.with_suffix(".json")
        write_file(path, instance_json.dumps(case.instance))
    write_file(folder / f"{stem}.stdout", trial.run.stdout)
    write_file(folder / f"{stem}.stderr", trial.run.stderr)
    if exact:
        answer = {"status": exact.status, "cost": exact_or_none(exact.cost), "order": exact.order}
        write_file(folder / f"{stem}.answer", json.dumps(answer) + "\n")
    return path
