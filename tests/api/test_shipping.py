"""The function that is tested must be the one that was given, with the state that it has."""

import subprocess
import sys
from importlib import import_module

import pytest
from conftest import TEST_B

import ocp_verify as ocp

SMALL = {"max_m": 1, "max_b": 3, "engine": "dp", "jobs": 1}
HELPER = """
import threading
EXTRA, LOCK = 0, threading.Lock()
class Options:
    extra = 0
def extra():
    return EXTRA
def locked():
    with LOCK:
        return 0
"""
MINE = """
import functools, importlib
import ocp_verify as ocp
import a_helper
from a_helper import Options, extra
EXTRA, ENGINE = 0, "dp"

def plus(more, items):
    return ocp.reduce(items).with_budget(ocp.reduce(items).budget + more)

def own(items, b):
    return plus(EXTRA, items)

def by_module(items, b):
    return plus(a_helper.EXTRA, items)

def by_function(items, b):
    return plus(extra(), items)

def by_class(items, b):
    return plus(Options.extra, items)

def by_late_import(items, b):
    from a_helper import EXTRA
    return plus(EXTRA, items)

def by_name(items, b):
    return plus(importlib.import_module("a_helper").EXTRA, items)

@functools.cache
def cached(items, b):
    return plus(EXTRA, items)

def sets_then_reads(items, b):
    a_helper.EXTRA = -1
    return plus(extra(), items)

def with_a_lock(items, b):
    return plus(a_helper.locked(), items)

def solver(instance):
    return ocp.solve(instance, engine=ENGINE).order
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "a_helper.py").write_text(HELPER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "mine", raising=False)  # another test may have such a file
    yield import_module("mine")
    del sys.modules["mine"], sys.modules["a_helper"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("own", "mine.EXTRA"),
        ("cached", "mine.EXTRA"),
        ("by_module", "a_helper.EXTRA"),
        ("by_function", "a_helper.EXTRA"),
        ("by_class", "a_helper.Options.extra"),
        ("by_late_import", "a_helper.EXTRA"),
        ("by_name", "a_helper.EXTRA"),
    ],
)
def test_a_changed_module_is_seen_and_nothing_is_reused(mine, monkeypatch, tmp_path, name, changed):
    options = SMALL | {"reduction": getattr(mine, name), "out": tmp_path / "out"}
    assert ocp.verify(**options)
    monkeypatch.setattr(changed, -1)
    result = ocp.verify(**options | {"max_time": 60})
    assert result.failed == 1
    assert result.reused == 0


def test_a_module_and_its_functions_still_share_their_globals(mine):
    assert ocp.verify(**SMALL, reduction=mine.sets_then_reads).failed == 1


def test_what_cannot_be_copied_runs_here(mine):
    assert ocp.verify(**SMALL, reduction=mine.with_a_lock)


@pytest.mark.slow
def test_what_cannot_be_sent_to_a_cluster_is_refused_with_the_cause(mine, cluster):
    with pytest.raises(ocp.InputError, match=r"a_helper\.locked cannot be sent.*lock"):
        ocp.verify(**SMALL, reduction=mine.with_a_lock, scheduler=cluster[0])


def test_reduce_calls_the_function_itself(mine):
    mine.EXTRA = -1
    assert ocp.reduce([1, 1, 1], reduction=mine.by_module).budget == 48
    assert ocp.reduce([1, 1, 1], reduction=mine.own).budget == 47
    assert sys.modules["a_helper"] is mine.a_helper


@pytest.mark.slow
def test_crosscheck_sees_a_changed_module(mine, tmp_path):
    test_b = ocp.load(TEST_B).with_budget(None)
    assert ocp.crosscheck(mine.solver, [test_b], timeout=30)
    mine.ENGINE = "greedy"
    found = ocp.crosscheck(mine.solver, [test_b], timeout=30, out=tmp_path / "faults")
    assert [fault.kind for fault in found.faults] == ["false_optimality"]


@pytest.mark.slow
def test_the_same_script_resumes_under_another_hash_seed(mine, tmp_path):
    (tmp_path / "script.py").write_text(
        "import dataclasses, sys, mine, ocp_verify as ocp\n"
        "@dataclasses.dataclass\n"
        "class Names:\n    some: int = 1\n    all = frozenset('abcdef')\n"
        "def f(items, b):\n"
        "    return mine.by_class(items, b) if 'a' in Names().all and b not in {'x', 'y'} else 0\n"
        f"print(ocp.verify(**{SMALL}, reduction=f, out='out').reused)\n"
    )
    command = [sys.executable, "script.py"]
    runs = [subprocess.check_output(command, cwd=tmp_path, env={"PYTHONHASHSEED": s}) for s in "12"]
    assert runs == [b"0\n", b"1\n"]
