"""Check the sources in other orders too, once the listed ones have passed.

Only hard no-instances test soundness, and small sizes have few of them. So the hard no-instances
of one cell share `HARD_NO_FACTOR` times the usual number of rearrangements. This depends on the
cell alone, so a larger range tries all that a smaller one does.

For example, with `--shuffles 3` every source gets 3 rearrangements, and the hard no-instances of
one cell share 60. If there are two of them, each gets 30. If there are a hundred, each still gets
3. The first is the reverse, and the others are random, but the same in every run.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ocp_verify.reductions.protocol import Cell
from ocp_verify.reductions.rearranging import rearrangements
from ocp_verify.sweep.listing import Chunk, Range
from ocp_verify.sweep.results import CheckRow, SweepResult
from ocp_verify.sweep.running.ledger import Jobs
from ocp_verify.sweep.running.passes.later_pass import Pass
from ocp_verify.sweep.running.spool import Spool

HARD_NO_FACTOR = 20


class Rearrangements(Pass):
    may_use_a_cluster = True

    def applies(self) -> bool:
        return self.ledger.sources.shuffles > 0

    def run(self) -> None:
        if not self.ledger.tally.counts().failed:  # the listed order should be mended first
            self.ledger.examine(self._jobs())

    def _jobs(self) -> Jobs:
        ledger = self.ledger
        count = 0
        for listed_key, chunk in rearranged_sources(ledger.sources, ledger.examined):
            count += len(chunk.keys)
            yield from ledger.jobs(chunk, listed_key)
            if not ledger.goes_on:
                return
        ledger.tally.rearranged = count

    def row(self, result: SweepResult) -> CheckRow:
        return CheckRow(
            "rearranged sources pass too",
            passed=result.shuffled - result.shuffled_failed,
            total=result.shuffled + result.shuffled_undecided,
            method=f"up to {result.shuffles:,} of each, and more of rare hard no-instances",
            failed=result.shuffled_failed,
            seconds=self.ledger.tally.rearranged_seconds,
        )


def rearranged_sources(sources: Range, examined: Spool) -> Iterator[tuple[str, Chunk]]:
    """Yield the key of each examined source, with those of its rearrangements."""
    hard_nos: Counter[Cell] = Counter()
    for outcome in examined:
        if outcome.kind == "no_hard":
            hard_nos[outcome.cell] += 1
    tried = {source.key for source in sources.only or ()}
    for outcome in examined:
        count = sources.shuffles
        if outcome.kind == "no_hard":
            count = max(count, count * HARD_NO_FACTOR // hard_nos[outcome.cell])
        source = sources.problem.parse(outcome.cell, outcome.key)
        others = rearrangements(source, sources.sorted_tuples)
        keys = (other.key for _, other in others if other.key not in tried)
        chosen = list(islice(keys, count))
        if sources.only:  # in a range, no source is a rearrangement of another
            tried.update(chosen)
        yield outcome.key, Chunk(outcome.cell, chosen)
