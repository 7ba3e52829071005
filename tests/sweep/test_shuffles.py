"""A reduction from a built-in problem is also checked on its sources in other orders."""

import json
import shlex
import shutil
from itertools import islice, permutations
from pathlib import Path

import pytest
from conftest import CASES, DATA, rows

import ocp_verify as ocp
from ocp_verify.reductions.choice import PROBLEMS
from ocp_verify.reductions.protocol import answer
from ocp_verify.reductions.rearranging import arranged, nearer_arrangements, rearrangements
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.backends import Local
from ocp_verify.sweep.running.forecast import forecast
from ocp_verify.workers import WAIT, Ended, run_here

MINE = f"{CASES / 'my_reduction.py'}:reduction"
EARLY = ["--reduction", "item_order.py:stops_early"]
SMALL = ["--max-m", 2, "--max-b", 13, "--engine", "dp", "--jobs", 1]


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "sweeps", tmp_path / "sweeps"))


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_a_rearrangement_is_new_and_keeps_the_answer(problem):
    listed = list(islice(problem.sources(problem.bounds({})), 150))
    keys = [source.key for source in listed]
    for source in listed:
        for arrangement, other in islice(rearrangements(source), 4):
            assert other == arranged(source, arrangement)
            assert other.cell == source.cell
            assert answer(other)[0] == answer(source)[0]
            keys.append(other.key)
    assert len(keys) > 2 * len(listed)
    assert len(set(keys)) == len(keys)


def test_the_sequence_is_fixed_and_ends():
    others = [other.items for _, other in rearrangements(ocp.ThreePartition([4, 5, 6]))]
    assert others[0] == (6, 5, 4)
    assert sorted([(4, 5, 6), *others]) == sorted(permutations([4, 5, 6]))
    assert others == [other.items for _, other in rearrangements(ocp.ThreePartition([4, 5, 6]))]
    assert not list(rearrangements(ocp.ThreePartition([5, 5, 5])))


def test_nearer_arrangements_undo_one_permutation_or_one_swap():
    nearer = set(nearer_arrangements(((1, 0), (0, 2, 1))))
    assert nearer == {((0, 1), (0, 2, 1)), ((1, 0), (0, 1, 2))}
    assert not list(nearer_arrangements(((0, 1, 2),)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "reduction"),
    [
        ("3-partition", "item_order.py:stops_early"),
        ("3-partition", "item_order.py:last_two_optional"),
        ("3-partition", "more_orders.py:bisects"),
        ("3-partition", "more_orders.py:groups_equal_items"),
        ("3-partition", "more_orders.py:prunes_by_the_last_item"),
        ("3-partition", "more_orders.py:sorts_only_the_weights"),
        ("set-cover", "more_orders.py:counts_elements_by_the_last_set"),
        ("set-cover", "more_orders.py:drops_later_subsets"),
        ("exact-cover", "more_orders.py:stops_at_the_first_set_without_zero"),
        ("exact-cover", "more_orders.py:takes_the_first_set_as_012"),
    ],
)
def test_the_default_shuffles_catch_a_slip_that_the_listed_order_hides(source, reduction):
    result = ocp.verify(source=source, reduction=reduction, engine="sat")
    assert result.failed > 0
    assert result.failed == result.shuffled_failed
    found = result.explained[0]
    assert found.recurs
    assert found.listed_as != found.source


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "reduction"),
    [
        ("3-partition", MINE),
        ("3-partition", "more_orders.py:sorts_first"),
        ("set-cover", "more_orders.py:sorts_the_sets_first"),
        ("exact-cover", "more_orders.py:keeps_every_triple"),
    ],
)
def test_a_correct_reduction_passes(source, reduction):
    result = ocp.verify(source=source, reduction=reduction, engine="sat")
    assert result.ok
    assert result.shuffled > result.instances


@pytest.mark.slow
def test_the_papers_reduction_passes_in_other_orders():
    result = ocp.verify(raw=True, shuffles=3, engine="sat")
    assert result.ok
    assert result.shuffled > result.instances == 163


def test_a_pass_says_what_was_tried(cli):
    run = cli("verify", *SMALL, "--shuffles", 2)
    found = cli("verify", *SMALL, "--shuffles", 2, "--json").json
    listed = cli("verify", *SMALL, "--json").json
    assert run.status == 0
    assert f"beyond the {found['shuffled']} rearrangements tried" in run.out
    assert f"rearranged sources pass too {found['shuffled']} of" in run.words
    assert 0 < found["shuffled"] <= 2 * found["instances"]
    assert listed["shuffled"] == 0
    for key in ("instances", "checked", "yes", "checks", "settled_by", "by_m"):
        assert found[key] == listed[key]
    assert "other orders of these sources, each of which is listed" in cli("verify", *SMALL).out


