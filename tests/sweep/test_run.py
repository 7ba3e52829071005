"""Each decision of a run, with a script in place of the workers: when it stops, what it keeps."""

import json
import sqlite3
import sys
from contextlib import closing, nullcontext
from dataclasses import replace
from types import SimpleNamespace

import pytest
from conftest import CASES

from ocp_verify import InputError, LimitError, Reduction, Solution, ThreePartition, reduce
from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.choice import choose
from ocp_verify.shipping.reads import FileRead, Reads, sha256_of
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, Interrupted
from ocp_verify.sweep.running import diagnosis, ledger, loading, run
from ocp_verify.sweep.running.conditions import Conditions, Watchers
from ocp_verify.sweep.running.passes import second_builds
from ocp_verify.sweep.running.run import sweep
from ocp_verify.workers import WAIT, Ended, run_here

PAPER = Plan(("dp",))
TOO_TIGHT = Plan(("dp",), choose("budget-minus-1"))
SOURCES = [ThreePartition([n, n, n]) for n in (1, 2, 3)]
KEYS = [source.key for source in SOURCES]
ONE_CELL = [ThreePartition(items) for items in ([4, 4, 7], [4, 5, 6], [5, 5, 5])]
TIMED_OUT = Ended(None, "too slow", timed_out=True)
RAISED = Ended(None, "it raised", InputError("it raised"))


@pytest.fixture
def workers(monkeypatch):
    """Examine each source here, unless `ends` says how it ends. `given` lists those sent out."""

    class Scripted:
        ends = {}  # noqa: RUF012
        given = []  # noqa: RUF012

        def __init__(self, pool, cores):
            self.pool = pool

        def under_way(self):
            return []

        def run(self, function, jobs, settings, stop):
            if getattr(function, "__name__", None) != "examine":  # a later pass
                yield from ((row, run_here(function, row)) for row in jobs)
                return
            self.given.clear()
            for job in jobs:
                if stop():
                    return
                if job is not WAIT:
                    self.given.append(job[1])
                    ended = self.ends.get(job[1]) or run_here(function, job)
                    if isinstance(ended, BaseException):
                        raise ended
                    yield job, ended

    monkeypatch.setattr(run, "Local", Scripted)
    monkeypatch.setattr(second_builds, "Local", Scripted)
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: None)
    return Scripted


def swept(plan=PAPER, sources=SOURCES, **conditions):
    return sweep(plan, (), Conditions(jobs=1, **conditions), sources)


def is_finished(folder):
    return json.loads((folder / "sweep.json").read_text())["finished"]


def test_a_whole_run_passes_and_the_next_needs_no_worker(workers, tmp_path):
    first = swept(out=tmp_path, fail_fast=True, all_or_nothing=True, max_time=60)
    assert first.ok is True
    assert first.reused == 0
    assert workers.given == KEYS
    assert is_finished(tmp_path)
    second = swept(out=tmp_path)
    assert second.ok is True
    assert second.reused == 3
    assert workers.given == []


def test_a_time_out_is_undecided_and_is_tried_again(workers, tmp_path):
    workers.ends[KEYS[0]] = TIMED_OUT
    first = swept(out=tmp_path, fail_fast=True)
    assert first.ok is False
    assert first.undecided == 1
    assert first.not_reached == 0
    assert first.stopped is None
    workers.ends.clear()
    assert swept(out=tmp_path).ok is True
    assert workers.given == KEYS[:1]


@pytest.mark.parametrize(
    ("plan", "ends", "conditions", "stopped", "not_reached"),
    [
        (TOO_TIGHT, {}, {"fail_fast": True}, "counterexample", 2),
        (TOO_TIGHT, {}, {"all_or_nothing": True}, None, 0),
        (PAPER, {KEYS[1]: TIMED_OUT}, {"all_or_nothing": True}, "undecided", 1),
        (PAPER, {KEYS[2]: TIMED_OUT}, {"all_or_nothing": True}, None, 0),
        (PAPER, {}, {"max_time": 1e-9}, "time", 3),
    ],
)
def test_why_a_run_stops(workers, tmp_path, plan, ends, conditions, stopped, not_reached):
    workers.ends.update(ends)
    result = swept(plan, out=tmp_path, **conditions)
    assert result.ok is False
    assert result.stopped == stopped
    assert result.not_reached == not_reached
    assert is_finished(tmp_path) == (stopped is None)


