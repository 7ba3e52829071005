"""Choose the rearranged sources of a sweep, once the listed ones have been examined.

Only hard no-instances test soundness, and small sizes have few of them. So the hard no-instances
of one cell share `HARD_NO_FACTOR` times the usual number of rearrangements. This depends on the
cell alone, so a larger range tries all that a smaller one does.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ocp_verify.reductions.protocol import Cell
from ocp_verify.reductions.rearranging import rearrangements
from ocp_verify.sweep.listing import Chunk, Range
from ocp_verify.sweep.running.spool import Spool

HARD_NO_FACTOR = 20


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
        keys = (other.key for _, other in rearrangements(source) if other.key not in tried)
        chosen = list(islice(keys, count))
        if sources.only:  # in a range, no source is a rearrangement of another
            tried.update(chosen)
        yield outcome.key, Chunk(outcome.cell, chosen)