def test_a_hard_no_gets_more_and_given_sources_share_none():
    hard_no = ((4, 4, 4, 4, 5, 6, 6, 6, 6), 15)
    assert ocp.verify(only=[hard_no], shuffles=1, engine="sat", jobs=1).shuffled == 20
    both = [((4, 5, 6), 15), ((6, 5, 4), 15)]
    assert ocp.verify(only=both, shuffles=9, engine="dp", jobs=1).shuffled == 4


@pytest.mark.slow
def test_a_counterexample_is_near_the_listed_order_and_only_repeats_it(cli):
    run = cli("verify", *EARLY, *SMALL, "--out", "o")
    assert run.status == 1
    assert "the same source passed in its listed order" in run.out
    assert "In the listed order, this source passed: m = 2" in run.out
    result = ocp.verify(reduction=EARLY[1], max_m=2, max_b=13, engine="dp", jobs=1)
    found = result.explained[0]
    assert found.listed_as.items == tuple(sorted(found.items))
    nearer = set()
    for place in range(5):
        first, second = found.items[place : place + 2]
        if first > second:
            nearer.add((*found.items[:place], second, first, *found.items[place + 2 :]))
    only = [(items, found.b) for items in nearer]
    assert ocp.verify(reduction=EARLY[1], only=only, engine="dp", jobs=1).ok
    assert cli(*shlex.split(found.replay)[1:]).status == 1
    assert "In the listed order, this source passed" in Path("o/report.html").read_text()


def test_fail_fast_stops_at_a_rearranged_counterexample(cli):
    found = cli("verify", *EARLY, *SMALL, "--fail-fast", "--json").json
    assert found["failed"] == 1
    assert found["stopped"] == "counterexample"
    assert found["checked"] == found["instances"]


@pytest.mark.slow
def test_check_refuses_a_sweep_with_a_rearranged_counterexample(cli):
    assert cli("verify", *EARLY, *SMALL, "--certify", "--out", "o").status == 1
    run = cli("check", "o")
    assert run.status == 1
    assert "a rearranged source: a counterexample" in run.out
    listed = cli("verify", *EARLY, *SMALL, "--certify", "--out", "o", "--shuffles", 0)
    assert listed.status == 0
    assert "1 counterexample outside this range" in listed.out
    assert "--shuffles 0" in json.loads(Path("o/sweep.json").read_text())["command"]


def test_a_resume_reuses_the_rearranged_sources(cli, monkeypatch):
    first = cli("verify", *SMALL, "--shuffles", 2, "--out", "o", "--json").json
    assert len(rows("o")) == first["instances"] + first["shuffled"]
    monkeypatch.setattr(Local, "run", no_job_is_sent)
    again = cli("verify", *SMALL, "--shuffles", 2, "--out", "o", "--json").json
    assert again["ok"]
    assert again["shuffled"] == first["shuffled"]


def no_job_is_sent(self, function, jobs, settings, stop):
    for job in jobs:
        assert not isinstance(job, tuple)
    yield from ()


@pytest.mark.parametrize("fault", ["late", "lost"])
def test_a_rearrangement_without_an_answer_is_no_pass(cli, monkeypatch, fault):
    def run(self, function, jobs, settings, stop):
        for job in jobs:
            if job is WAIT:
                continue
            if job[3] is None:
                yield job, run_here(function, job)
            elif fault == "late":
                yield job, Ended(None, "too slow", timed_out=True)

    monkeypatch.setattr(Local, "run", run)
    found = cli("verify", *SMALL, "--shuffles", 1)
    assert found.status == 3
    assert "rearrangements undecided" in found.out


def test_a_failure_in_the_listed_order_comes_first(cli):
    run = cli("verify", *SMALL, "--reduction", "budget-minus-1", "--shuffles", 2)
    assert "Not checked: rearranged sources, since a listed source has failed" in run.out


def test_the_forecast_times_the_rearrangements(monkeypatch):
    timed = []
    monkeypatch.setattr(Examination, "examine", lambda self: timed.append(self.source) or ())
    monkeypatch.setattr(Local, "run", lambda _, f, tasks, *__: ((t, run_here(f, t)) for t in tasks))
    sources = Range(PROBLEMS["3-partition"], (1, 7), {(1, 7): 1}, shuffles=2)
    forecast(Plan(("dp",)), sources, Local(None, 1), size=2, seconds=60)
    assert len(timed) == 6
    assert len(set(timed)) == 3


@pytest.mark.slow
def test_a_cluster_finds_the_same_counterexamples(cluster):
    address, _ = cluster
    options = {"reduction": EARLY[1], "max_m": 2, "max_b": 13, "engine": "dp"}
    here = ocp.verify(**options)
    there = ocp.verify(**options, scheduler=address)
    assert there.failed == here.failed > 0
    assert there.shuffled == here.shuffled


def test_a_negative_number_of_shuffles_is_refused(cli):
    run = cli("verify", "--shuffles", -1)
    assert run.status == 2
    assert "--shuffles" in run.err
