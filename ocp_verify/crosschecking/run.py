"""A whole cross-check: try the cases, and then shrink the smallest fault of each kind."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from ocp_verify.crosschecking.cases import Case
from ocp_verify.crosschecking.faults import Faults, Watchers
from ocp_verify.crosschecking.function import command_for_file, in_a_fork
from ocp_verify.crosschecking.launch import Program, as_command, parse_command
from ocp_verify.crosschecking.options import CrosscheckOptions
from ocp_verify.crosschecking.results import CrosscheckInterrupted, CrosscheckResult
from ocp_verify.crosschecking.saving import OutFolder
from ocp_verify.crosschecking.scores import LaterCases, Scores
from ocp_verify.crosschecking.trials import SolverUnderTest, Trial, TryAll, in_one_process, trials
from ocp_verify.model.display import plural
from ocp_verify.workers import janitor

MAX_TIMEOUTS = 3
"""Generated cases only grow, so after this many time-outs the rest are not run."""
MEDIUM_SECONDS = 20
"""The medium cases end once the solver has spent this long on them."""


def crosscheck(request: CrosscheckOptions, watchers: Watchers) -> CrosscheckResult:
    with ExitStack() as stack:
        out = stack.enter_context(closing(OutFolder(request.out)))
        solver = SolverUnderTest(
            _program(request, lambda: stack.enter_context(janitor.scratch_folder())),
            request.limits,
            request.patterns,
            request.heuristic,
            request.decide,
            request.allow_unknown,
            request.jobs,
        )
        run = _Run(request, solver, out, watchers)
        try:
            run.try_the_cases()
            run.faults.shrink_all()
        except KeyboardInterrupt:
            raise CrosscheckInterrupted(run.result(interrupted=True)) from None
        return run.result(interrupted=False)


def _program(request: CrosscheckOptions, new_folder: Callable[[], Path]) -> Program:
    given = request.solver
    if callable(given):
        return partial(in_a_fork, given)
    if request.is_function:
        return partial(as_command, command_for_file(given, new_folder()))
    return partial(as_command, parse_command(given))


class _Run:
    def __init__(
        self,
        request: CrosscheckOptions,
        solver: SolverUnderTest,
        out: OutFolder,
        watchers: Watchers,
    ) -> None:
        self._request = request
        self._solver = solver
        self._out = out
        self._progress = watchers.progress
        self._scores = Scores()
        self._larger = LaterCases("larger")
        self._medium = LaterCases("medium")
        self._stopped_early = False
        self.faults = Faults(request, solver, out, watchers, self._scores.kinds.total)

    def try_the_cases(self) -> None:
        request = self._request
        self._try_the_first_cases()
        if request.has_later_cases and self._is_passing():
            self._try_later(self._larger, request.larger_cases(), seconds=float("inf"))
        if request.has_later_cases and self._is_passing():
            self._try_later(self._medium, request.medium_cases(), seconds=MEDIUM_SECONDS)

    def _trials(self, cases: Iterator[Case], stack: ExitStack) -> Iterator[Trial]:
        try_all: TryAll = partial(trials, self._solver)
        if self._request.is_function:
            try_all = stack.enter_context(in_one_process(self._solver))
        return stack.enter_context(closing(try_all(cases)))

    def _try_the_first_cases(self) -> None:
        scores = self._scores
        with ExitStack() as stack:
            for trial in self._trials(self._request.first_cases(), stack):
                scores.add(trial)
                if trial.verdict.is_fault:
                    self.faults.add(trial)
                self._progress(scores.kinds.total(), f"{plural(len(self.faults), 'kind')} of fault")
                if scores.kinds["timeout"] >= MAX_TIMEOUTS and not self._request.files:
                    self._stopped_early = True
                    return

    def _try_later(self, later: LaterCases, cases: Iterator[Case], *, seconds: float) -> None:
        """Try cases up to the first that is not right. A right solver may be too slow for them."""
        with ExitStack() as stack:
            for trial in self._trials(cases, stack):
                if trial.verdict.kind != "right":
                    self._end(later, trial)
                    return
                later.right += 1
                self._scores.add_accepted(trial)
                self._progress(
                    self._scores.kinds.total(), plural(later.right, f"{later.name} case")
                )
                seconds -= trial.run.seconds
                if seconds <= 0:
                    later.ended = f"the solver had spent {MEDIUM_SECONDS} s on them"
                    return

    def _end(self, later: LaterCases, trial: Trial) -> None:
        verdict = trial.verdict
        edges, labels, _ = trial.case.size
        reason = "its answer is wrong" if verdict.is_wrong else verdict.reason or "it says unknown"
        later.ended = f"on a case of {edges} edges and {labels} labels, {reason}"
        # A solver may refuse a large case, unless it claims that size. It may not corrupt memory.
        claims_its_size = self._request.capacity.max_labels is not None
        is_crash = verdict.kind == "crash"
        if verdict.is_wrong or (is_crash and (claims_its_size or trial.run.is_memory_fault)):
            later.is_faulty = True
            self.faults.add(trial)
        elif is_crash:
            self.faults.add_excused_crash(trial, later.name)
        elif verdict.kind == "unjudged" and trial.case.exact and trial.case.exact.reason:
            self._scores.unjudged.append(f"{trial.case.origin}: {verdict.reason}")

    def _is_passing(self) -> bool:
        return self._counts().ok

    def _counts(self) -> CrosscheckResult:
        scores = self._scores
        return CrosscheckResult(
            cases=scores.kinds.total(),
            right=scores.kinds["right"],
            declined=scores.kinds["declined"],
            faults=self.faults.saved(),
            unjudged=(*scores.unjudged, *self.faults.unjudged),
            solver_errors=tuple(scores.solver_errors),
            stopped_early=self._stopped_early,
            allow_unknown=self._request.allow_unknown,
            gaps=tuple(scores.gaps),
            orders_costed=scores.checked["order"],
            models_checked=scores.checked["model"],
            larger_cases=self._larger.right,
            growth_ended=self._larger.ended,
            medium_cases=self._medium.right,
            medium_ended=self._medium.ended,
            faulty_later=next((x.name for x in (self._larger, self._medium) if x.is_faulty), None),
            excused_crashes=tuple(self.faults.excused_crashes),
            complaints=tuple(scores.complaints),
            coverage=scores.coverage,
        )

    def result(self, *, interrupted: bool) -> CrosscheckResult:
        worst = self._scores.worst
        worst_case = self._out.save_worst_case(worst) if worst else None
        earlier = self._out.earlier_faults()
        return replace(
            self._counts(), worst_case=worst_case, earlier_faults=earlier, interrupted=interrupted
        )
