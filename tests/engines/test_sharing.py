"""How computations that take turns divide the work."""

from collections import Counter
from itertools import count, islice, repeat

import pytest

from ocp_verify import Instance
from ocp_verify.engines.protocol import Bounds
from ocp_verify.engines.sharing import IDLE_RATE, Sharer, share


def turns(early_bound, creeping_from):
    """Count the turns of one that proves a bound and falls silent, and one that creeps ahead."""
    bounds = Bounds(Instance({"a": 20}, [["a"]]).graph)
    taken = Counter()

    def silent():
        bounds.prove(100, "no_solver")
        yield 1
        bounds.prove(early_bound, "search")
        while True:
            taken["silent"] += 1
            yield 1

    def creeping():
        yield 1
        while True:
            bounds.prove(max(creeping_from, bounds.lower + 1), "search")
            taken["creeping"] += 1
            yield 1

    steps = share(bounds, [Sharer(silent()), Sharer(creeping())])
    list(islice(steps, 20))  # until each has proved a bound
    taken.clear()
    list(islice(steps, 360))
    return taken


def test_a_computation_that_is_a_little_behind_keeps_its_share():
    taken = turns(early_bound=1000, creeping_from=1100)
    assert taken["creeping"] == taken["silent"]


def test_a_computation_that_is_far_behind_loses_most_of_its_share():
    taken = turns(early_bound=1000, creeping_from=10_000)
    assert taken["creeping"] / taken["silent"] == IDLE_RATE


def work_beside_a_leader(lower, *, finds_at=None, **options):
    """Give the work of a computation that proves nothing, while another does 800 units."""
    bounds = Bounds(Instance({"a": 10}, [["a"]]).graph, lower=100, upper=1100)

    def leading():
        bounds.prove(lower, "search")
        yield from repeat(1)

    def silent():
        for turn in count():
            if turn == finds_at:
                bounds.upper -= 1
            yield 1

    leader = Sharer(leading())
    other = Sharer(silent(), **options)
    for _ in share(bounds, [leader, other]):
        if leader.done == 800:
            break
    return other.done


@pytest.mark.parametrize(
    ("lower", "options", "work"),
    [
        (100, {}, 800),  # no one has proved a bound
        (101, {}, 100),
        (101, {"wait": 400}, 50),
        (101, {"trial": 400}, 450),
        (101, {"trial": 200, "finds_at": 199}, 450),
        (599, {"complete": False}, 800),
        (600, {"complete": False}, 100),
    ],
)
def test_each_rule_of_the_policy(lower, options, work):
    assert work_beside_a_leader(lower, **options) == pytest.approx(work, abs=2)
