"""Adding up the outcomes of a sweep."""

from dataclasses import replace

import pytest
from examining import (
    ONES,
    TWOS,
    last_outcome,
    plan,
)

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.protocol import NO_SIZE
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import undecided
from ocp_verify.sweep.running.tally import Tally

RANGE = Range.of(THREE_PARTITION, (1, 6))


def added_up(*rows, sources=RANGE, stopped=None, enumerated=None):
    tally = Tally(plan(), sources, 0)
    for row in rows:
        tally.add(row)
    tally.enumerated = enumerated
    return tally.result(stopped)


def test_a_pass_needs_every_source_decided_and_none_failed():
    one = last_outcome(ONES, plan(coverings=1))
    other = last_outcome(TWOS, plan(certify=True))._replace(reused=True)
    passed = added_up(one, other)
    assert passed.ok is True
    assert passed.budget_tested is False
    assert passed.counterexamples == ()
    assert passed.reused == 1
    assert passed.certified == 1
    assert passed.coverings == 1
    assert passed.all_coverings == 1
    assert passed.settled_by == {"sat": {"counting": 2}}
    assert passed.largest_images[0]["size"] == 1
    assert added_up(one._replace(kind="no_hard"), other).budget_tested
    late = added_up(one, undecided(TWOS.cell, TWOS.key, "late"))
    assert late.undecided_sources[0].reason == "late"
    assert late.settled_by == {"sat": {"counting": 1}}
    assert added_up(one).cells[1, 6].undecided == 1
    for result in (
        late,
        added_up(one),
        added_up(one, other, stopped="time"),
        added_up(one, other, enumerated=3),
        added_up(one, other, sources=replace(RANGE, exact=False)),
        added_up(one, last_outcome(TWOS, plan("budget-minus-1"))),
        added_up(sources=replace(RANGE, sizes={})),
    ):
        assert not result.ok
    assert added_up(one, other, sources=replace(RANGE, exact=False), enumerated=2).ok
    assert added_up(one, other, sources=replace(RANGE, exact=False, sizes={})).yes == 2
    for rows, sources in (((one, one), RANGE), ((one,), replace(RANGE, sizes={}))):
        with pytest.raises(EngineError, match="too many"):
            added_up(*rows, sources=sources)


def test_only_the_smallest_counterexample_keeps_its_image():
    rows = [last_outcome(source, plan("budget-minus-1")) for source in (ONES, TWOS)]
    for arrived in (rows, rows[::-1]):
        found = added_up(*arrived).counterexamples
        assert [(one.b, one.instance is not None) for one in found] == [(3, True), (6, False)]


def test_times_sizes_and_rows_of_earlier_releases_are_added_up():
    slow = last_outcome(ONES, plan())._replace(seconds={"sat": 2.0})
    quick = last_outcome(TWOS, plan())._replace(seconds={"sat": 0.5})
    timing = added_up(slow, quick).timings["sat"]
    assert timing.total == 2.5
    assert timing.slowest == (2.0, (1, 1, 1))
    earlier = added_up(slow._replace(record=None, image_size=None, seconds=None))
    assert earlier.settled_by == {"sat": {"unrecorded": 1}}
    assert earlier.largest_images == []
    alone = replace(RANGE, sizes={(NO_SIZE, 3): 1})
    assert (
        added_up(slow._replace(cell=(NO_SIZE, 3)), sources=alone).largest_images[0]["size"] is None
    )
    vast = added_up(slow, sources=replace(RANGE, exact=False))
    assert vast.cells[1, 6].undecided == 1
    assert (1, 4) not in vast.cells