def test_a_stored_counterexample_stops_a_run_too(workers, tmp_path):
    swept(TOO_TIGHT, ONE_CELL, out=tmp_path)
    result = swept(TOO_TIGHT, ONE_CELL, out=tmp_path, fail_fast=True)
    assert result.failed == 1
    assert result.stopped == "counterexample"
    assert result.not_reached == 2


def test_nothing_counts_after_the_first_counterexample(workers, monkeypatch):
    real = workers.run
    monkeypatch.setattr(workers, "run", lambda *given: (end for end in list(real(*given))))
    assert swept(TOO_TIGHT, fail_fast=True).failed == 1


def test_a_source_that_the_workers_lose_is_no_pass(workers, tmp_path, monkeypatch):
    real = workers.run
    monkeypatch.setattr(workers, "run", lambda *given: (end for end in list(real(*given))[1:]))
    result = swept(out=tmp_path)
    assert result.ok is False
    assert result.not_reached == 1
    assert is_finished(tmp_path) is False


@pytest.mark.parametrize(("place", "reached"), [(1, 1), (2, 2)])
def test_an_exception_ends_the_run_with_what_was_found(workers, tmp_path, place, reached):
    workers.ends[KEYS[place]] = RAISED
    with pytest.raises(Aborted, match="it raised") as caught:
        swept(out=tmp_path)
    result = caught.value.result
    assert result.yes == reached
    assert result.stopped == "error"
    assert is_finished(tmp_path) is False


def test_after_an_exception_the_other_workers_are_not_awaited_for_ever(workers, monkeypatch):
    def one_raises_and_one_hangs(self, function, jobs, settings, stop):
        yield next(jobs), RAISED
        assert stop()

    monkeypatch.setattr(workers, "run", one_raises_and_one_hangs)
    monkeypatch.setattr(ledger, "DRAINING_SECONDS", 0)
    with pytest.raises(Aborted):
        swept()


def test_an_exception_overwrites_no_stored_answer(workers, tmp_path):
    own = Plan(("dp",), choose(lambda items, b: reduce(items)))
    swept(own, out=tmp_path)
    workers.ends[KEYS[0]] = RAISED
    with pytest.raises(Aborted):
        swept(own, out=tmp_path)
    workers.ends.clear()
    assert swept(own, out=tmp_path).reused == 3


def test_a_broken_installation_is_about_no_source(workers):
    workers.ends[KEYS[0]] = Ended(None, "no solver", SetupError("no solver"))
    with pytest.raises(SetupError):
        swept()


def test_ctrl_c_keeps_the_counterexample_and_does_not_wait_for_a_better_covering(workers, tmp_path):
    published = []
    watchers = Watchers(publish=lambda result, manifest, left: published.append((result, left)))
    workers.ends[KEYS[1]] = KeyboardInterrupt()
    with pytest.raises(Interrupted) as caught:
        swept(TOO_TIGHT, out=tmp_path, watchers=watchers)
    [found] = caught.value.result.counterexamples
    assert "its best covering" not in found.reason
    assert (tmp_path / found.file).is_file()
    assert [(result.stopped, left > 0) for result, left in published] == [
        ("unfinished", True),
        ("interrupted", False),
    ]


@pytest.mark.parametrize(
    ("build", "ending"),
    [
        (lambda items, b: reduce(items).with_budget(1), "; its best covering costs 48"),
        (lambda items, b: {"weights": {"a": 1}, "edges": {}, "budget": 9}, '"a" is in no edge'),
    ],
)
def test_a_yes_that_became_a_no_shows_how_near_one_gets(workers, build, ending):
    result = swept(Plan(("dp",), choose(build)), SOURCES[:1])
    assert result.counterexamples[0].reason.endswith(ending)


@pytest.mark.parametrize(
    ("best", "ending"),
    [
        (Solution("feasible", 50, 8, ("E_1_1",)), "; its best covering found costs 50"),
        (Solution("unknown", reason="too slow"), "within the budget 47"),
    ],
)
def test_only_a_proved_optimum_is_called_the_best(workers, monkeypatch, best, ending):
    monkeypatch.setattr(diagnosis, "run_solve", lambda *_, **__: best)
    assert swept(TOO_TIGHT).counterexamples[0].reason.endswith(ending)


