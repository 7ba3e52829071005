"""What a sweep does only for a user's code, which may behave differently from call to call."""

from contextlib import closing
from dataclasses import replace

from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.examining.second_build import SecondBuild
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.running import cluster_sample
from ocp_verify.sweep.running.backends import Local, Settings
from ocp_verify.sweep.running.conditions import Clock
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.storage.evidence import Evidence, ModuleVersions


class UserCodeChecks:
    """Notes the files that the code reads, and compares a cluster's copy with the original."""

    def __init__(
        self, second_build: SecondBuild, sources: Range, evidence: Evidence | None
    ) -> None:
        self.second_build = second_build
        self._sources = sources
        self._evidence = evidence
        self._modules = ModuleVersions()
        self._sample: dict[str, Outcome] | None = None
        """What the original code gave on this machine, if a cluster runs a copy of it."""
        self._copy_compared = 0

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

    def added_to(self, result: SweepResult) -> SweepResult:
        return replace(result, copy_compared=None if self._sample is None else self._copy_compared)
