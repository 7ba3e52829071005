"""Try a solver on a stream of cases, with verdicts in the order of the cases."""

import re
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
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
_SMT_ERROR = re.compile(r"^\(error .*", re.MULTILINE)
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


TryAll = Callable[[Iterable[Case]], Generator[Trial, None, None]]


def trials(solver: SolverUnderTest, cases: Iterable[Case]) -> Generator[Trial, None, None]:
    """Run each case in a new process. Closing the generator ends those that still run."""
    stop = threading.Event()
    free_jobs = threading.Semaphore(solver.jobs)
    running: deque[tuple[Case, Future[Run]]] = deque()

    def finish() -> Trial:
        case, future = running.popleft()
        return _trial(solver, case, future.result())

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


@contextmanager
def in_one_process(solver: SolverUnderTest) -> Iterator[TryAll]:
    """Give a Python solver one case after another, so that its state and its randomness show."""

    def try_all(cases: Iterable[Case]) -> Generator[Trial, None, None]:
        for case in map(solved, cases):
            yield _trial(solver, case, resident.run(_file_name(case), case.text, solver.limits))

    with closing(Resident(solver.program)) as resident:
        yield try_all


def _trial(solver: SolverUnderTest, case: Case, run: Run) -> Trial:
    """Judge a run. No answer is called wrong until a second engine has confirmed the exact one."""
    verdict = _verdict(solver, case, run)
    if verdict.is_wrong and not case.is_confirmed:
        case = solved(replace(case, exact=None, is_confirmed=True))
        verdict = _verdict(solver, case, run)
    return Trial(case, run, verdict)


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
        is_known_by_its_output = case.format in FORMULAS and run.signal is None
        has_given_up = verdict.kind == "declined" and not run.is_memory_fault
        excused = run.status > 0 and (is_known_by_its_output or has_given_up)
    except UnreadableError as error:
        verdict = Verdict("unreadable_output", f"{_printed(run)}: {error}")
        excused = False
    errors = run.stderr.strip().splitlines()
    if verdict.kind == "declined":  # the cause is often an error in reading the input
        errors = errors or [line for line in run.stdout.splitlines() if "error" in line.lower()]
        if errors:
            verdict = replace(verdict, reason=f"it says unknown, and prints {quote(errors[-1])}")
    if run.status in _NORMAL_EXITS or excused:
        return replace(verdict, complaint=_complaint(run)) if verdict.kind == "right" else verdict
    reason = f"it ended with {describe_exit(run.status)}"
    if run.status > 0 and run.signal:
        reason += f", which is how a shell reports {describe_exit(-run.signal)}"
    if errors:
        reason += f": {quote(errors[-1])}"
    return Verdict("crash", reason)


def _complaint(run: Run) -> str:
    """Describe the signs of trouble that came with a right answer, if there are any."""
    signs = []
    if error := _SMT_ERROR.search(run.stdout):
        signs.append(f"prints {quote(error[0])}")
    if run.status not in _NORMAL_EXITS:
        signs.append(f"ends with {describe_exit(run.status)}")
    return f"it {' and '.join(signs)}" if signs else ""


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
