"""The faults of a run. Each is shown and saved when it is found, and again whenever it shrinks."""

import shlex
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ocp_verify.crosschecking.function import PICKLE, Function, command_for_copy
from ocp_verify.crosschecking.judge import Verdict
from ocp_verify.crosschecking.launch import as_command
from ocp_verify.crosschecking.options import CrosscheckOptions
from ocp_verify.crosschecking.results import Fault
from ocp_verify.crosschecking.saving import OutFolder, save, save_erratic
from ocp_verify.crosschecking.shrink import Shrinker, Shrunk
from ocp_verify.crosschecking.trials import SolverUnderTest, Trial, in_one_process, trials
from ocp_verify.model.display import plural
from ocp_verify.model.errors import FORK_ADVICE, InputError
from ocp_verify.shipping.code import POOL_PACKAGES


class Watchers(NamedTuple):
    progress: Callable[[int, str], None]
    """Is called with the number of cases tried, and a short note."""
    announce: Callable[[str], None]
    """Is called with a sentence when a new kind of fault has been saved."""


class Faults:
    def __init__(
        self,
        request: CrosscheckOptions,
        solver: SolverUnderTest,
        out: OutFolder,
        watchers: Watchers,
        cases_tried: Callable[[], int],
    ) -> None:
        self._request = request
        self._solver = solver
        self._out = out
        self._watchers = watchers
        self._cases_tried = cases_tried
        self._command = request.solver if isinstance(request.solver, str) else None
        self._counts: Counter[str] = Counter()
        self._smallest: dict[str, Trial] = {}
        """For each kind of fault, the smallest case that was found."""
        self._saved: dict[str, Fault] = {}
        self.unjudged: list[str] = []
        """The faults that were withdrawn, since running in a fork caused them."""
        self.excused_crashes: list[Fault] = []

    def __len__(self) -> int:
        return len(self._saved)

    def saved(self) -> tuple[Fault, ...]:
        return tuple(replace(one, count=self._counts[kind]) for kind, one in self._saved.items())

    def add(self, trial: Trial) -> None:
        kind = trial.verdict.kind
        self._counts[kind] += 1
        known = self._smallest.get(kind)
        if known is None or trial.case.size < known.case.size:
            self._smallest[kind] = trial
            self._save(kind, Shrunk(trial), self._command)
        if known is None:
            found = f"{kind} on {trial.case.origin}: {trial.verdict.reason}"
            self._watchers.announce(f"found {found}. Saved as {self._saved[kind].file}")

    def add_excused_crash(self, trial: Trial, stage: str) -> None:
        """Save a crash that ends the larger or the medium cases, but is not a fault."""
        folder = self._out.folder(f"{stage}_crash")
        self.excused_crashes.append(save(self._solver, self._command, folder, trial, Shrunk(trial)))

    def _save(self, kind: str, shrunk: Shrunk, command: str | None) -> None:
        folder = self._out.folder(kind)
        self._saved[kind] = save(self._solver, command, folder, self._smallest[kind], shrunk)

    def shrink_all(self) -> None:
        for kind, trial in self._smallest.items():
            self._watchers.progress(self._cases_tried(), f"shrinking {kind}")
            if not self._run_alone(trial).verdict.is_fault:
                folder = self._out.folder(kind)
                whole_run = self._request.choice_of_cases()
                self._saved[kind] = save_erratic(
                    self._solver, self._command, folder, trial, whole_run
                )
            elif callable(self._request.solver):
                self._shrink_an_object(self._request.solver, trial)
            else:
                self._save(kind, self._shrink(trial), self._command)

    def _run_alone(self, trial: Trial) -> Trial:
        [again] = trials(self._solver, [trial.case])
        return again

    def _shrink(self, failing: Trial) -> Shrunk:
        """Shrink a fault. A function stays in one process, unless a new one then disagrees."""
        kind = failing.verdict.kind

        def on_smaller(shrunk: Shrunk) -> None:
            self._save(kind, shrunk, self._command)
            edges, labels, _ = shrunk.trial.case.size
            size = f"{plural(edges, 'edge')} and {plural(labels, 'label')}"
            self._watchers.progress(self._cases_tried(), f"shrinking {kind}: {size}")

        capacity = self._request.capacity
        if self._request.is_function:
            with in_one_process(self._solver) as try_all:
                shrunk = Shrinker(try_all, capacity, on_smaller).shrink(failing)
            if self._run_alone(shrunk.trial).verdict.kind == shrunk.trial.verdict.kind:
                return shrunk
            on_smaller(Shrunk(failing))
        return Shrinker(partial(trials, self._solver), capacity, on_smaller).shrink(failing)

    def _shrink_an_object(self, function: Function, trial: Trial) -> None:
        """Shrink the fault of a function that was given as itself, unless forking caused it."""
        kind = trial.verdict.kind
        may_be_the_fork = False
        if kind in ("crash", "timeout"):
            _, copied = self._try_a_copy(function, trial, kind)
            may_be_the_fork = copied != trial.verdict
            failed_in_a_pool = any(f"/{name}/" in trial.run.stderr for name in POOL_PACKAGES)
            if (copied and not copied.is_fault) or (may_be_the_fork and failed_in_a_pool):
                self._withdraw(trial)
                return
        shrunk = self._shrink(trial)
        if may_be_the_fork and not shrunk.cause:
            shrunk.cause = f"no copy of the function shows this fault. {FORK_ADVICE}"
        command, copied = self._try_a_copy(function, shrunk.trial, kind)
        if copied is None or copied.kind != shrunk.trial.verdict.kind:
            command = None
            (self._out.folder(kind) / PICKLE).unlink(missing_ok=True)
        self._save(kind, shrunk, command)

    def _withdraw(self, trial: Trial) -> None:
        kind = trial.verdict.kind
        reason = f"{trial.case.origin}: {trial.verdict.reason}, but no copy of it fails in that way"
        self.unjudged += [f"{reason}. {FORK_ADVICE}"] * self._counts[kind]
        del self._saved[kind]
        self._out.remove(kind)

    def _try_a_copy(
        self, function: Function, fault: Trial, kind: str
    ) -> tuple[str | None, Verdict | None]:
        """Run a copy of the function on a case, in a new Python. Give its command and verdict."""
        try:
            words = command_for_copy(function, self._out.folder(kind))
        except InputError:  # it holds something that cannot be copied
            return None, None
        [again] = trials(replace(self._solver, program=partial(as_command, words)), [fault.case])
        return shlex.join(words), again.verdict
