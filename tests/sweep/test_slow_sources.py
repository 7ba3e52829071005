"""A sweep says which source it waits for, and loses no fault that it has found there."""

import time

import pytest
from conftest import rows

import ocp_verify as ocp
from ocp_verify.report.sweep_text import summary
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.running import run

ONE = {"only": [((4, 5, 6), 15)], "engine": "sat,smt", "jobs": 1}


def spin(*_):
    while True:
        time.process_time()


@pytest.fixture
def smt_never_ends(monkeypatch):
    """The workers of a function are forks, so they have this patch too."""
    honest = Questions._ask

    def ask(self, search, engine, budget):
        if engine == "smt":
            search.decide = spin
        return honest(self, search, engine, budget)

    monkeypatch.setattr(Questions, "_ask", ask)
    monkeypatch.setattr("ocp_verify.workers.process.SLOW_SECONDS", 0.3)


def test_the_line_and_the_summary_name_the_source_and_the_engine(smt_never_ends, monkeypatch):
    monkeypatch.setattr(run, "LOG_SECONDS", 0)
    lines = []

    def stop_at_smt(line):
        if "smt" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        ocp.verify(
            reduction=lambda items, b: ocp.reduce(items),
            log=lines.append,
            waiting=stop_at_smt,
            **ONE,
        )
    for text in (lines[-1], summary(stopped.value.result, None)):
        assert "waiting for the smt engine on m = 1, B = 15, items 4 5 6, for " in text
        assert "after sat answered yes (--engine sat leaves that engine out" in text


def test_a_fault_is_kept_though_its_source_never_ends(smt_never_ends, tmp_path):
    def stop_once_it_is_stored(line):
        if "smt" in line and rows(tmp_path):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        ocp.verify(
            reduction=lambda items, b: ocp.reduce(items).with_budget(1),
            waiting=stop_once_it_is_stored,
            out=tmp_path,
            **ONE,
        )
    assert stopped.value.result.failed == 1
    [(_, _, failure)] = rows(tmp_path)
    assert "completeness" in failure


@pytest.mark.slow
def test_a_users_function_is_named_too():
    result = ocp.verify(reduction=spin, max_time=2.5, **ONE)
    assert "waiting for `build` on m = 1" in summary(result, None)
