"""Which sources a sweep lists, how it names them, and when it refuses an enumeration."""

import os
from random import Random

import pytest

from ocp_verify import InputError, LimitError, Problem, ThreePartition
from ocp_verify.reductions.choice import problem_named
from ocp_verify.sweep import listing
from ocp_verify.sweep.listing import Range, given_source

BUILT_IN = problem_named("3-partition")


def up_to(size):
    return [(size, number) for number in range(size)]


def own(instances=up_to):
    return problem_named(Problem("pairs", instances, lambda *_: None, lambda *_: False))


def test_a_built_in_range_is_counted_and_says_that_it_is_whole():
    sources = Range.of(BUILT_IN, (2, 12))
    assert sources.listed is None
    assert sources.options == {"max_m": 2, "max_b": 12}
    assert sources.scope == "every 3-Partition instance with m <= 2 and B <= 12"
    assert sources.digests() == {}


def test_a_users_range_is_listed_and_claims_only_what_instances_gave():
    sources = Range.of(own(), (3,))
    assert sources.sizes == {(1,): 1, (2,): 2, (3,): 3}
    assert sources.options == {"min_size": 1, "max_size": 3}
    assert sources.scope == "the 6 sources that `instances` gives for pairs at the sizes 1 to 3"
    assert [size["count"] for size in sources.digests().values()] == [1, 2, 3]
    assert isinstance(sources.reads, listing.Reads)
    assert Range.of(own(), (1,)).scope.endswith("at the size 1")


def test_given_sources_are_no_range():
    sources = Range.of_only(BUILT_IN, [ThreePartition([1, 1, 1])] * 2)
    assert sources.options == {}
    assert sources.scope == "the 1 given source of 3-Partition"


def test_a_drawn_source_is_one_of_its_cell():
    counted = Range.of(BUILT_IN, (1, 3)).draw((1, 3), Random(0))
    assert counted.source(BUILT_IN) == ThreePartition([1, 1, 1])
    given = ThreePartition([4, 5, 6])  # neither the first nor the last of its cell
    assert Range.of_only(BUILT_IN, [given]).draw(given.cell, Random(0)).source(BUILT_IN) == given


@pytest.mark.parametrize(
    ("instances", "cause"),
    [
        (lambda size: [], "gives no source for the sizes 1 to 2"),
        (lambda size: [(0,)], r"`instances\(2\)` repeats .* first of size 1"),
        (lambda size: [(size, os.getpid())], "differs between runs"),
    ],
)
def test_an_enumeration_that_cannot_be_trusted_is_refused(instances, cause):
    with pytest.raises(InputError, match=cause):
        Range.of(own(instances), (2,))


@pytest.mark.parametrize("limit", ["MAX_OWN_SOURCES", "MAX_OWN_TEXT"])
def test_a_users_sources_may_reach_each_limit_but_not_pass_it(limit, monkeypatch):
    keys = Range.of(own(), (1,)).listed[(1,)]
    needed = len(keys) if limit == "MAX_OWN_SOURCES" else len(keys[0])
    monkeypatch.setattr(listing, limit, needed)
    assert Range.of(own(), (1,)).size == 1
    monkeypatch.setattr(listing, limit, needed - 1)
    with pytest.raises(LimitError, match="does it end"):
        Range.of(own(), (1,))


def test_the_time_limit_of_the_run_ends_the_listing():
    with pytest.raises(LimitError, match="nothing was checked: the time limit"):
        Range.of(own(), (1,), stop=lambda: True)


@pytest.mark.parametrize(("timeout", "patience"), [(None, 60), (0.1, 2), (500, 500)])
def test_how_long_a_users_enumeration_may_take_over_one_source(timeout, patience, monkeypatch):
    granted = []
    stream = listing.Pool.stream

    def recording(pool, function, task, *, patience):
        granted.append(patience)
        return stream(pool, function, task, patience=patience)

    monkeypatch.setattr(listing.Pool, "stream", recording)
    Range.of(own(), (1,), timeout)
    assert granted == [patience, patience]


@pytest.mark.parametrize(
    ("most", "seconds", "lengths"),
    [(2, 1000, [1, 2, 2, 1]), (3, 1000, [1, 2, 3]), (1000, 0, [1] * 6)],
)
def test_a_chunk_is_sent_when_it_is_full_or_due(most, seconds, lengths, monkeypatch):
    monkeypatch.setattr(listing, "_CHUNK", most)
    monkeypatch.setattr(listing, "_CHUNK_SECONDS", seconds)
    assert [len(chunk.keys) for chunk in listing._enumerate((own(), (3,)))] == lengths


def test_a_given_source_may_use_lists_for_tuples():
    assert given_source(BUILT_IN, [[1, 1, 1], 3]) == ThreePartition([1, 1, 1])
    assert given_source(own(), [1, [2, [3]]]).arguments == (1, (2, (3,)))


@pytest.mark.parametrize(
    ("given", "cause"), [(3, "not a tuple of arguments, such as"), ([3], "has 2 parts, such as")]
)
def test_a_source_of_the_wrong_shape_is_shown_a_right_one(given, cause):
    with pytest.raises(InputError, match=cause):
        given_source(BUILT_IN, given)


QUICK = ["--engine", "dp", "--jobs", 1]


@pytest.mark.slow
def test_size_0_can_be_swept(cli, slips):
    options = [*slips("wrong_when_empty"), "--max-size", 2, "--min-size", 0, *QUICK, "--json"]
    [found] = cli("verify", *options).json["counterexamples"]
    assert found["size"] == 0
    assert found["arguments"] == [0, [], 0]
