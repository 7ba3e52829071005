"""Check that `build` gives the same images a second time. See examining/second_build.py."""

from contextlib import closing
from dataclasses import replace

from ocp_verify.model.errors import InputError, SetupError, known_to_exist
from ocp_verify.reductions.protocol import Source, rank
from ocp_verify.sweep.examining.second_build import Rebuilt
from ocp_verify.sweep.outcomes import Outcome, undecided
from ocp_verify.sweep.results import CheckRow, SweepResult
from ocp_verify.sweep.running.backends import Local, Settings
from ocp_verify.sweep.running.passes.later_pass import Pass
from ocp_verify.sweep.running.user_code import UserCodeChecks
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.workers import Ended, Pool


class SecondBuilds(Pass):
    _smallest_unstable: Source | None = None

    @property
    def _user_code(self) -> UserCodeChecks:
        return known_to_exist(self.ledger.user_code, "the user's code")

    def applies(self) -> bool:
        return self.ledger.user_code is not None

    def run(self) -> None:
        ledger = self.ledger
        ledger.here.pool.close()
        second_build = self._user_code.second_build
        _, hash_seed = hash_seeds()
        settings = Settings(ledger.conditions.timeout, ())  # the engines are seldom needed
        with closing(Pool(forked=second_build.is_forked, hash_seed=hash_seed)) as pool:
            ledger.backend = Local(pool, ledger.conditions.jobs)
            tasks = reversed(ledger.examined)
            ends = ledger.backend.run(second_build.run, tasks, settings, ledger.is_over)
            with closing(ends):
                for first, ended in ends:
                    self._receive(first, ended)
                    if not ledger.goes_on:
                        break

    def _receive(self, first: Outcome, ended: Ended[Rebuilt]) -> None:
        """If the second image is a counterexample or undecided, count it in place of the first."""
        ledger = self.ledger
        if ended.value:
            self._count(first, ended.value)
        error = ended.error
        if isinstance(error, InputError) and not isinstance(error, SetupError):
            error = InputError(f"{self._user_code.second_build.circumstances}, {ended.reason}")
        ledger.note_end(first.cell, first.key, error)
        if ended.value and ended.value.counterexample and not ledger.contradiction:
            outcome = ended.value.counterexample
            if ledger.folder:
                ledger.folder.put(outcome)
        elif ended.reason and not first.failure:
            outcome = undecided(first.cell, first.key, f"in the second build, {ended.reason}")
            if ledger.folder:
                ledger.folder.keep_stored_row()
        else:
            return
        ledger.tally.withdraw(first)
        ledger.count(outcome)

    def _count(self, first: Outcome, rebuilt: Rebuilt) -> None:
        self._user_code.note(rebuilt.reads)
        self.seconds += rebuilt.seconds
        if not rebuilt.differs:
            self.passed += 1
            return
        self.failed += 1
        source = self.ledger.plan.problem.parse(first.cell, first.key)
        self._smallest_unstable = min(source, self._smallest_unstable or source, key=rank)

    def row(self, result: SweepResult) -> CheckRow:
        title = "a second build gives the same image"
        method = "built alone, in another process"
        due = self.ledger.examined.size
        return CheckRow(title, self.passed, due, method, self.failed, self.seconds)

    def added_to(self, result: SweepResult) -> SweepResult:
        return replace(
            result,
            rebuilt=self.passed + self.failed,
            unstable=self.failed,
            smallest_unstable=self._smallest_unstable,
            rebuilt_in_a_fork=self._user_code.second_build.is_forked,
        )
