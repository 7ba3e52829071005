"""What a sweep does only for a user's code, which may behave differently from call to call."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

from ocp_verify.model.errors import InputError, SetupError
from ocp_verify.reductions.protocol import Cell, Source, rank
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.examining.offers import Offer, count_refusals, offers
from ocp_verify.sweep.examining.second_build import Rebuilt, SecondBuild
from ocp_verify.sweep.listing import PATIENCE, Range
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.running import cluster_sample
from ocp_verify.sweep.running.backends import Local, Settings
from ocp_verify.sweep.running.conditions import Clock
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.running.spool import Spool
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.sweep.storage.evidence import Evidence, ModuleVersions
from ocp_verify.workers import Ended, Pool, once


class UserCodeChecks:
    """Notes the files that the code reads, and runs it again to compare it with itself."""

    def __init__(
        self, second_build: SecondBuild, sources: Range, evidence: Evidence | None
    ) -> None:
        self._second_build = second_build
        self._sources = sources
        self._evidence = evidence
        self._modules = ModuleVersions()
        self._sample: dict[str, Outcome] | None = None
        """What the original code gave on this machine, if a cluster runs a copy of it."""
        self._copy_compared = 0
        self._refused_witnesses = 0
        self._rebuilt = 0
        self._unstable = 0
        self._smallest_unstable: Source | None = None

    def note(self, read: Reads | None, *, on_a_cluster: bool = False) -> None:
        """Take note of the files that the user's code has read in one process."""
        if read is None:
            return
        self._modules.add(read, on_a_cluster=on_a_cluster)
        if self._evidence and not on_a_cluster:
            self._evidence.add(read)

    def examine_sample(
        self, examiner: Examiner, here: Local, settings: Settings, seconds: float
    ) -> None:
        """Examine a few sources on this machine, for comparison with a cluster's outcomes."""
        self._sample = {}
        clock = Clock(min(seconds, cluster_sample.SAMPLE_SECONDS))
        jobs = cluster_sample.sample_jobs(self._sources)
        with closing(here.run(examiner.examine, jobs, settings, clock.has_run_out)) as ends:
            for _, ended in ends:
                outcome = ended.unless_bad_input().value
                if outcome is not None and not ended.reason:
                    self.note(outcome.reads)
                    self._sample[outcome.key] = outcome

    def receive(self, outcome: Outcome) -> Outcome:
        """Take note of a worker's outcome, and return the outcome that should count."""
        self.note(outcome.reads, on_a_cluster=self._sample is not None)
        if not self._sample or outcome.key not in self._sample:
            return outcome
        source = self._sources.problem.parse(outcome.cell, outcome.key)
        standing = cluster_sample.outcome_that_stands(source, self._sample[outcome.key], outcome)
        self._copy_compared += 1
        return standing

    def offer_witnesses(
        self, examined: Spool, here: Local, timeout: float | None, stop: Callable[[], bool]
    ) -> Generator[tuple[Cell, InputError], None, None]:
        """Test `is_witness` on the no-instances of a user's problem, and yield each fault."""
        problem = self._sources.problem
        if problem.is_built_in or self._sources.only:  # given sources have no known size
            return
        is_yes = {outcome.key: outcome.kind == "yes" for outcome in examined}
        tasks: list[Offer] = []
        for cell, keys in (self._sources.listed or {}).items():
            tasks += offers(cell, keys, is_yes)
        # A function may loop on a witness that it does not expect. That offer is not counted.
        settings = Settings(timeout or PATIENCE, ())
        count = once(partial(count_refusals, problem))
        with closing(here.run(count, tasks, settings, stop)) as ends:
            for offer, ended in ends:
                self._refused_witnesses += ended.value or 0
                if isinstance(ended.error, InputError):
                    yield offer.cell, ended.error

    def build_again(
        self,
        examined: Spool,
        jobs: int,
        timeout: float | None,
        stop: Callable[[], bool],
    ) -> Generator[tuple[Outcome, Ended[Rebuilt]], None, None]:
        """Run the second build, and yield how it ended for each outcome of the first."""
        second_build = self._second_build
        _, hash_seed = hash_seeds()
        settings = Settings(timeout, ())  # the engines are seldom needed
        with (
            closing(Pool(forked=second_build.is_forked, hash_seed=hash_seed)) as pool,
            closing(
                Local(pool, jobs).run(second_build.run, reversed(examined), settings, stop)
            ) as ends,
        ):
            for first, ended in ends:
                if ended.value:
                    self._count_rebuilt(first, ended.value)
                if isinstance(ended.error, InputError) and not isinstance(ended.error, SetupError):
                    reason = f"{second_build.circumstances}, {ended.reason}"
                    ended = replace(ended, error=InputError(reason))
                yield first, ended

    def _count_rebuilt(self, first: Outcome, rebuilt: Rebuilt) -> None:
        self.note(rebuilt.reads)
        self._rebuilt += 1
        if rebuilt.differs:
            source = self._sources.problem.parse(first.cell, first.key)
            self._unstable += 1
            self._smallest_unstable = min(source, self._smallest_unstable or source, key=rank)

    def added_to(self, result: SweepResult) -> SweepResult:
        return replace(
            result,
            copy_compared=None if self._sample is None else self._copy_compared,
            refused_witnesses=self._refused_witnesses,
            rebuilt=self._rebuilt,
            unstable=self._unstable,
            smallest_unstable=self._smallest_unstable,
            rebuilt_in_a_fork=self._second_build.is_forked,
        )
