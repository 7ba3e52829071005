"""Try a solver on a stream of cases, with verdicts in the order of the cases."""

import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from ocp_verify.crosschecking.cases import SUFFIXES, Case, solved
from ocp_verify.crosschecking.formulas import judge_formula
from ocp_verify.crosschecking.judge import Verdict, judge
from ocp_verify.crosschecking.launch import Launched, Limits, Program, Resident, Run
from ocp_verify.formats.files import write_file
from ocp_verify.formats.solver_output import Patterns, UnreadableError, read_output
from ocp_verify.model.errors import known_to_exist, quote
from ocp_verify.solving.export import FORMULAS
from ocp_verify.workers import describe_exit

_NORMAL_EXITS = (0, 10, 20, 30)
_WRONG_ORDERS = ("invalid_covering", "cost_mismatch")


@dataclass(frozen=True)
class SolverUnderTest:
    program: Program
    limits: Limits
    patterns: Patterns
    heuristic: bool
    decide: bool
    allow_unknown: bool
    jobs: int


@dataclass(frozen=True)
class Trial:
    case: Case
    run: Run
    verdict: Verdict


def trials(solver: SolverUnderTest, cases: Iterable[Case]) -> Generator[Trial, None, None]:
    """Run each case in a new process. Closing the generator ends those that still run."""
    stop = threading.Event()
    free_jobs = threading.Semaphore(solver.jobs)
    running: deque[tuple[Case, Future[Run]]] = deque()

    def finish() -> Trial:
        case, future = running.popleft()
        return Trial(case, future.result(), _verdict(solver, case, future.result()))

    with ThreadPoolExecutor(solver.jobs) as pool:
        try:
            for case in map(solved, cases):
                free_jobs.acquire()
                write_case = partial(write_file, content=case.text)
                launched = Launched(solver.program, _file_name(case), write_case)
                future = pool.submit(launched.finish, solver.limits, stop)
                future.add_done_callback(lambda _: free_jobs.release())
                running.append((case, future))
                if len(running) > solver.jobs:
                    yield finish()
            while running:
                yield finish()
        finally:
            stop.set()


def trials_in_one_process(
    solver: SolverUnderTest, cases: Iterable[Case]
) -> Generator[Trial, None, None]:
    """Give a Python solver one case after another, so that its state and its randomness show."""
    with closing(Resident(solver.program)) as resident:
        for case in map(solved, cases):
            run = resident.run(_file_name(case), case.text, solver.limits)
            yield Trial(case, run, _verdict(solver, case, run))


def _file_name(case: Case) -> str:
    return "instance" + SUFFIXES[case.format]


def _verdict(solver: SolverUnderTest, case: Case, run: Run) -> Verdict:
    limits = solver.limits
    if run.exceeded == "time":
        return Verdict("timeout", f"it did not finish within {limits.seconds:g} s")
    if run.exceeded == "memory":
        return Verdict("crash", f"it used more than {limits.memory_mib} MiB of memory")
    if run.exceeded == "output":
        return Verdict("unreadable_output", f"it printed more than {limits.output_mib} MiB")
    try:
        verdict = _judged(solver, case, run.stdout)
        # A general solver is known by its status line. An OCP solver may exit oddly on giving up.
        excused = run.status > 0 and (case.format in FORMULAS or verdict.kind == "declined")
    except UnreadableError as error:
        verdict = Verdict("unreadable_output", f"{_printed(run)}: {error}")
        excused = False
    errors = run.stderr.strip().splitlines()
    if verdict.kind == "declined":  # the cause is often an error in reading the input
        errors = errors or [line for line in run.stdout.splitlines() if "error" in line.lower()]
        if errors:
            verdict = replace(verdict, reason=f"it says unknown, and prints {quote(errors[-1])}")
    if run.status in _NORMAL_EXITS or excused:
        return verdict
    reason = f"it ended with {describe_exit(run.status)}"
    if errors:
        reason += f": {quote(errors[-1])}"
    return Verdict("crash", reason)


def _judged(solver: SolverUnderTest, case: Case, output: str) -> Verdict:
    instance = case.instance
    exact = known_to_exist(case.exact, "the exact answer")
    if exact.status == "unknown":
        return Verdict("unjudged", str(exact.reason))
    if case.format in FORMULAS:
        budget = known_to_exist(instance.budget, "the budget")
        satisfiable = exact.cost is not None and exact.cost <= budget
        return judge_formula(case.format, case.text, satisfiable, output)

    def counting_from(first_row: int) -> Verdict:
        said = read_output(output, solver.patterns, instance.edge_numbers, case.rows, first_row)
        return judge(instance, exact.cost, said, heuristic=solver.heuristic, decide=solver.decide)

    verdict = counting_from(1)
    if not verdict.is_fault:
        return verdict
    try:
        from_zero = counting_from(0)
    except UnreadableError:
        return verdict
    if from_zero.kind not in (verdict.kind, *_WRONG_ORDERS):
        hint = "its order would fit if edges counted from 0, but they count from 1"
        return replace(verdict, reason=f"{verdict.reason}; {hint}")
    return verdict


def _printed(run: Run) -> str:
    """Quote the end of the output, where an answer would be."""
    text = run.stdout.strip()
    where = ""
    if not text:
        text = run.stderr.strip()
        where = " on standard error"
    if not text:
        return "it printed nothing"
    if len(text) > 80:
        text = "..." + text[-77:]
    return f"it printed {quote(text)}{where}"
