"""A whole cross-check: make the cases, try them, then shrink and save a fault of each kind."""

import os
import shlex
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ocp_verify.crosschecking import cases as making
from ocp_verify.crosschecking.cases import SUFFIXES, Case
from ocp_verify.crosschecking.families import FAMILIES, USUAL_MAX_EDGES
from ocp_verify.crosschecking.function import (
    Function,
    command_for_copy,
    command_for_file,
    in_a_fork,
)
from ocp_verify.crosschecking.judge import Verdict
from ocp_verify.crosschecking.launch import Limits, Program, as_command, parse_command
from ocp_verify.crosschecking.results import CrosscheckResult, Fault
from ocp_verify.crosschecking.saving import save, save_erratic, save_worst_case
from ocp_verify.crosschecking.scores import Scores
from ocp_verify.crosschecking.shrink import shrink
from ocp_verify.crosschecking.trials import SolverUnderTest, Trial, trials, trials_in_one_process
from ocp_verify.formats.files import PathLike, writing
from ocp_verify.formats.solver_output import Patterns
from ocp_verify.model.display import plural
from ocp_verify.model.errors import FORK_ADVICE, InputError, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.shipping.code import POOL_PACKAGES, names_a_file
from ocp_verify.solving.export import FORMULAS
from ocp_verify.workers import janitor

MAX_TIMEOUTS = 3
"""Generated cases only grow, so after this many time-outs the rest are not run."""

Progress = Callable[[int, str], None]


@dataclass(frozen=True, kw_only=True)
class CrosscheckOptions:
    solver: str | Function
    files: Sequence[PathLike | Instance]
    format: str | None
    families: Sequence[str] | None
    count: int
    seed: int
    max_edges: int | None
    decide: bool
    heuristic: bool
    allow_unknown: bool
    patterns: Patterns
    limits: Limits
    jobs: int
    encoding: str | None
    out: Path | None

    @property
    def has_larger_cases(self) -> bool:
        return not self.files and self.families is None and self.max_edges is None


def crosscheck(request: CrosscheckOptions, progress: Progress) -> CrosscheckResult:
    _check_options(request)
    out = request.out or janitor.new_folder()
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
    result = None
    try:
        result = _crosscheck(request, out, progress)
        return result
    finally:
        has_saved_cases = result is not None and (result.faults or result.worst_case)
        if request.out is None and has_saved_cases:
            janitor.forget(str(out))
        elif request.out is None:
            janitor.remove_folder(out)


def _crosscheck(request: CrosscheckOptions, out: Path, progress: Progress) -> CrosscheckResult:
    given = request.solver
    if callable(given):
        program: Program = partial(in_a_fork, given)
    elif _is_function(given):
        program = partial(as_command, command_for_file(given, out))
    else:
        program = partial(as_command, parse_command(given))
    solver = SolverUnderTest(
        program,
        request.limits,
        request.patterns,
        request.heuristic,
        request.decide,
        request.allow_unknown,
        request.jobs,
    )
    scores = Scores()
    try_all = partial(trials_in_one_process if _is_function(given) else trials, solver)
    stopped_early = _score(try_all(_cases(request)), scores, progress, may_stop=not request.files)
    if request.has_larger_cases and _result(request, scores, stopped_early).ok:
        larger = making.larger(request.format or "json", request.seed)
        _score_larger(try_all(_as_asked(request, larger, are_few=True)), scores, progress)
    faults = []
    for kind, trial in scores.smallest.items():
        progress(scores.kinds.total(), f"shrinking: {kind}")
        count = scores.faults[kind]
        fault = _investigate(request, solver, trial, count, out)
        if fault is None:
            reason = (
                f"{trial.case.origin}: {trial.verdict.reason}, but no copy of it fails in that way"
            )
            scores.unjudged += [f"{reason}. {FORK_ADVICE}"] * count
        else:
            faults.append(fault)
    worst_case = save_worst_case(out, scores.worst) if scores.worst else None
    result = _result(request, scores, stopped_early)
    return replace(result, faults=tuple(faults), worst_case=worst_case)


def _score(
    results: Generator[Trial, None, None], scores: Scores, progress: Progress, *, may_stop: bool
) -> bool:
    """Count the trials, and return whether time-outs stopped that early."""
    with closing(results):
        for trial in results:
            scores.add(trial)
            progress(scores.kinds.total(), f"{plural(len(scores.smallest), 'kind')} of fault")
            if may_stop and scores.kinds["timeout"] >= MAX_TIMEOUTS:
                return True
    return False


def _score_larger(
    results: Generator[Trial, None, None], scores: Scores, progress: Progress
) -> None:
    with closing(results):
        for trial in results:
            scores.add_larger(trial)
            progress(scores.kinds.total(), plural(scores.larger_cases, "larger case"))
            if scores.growth_ended:
                return