def test_a_better_covering_is_sought_only_with_time_an_image_and_a_need(workers, monkeypatch):
    failed = swept(TOO_TIGHT)
    monkeypatch.setattr(diagnosis, "run_solve", lambda *_, **__: pytest.fail("it was sought"))
    found = failed.counterexamples[0]
    assert diagnosis.with_best_covering(found, 0) is found
    for change in ({"broken": "soundness"}, {"instance": None}):
        other = replace(found, **change)
        assert diagnosis.with_best_covering(other, 1) is other


def test_options_that_would_check_nothing_are_refused(workers, monkeypatch):
    def own(**maps):
        return Plan(("dp",), choose(Reduction(lambda items, b: reduce(items), **maps)))

    with pytest.raises(InputError, match="needs a backward map"):
        swept(replace(own(), coverings=1))
    assert swept(replace(own(backward=lambda *_: [(0, 1, 2)]), coverings=1)).ok
    with monkeypatch.context() as patch:
        patch.setattr(
            "ocp_verify.sweep.running.jobs.sys", SimpleNamespace(flags=SimpleNamespace(optimize=1))
        )
        with pytest.raises(InputError, match="would skip the asserts"):
            swept(own(forward=print))
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    assert swept(own()).ok  # it has no assert to skip
    for name in ("forward", "backward"):
        with pytest.raises(InputError, match="would skip the asserts"):
            swept(own(**{name: print}))


@pytest.mark.parametrize("limit", ["max_time", "timeout"])
def test_code_that_never_loads_is_no_pass(workers, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(loading, "_LEAST_LOADING_SECONDS", 0)
    (tmp_path / "slow.py").write_text("import time\ntime.sleep(5)\n")
    with pytest.raises(LimitError, match="nothing was checked"):
        swept(Plan(("dp",), choose(f"{tmp_path}/slow.py:build")), **{limit: 0.05})


def test_the_watchers_of_a_range(workers, monkeypatch):
    heard = []
    watchers = Watchers(
        announce=lambda plan, sources, backend, left: heard.append(f"of {sources.size}"),
        progress=lambda counts: heard.append(counts.yes),
        log=lambda result: heard.append("log"),
        publish=lambda *_: heard.append("published, though there is no folder"),
    )
    assert sweep(PAPER, (1, 7), Conditions(jobs=1, watchers=watchers)).ok
    assert heard == ["of 3", 1, 2, 3]
    monkeypatch.setattr(run, "LOG_SECONDS", 0)
    swept(watchers=watchers)
    assert "log" in heard
    assert swept().ok  # with nobody to log to


def test_results_reach_the_disk_during_the_run(workers, tmp_path):
    stored = []

    def look(counts):
        with closing(sqlite3.connect(tmp_path / "results.sqlite")) as database:
            stored.extend(database.execute("SELECT count(*) FROM results").fetchone())

    swept(out=tmp_path, watchers=Watchers(progress=look))
    assert stored[1] == 1


def test_what_a_worker_read_is_in_the_evidence(workers, tmp_path):
    own = Plan(("dp",), choose(lambda items, b: reduce(items)))
    *_, row = Examination(SOURCES[0], own).examine()
    workers.ends[KEYS[0]] = Ended(row._replace(reads=Reads(libraries=("pytest",))))
    swept(own, out=tmp_path)
    assert "pytest" in json.loads((tmp_path / "sweep.json").read_text())["libraries"]


def test_on_a_cluster_a_module_that_differs_from_ours_is_refused(workers, monkeypatch):
    helper = FileRead("helper", True, __file__, sha256_of(__file__))
    monkeypatch.setattr("ocp_verify.shipping.reads.so_far", lambda: Reads(files=(helper,)))
    monkeypatch.setattr(
        "ocp_verify.sweep.running.cluster.on_cluster", lambda *_: nullcontext(workers(0, 0))
    )
    monkeypatch.setattr(sys, "path", list(sys.path))  # the user's file adds its folder
    own = Plan(("dp",), choose(f"{CASES}/my_reduction.py:reduction"))
    assert swept(own, scheduler="there").ok

    *_, row = Examination(SOURCES[0], own).examine()
    edited = Reads(files=(helper._replace(path="/there/helper.py", sha256="another"),))
    workers.ends[KEYS[0]] = Ended(row._replace(reads=edited))
    with pytest.raises(InputError, match="which differs from"):
        swept(own, scheduler="there")
