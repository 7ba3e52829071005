"""Each decision of a run, with a script in place of the workers: when it stops, what it keeps."""

import json
from dataclasses import replace

import pytest

from ocp_verify import InputError, LimitError, Reduction, ThreePartition, reduce
from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.choice import choose
from ocp_verify.sweep import run
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, Interrupted
from ocp_verify.sweep.run import Conditions, Watchers, sweep
from ocp_verify.workers import WAIT, Ended, run_here

PAPER = Plan(("dp",))
TOO_TIGHT = Plan(("dp",), choose("budget-minus-1"))
SOURCES = [ThreePartition([n, n, n]) for n in (1, 2, 3)]
KEYS = [source.key for source in SOURCES]
TIMED_OUT = Ended(None, "too slow", timed_out=True)
RAISED = Ended(None, "it raised", InputError("it raised"))


@pytest.fixture
def workers(monkeypatch):
    """Examine each source here, unless `ends` says how it ends. `given` lists those sent out."""

    class Scripted:
        ends = {}  # noqa: RUF012
        given = []  # noqa: RUF012

        def __init__(self, pool, cores):
            self.given.clear()

        def run(self, function, jobs, settings, stop):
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
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: None)
    return Scripted


def swept(plan=PAPER, sources=SOURCES, **conditions):
    return sweep(plan, (), Conditions(jobs=1, **conditions), sources)


def is_finished(folder):
    return json.loads((folder / "sweep.json").read_text())["finished"]


def test_a_whole_run_passes_and_the_next_needs_no_worker(workers, tmp_path):
    first = swept(out=tmp_path, fail_fast=True, all_or_nothing=True, max_time=60)
    assert (first.ok, first.reused, workers.given) == (True, 0, KEYS)
    assert is_finished(tmp_path)
    second = swept(out=tmp_path)
    assert (second.ok, second.reused, workers.given) == (True, 3, [])


def test_a_time_out_is_undecided_and_is_tried_again(workers, tmp_path):
    workers.ends[KEYS[0]] = TIMED_OUT
    first = swept(out=tmp_path, fail_fast=True)
    assert (first.ok, first.undecided, first.not_reached, first.stopped) == (False, 1, 0, None)
    workers.ends.clear()
    assert (swept(out=tmp_path).ok, workers.given) == (True, KEYS[:1])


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
    assert (result.ok, result.stopped, result.not_reached) == (False, stopped, not_reached)
    assert is_finished(tmp_path) == (stopped is None)


def test_a_stored_counterexample_stops_a_run_too(workers, tmp_path):
    swept(TOO_TIGHT, out=tmp_path)
    result = swept(TOO_TIGHT, out=tmp_path, fail_fast=True)
    assert (result.failed, result.stopped, result.not_reached) == (1, "counterexample", 2)


def test_a_source_that_the_workers_lose_is_no_pass(workers, tmp_path, monkeypatch):
    real = workers.run
    monkeypatch.setattr(workers, "run", lambda *given: (end for end in list(real(*given))[1:]))
    result = swept(out=tmp_path)
    assert (result.ok, result.not_reached, is_finished(tmp_path)) == (False, 1, False)


@pytest.mark.parametrize(("place", "reached"), [(1, 1), (2, 2)])
def test_an_exception_ends_the_run_with_what_was_found(workers, tmp_path, place, reached):
    workers.ends[KEYS[place]] = RAISED
    with pytest.raises(Aborted, match="it raised") as caught:
        swept(out=tmp_path)
    result = caught.value.result
    assert (result.yes, result.stopped, is_finished(tmp_path)) == (reached, "error", False)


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


def test_options_that_would_check_nothing_are_refused(workers, monkeypatch):
    def own(**maps):
        return Plan(("dp",), choose(Reduction(lambda items, b: reduce(items), **maps)))

    with pytest.raises(InputError, match="needs a backward map"):
        swept(replace(own(), coverings=1))
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    assert swept(own()).ok  # it has no assert to skip
    for name in ("forward", "backward"):
        with pytest.raises(InputError, match="would skip the asserts"):
            swept(own(**{name: print}))


def test_code_that_never_loads_is_no_pass(workers, tmp_path):
    (tmp_path / "slow.py").write_text("import time\ntime.sleep(60)\n")
    with pytest.raises(LimitError, match="nothing was checked"):
        swept(Plan(("dp",), choose(f"{tmp_path}/slow.py:build")), max_time=0.05)