def _result(request: CrosscheckOptions, scores: Scores, stopped_early: bool) -> CrosscheckResult:
    """Return the counts. The faults are added once they have been shrunk and saved."""
    return CrosscheckResult(
        cases=scores.kinds.total(),
        right=scores.kinds["right"],
        declined=scores.kinds["declined"],
        faults=(),
        unjudged=tuple(scores.unjudged),
        solver_errors=tuple(scores.solver_errors),
        stopped_early=stopped_early,
        allow_unknown=request.allow_unknown,
        gaps=tuple(scores.gaps),
        orders_costed=scores.checked["order"],
        models_checked=scores.checked["model"],
        larger_cases=scores.larger_cases,
        growth_ended=scores.growth_ended,
        coverage=scores.coverage,
    )


def _investigate(
    request: CrosscheckOptions, solver: SolverUnderTest, trial: Trial, count: int, out: Path
) -> Fault | None:
    """Repeat a fault in a new process, shrink it and save it. None if forking caused it."""
    given = request.solver
    kind = trial.verdict.kind
    [again] = trials(solver, [trial.case])
    if not again.verdict.is_fault:
        command = given if isinstance(given, str) else None
        return save_erratic(solver, command, out / kind, trial, count, _case_options(request))
    if isinstance(given, str):
        return save(solver, given, out / kind, trial, shrink(solver, trial), count)
    may_be_the_fork = False
    if kind in ("crash", "timeout"):
        _, copied = _try_a_copy(given, solver, trial, out)
        may_be_the_fork = copied != trial.verdict
        failed_in_a_pool = any(f"/{name}/" in trial.run.stderr for name in POOL_PACKAGES)
        if (copied and not copied.is_fault) or (may_be_the_fork and failed_in_a_pool):
            return None
    shrunk = shrink(solver, trial)
    if may_be_the_fork:
        shrunk.cause = shrunk.cause or f"no copy of the function shows this fault. {FORK_ADVICE}"
    command, copied = _try_a_copy(given, solver, shrunk.trial, out)
    if copied is None or copied.kind != shrunk.trial.verdict.kind:
        command = None
    return save(solver, command, out / kind, trial, shrunk, count)


def _try_a_copy(
    function: Function, solver: SolverUnderTest, fault: Trial, out: Path
) -> tuple[str | None, Verdict | None]:
    """Run a copy of the function on a case, in a new Python. Return its command and the verdict."""
    try:
        words = command_for_copy(function, out)
    except InputError:  # it holds something that cannot be copied
        return None, None
    [again] = trials(replace(solver, program=partial(as_command, words)), [fault.case])
    return shlex.join(words), again.verdict


def _case_options(request: CrosscheckOptions) -> dict[str, object]:
    """Give the keywords of `crosscheck` that choose the cases of this run."""
    options: dict[str, object] = {"format": request.format, "encoding": request.encoding}
    if request.files:
        options["files"] = [
            file if isinstance(file, Instance) else os.path.abspath(file) for file in request.files
        ]
    else:
        if request.families:
            options["families"] = ",".join(request.families)
        options["count"] = request.count
        options |= {"seed": request.seed, "max_edges": request.max_edges}
    return {name: value for name, value in options.items() if value is not None}


def _check_options(request: CrosscheckOptions) -> None:
    for noun, names, known in (
        ("format", [request.format or "json"], SUFFIXES),
        ("family", request.families or (), FAMILIES),
    ):
        for name in names:
            if name not in known:
                raise InputError(
                    f"{quote(name)} is not a known {noun}; {suggest(str(name), known)}"
                )
    if request.format in FORMULAS and (request.patterns or request.heuristic):
        raise InputError(
            f"--format {request.format} asks yes or no: it takes no pattern and no --heuristic"
        )
    if not isinstance(request.solver, str) and not callable(request.solver):
        raise InputError(f"the solver is {quote(request.solver)}; give a command or a function")
    if _is_function(request.solver) and (request.format in FORMULAS or request.patterns):
        raise InputError(
            "a Python function is given an Instance, so it takes no formula and no pattern"
        )


def _is_function(solver: str | Function) -> bool:
    return callable(solver) or (names_a_file(solver) and "{}" not in solver)


def _cases(request: CrosscheckOptions) -> Iterator[Case]:
    cases = [
        making.given(file, place, request.format, request.encoding)
        for place, file in enumerate(request.files, 1)
    ]
    if not request.files:
        cases = making.generated(
            request.families,
            request.format or "json",
            count=request.count,
            seed=request.seed,
            max_edges=request.max_edges or USUAL_MAX_EDGES,
            feasible=bool(request.patterns),  # patterns have no way to say "infeasible"
        )
    if not cases:
        raise InputError(f"no case of these families can be written in --format {request.format}")
    if request.decide and any(case.format == "nmr" for case in cases):
        raise InputError(
            "--decide needs a budget, which a .nmr file cannot hold; use --format json"
        )
    return _as_asked(request, cases, are_few=bool(request.files))


def _as_asked(
    request: CrosscheckOptions, cases: Iterable[Case], *, are_few: bool
) -> Iterator[Case]:
    """Give each case a budget if the solver is asked yes or no, or two if the cases are few."""
    if request.decide or request.format in FORMULAS:
        return making.with_budgets(cases, both=are_few)
    return iter(cases)
