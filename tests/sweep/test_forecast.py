"""The estimate of how long a sweep will take."""

from contextlib import closing
from dataclasses import replace

import pytest

from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.report.sweep_text import expected_time
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.backends import Local
from ocp_verify.sweep.running.forecast import forecast
from ocp_verify.workers import Pool


@pytest.mark.slow
def test_a_huge_range_says_its_size_and_time(cli):
    run = cli("verify", "--max-m", 8, "--max-b", 80, "--engine", "sat", "--max-time", 15, "--json")
    assert run.status == 3
    assert run.json["ok"] is False
    assert f"this range holds {run.json['instances']:,} instances" in run.err
    assert "expected time: " in run.err


def sampled(plan, bounds, size):
    sources = Range.of(THREE_PARTITION, bounds)
    with closing(Pool(forked=True)) as pool:
        return forecast(plan, sources, Local(pool, 1), size=size, seconds=600)


def test_more_cores_do_not_shorten_the_time_to_hand_instances_out():
    found = sampled(Plan(("sat",)), (8, 40), 2)
    found = replace(found, core_seconds=7200, error=60, sampled=400)
    assert "about 30 min for the whole range on 4 cores, give or take" in expected_time(found, 4)
    assert "about 39 s for the whole range on 1,000 cores, which" in expected_time(found, 1000)


@pytest.mark.slow
def test_the_forecast_finds_a_tail_that_an_even_sample_would_miss():
    def slow_when_tiny(items, b):
        import time

        began = time.process_time()
        while b == 3 and time.process_time() < began + 0.05:
            pass
        return {"weights": {}, "edges": {}, "budget": 0}

    plan = Plan(("dp",), choose(slow_when_tiny))
    found = sampled(plan, (6, 36), 400)
    assert found.sampled == 400
    assert found.cut_short == 0
    assert found.slowest >= 0.05
