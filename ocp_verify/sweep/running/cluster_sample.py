"""A cluster runs a copy of a user's code. Check a sample of the sources with the original too.

The second build tests every image on this machine, but it runs neither `solve` nor the witness
maps. For those, this sample is the only evidence, so the summary lists them as taken on trust.
"""

from random import Random

from ocp_verify.model.errors import InputError
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.running.jobs import Job

SAMPLE_SIZE = 20
SAMPLE_SECONDS = 10


def sample_jobs(sources: Range) -> list[Job]:
    """Draw a sample evenly from the cells. The smallest come first, in case time runs out."""
    rng = Random(0)
    cells = [cell for cell, count in sources.sizes.items() if count]
    sample = {sources.draw(cells[0], rng)}
    for _ in range(10 * SAMPLE_SIZE):
        if len(sample) < SAMPLE_SIZE:
            sample.add(sources.draw(rng.choice(cells), rng))
    jobs: list[Job] = []
    for drawn in sorted(sample):
        jobs.append((drawn.cell, drawn.source(sources.problem).key, None, None))
    return jobs


def outcome_that_stands(source: Source, original: Outcome, copy: Outcome) -> Outcome:
    """Choose between two outcomes for one source. A failure of the user's original code wins."""
    if (original.kind == "yes") != (copy.kind == "yes"):
        raise InputError(
            f"on {source}, the copy of `solve` on the cluster does not do what your own does. "
            "Give your code as FILE.py:NAME, and every worker the same files, libraries and "
            "environment; or run it without --scheduler"
        )
    return original if original.failure else copy
