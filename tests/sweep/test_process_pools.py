"""Right code that uses pools of threads or processes must not be blamed, nor block a resume."""

import os
import signal
import subprocess
import threading
from pathlib import Path

import pytest
from conftest import COMMAND, DATA, run_script
from processes import wait_for

from ocp_verify import InputError, crosscheck, load, verify
from ocp_verify.workers import process

slow = pytest.mark.slow
NUMBERED = DATA / "files" / "numbered.json"
POOLED = """
import functools, multiprocessing, os, pathlib, time, vc

@functools.cache
def pool():
    return multiprocessing.get_context(os.environ.get("START", "fork")).Pool(1)

def budget(links, k):
    return 2 * (len(links) + k)

def build(n, links, k):
    image = vc.build(n, links, k).with_budget(pool().apply(budget, [links, k]))
    if pathlib.Path("wait").exists() and not pathlib.Path("pid").exists():
        pathlib.Path("pid").write_text(f"{os.getpid()} ")
        time.sleep(60)
    return image
"""


@slow
def test_a_pool_can_import_the_users_file(impure, cli, monkeypatch):
    assert cli("crosscheck", "--solver", "solvers.py:with_a_pool", NUMBERED).status == 0
    Path("pooled.py").write_text(POOLED)
    monkeypatch.setenv("START", "forkserver")
    assert impure("vc.py:problem", "pooled.py:build", "--timeout", 20).status == 0


@slow
@pytest.mark.parametrize("victim", ["sweep", "worker"])
def test_a_pool_outlives_neither_its_sweep_nor_its_worker(impure, victim):
    Path("pooled.py").write_text(POOLED)
    Path("wait").touch()
    command = [*COMMAND, "verify", "--source", "vc.py:problem", "--reduction", "pooled.py:build"]
    command += ["--max-size", "2", "--engine", "dp", "--jobs", "1", "--out", "out"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as sweep:
        wait_for(lambda: Path("pid").exists() and Path("pid").read_text().endswith(" "))
        os.kill(sweep.pid if victim == "sweep" else int(Path("pid").read_text()), signal.SIGKILL)
        assert sweep.wait(30) == (-signal.SIGKILL if victim == "sweep" else 0)
    assert subprocess.run(command, stdout=subprocess.DEVNULL).returncode == 0


@slow
def test_a_forkserver_that_the_caller_has_started(impure):
    run = run_script(f"""
        import multiprocessing, solvers, vc, ocp_verify

        def build(*source):
            with multiprocessing.get_context("forkserver").Pool(1) as pool:
                return pool.apply(vc.build, source)

        if __name__ == "__main__":
            build(1, (), 0)
            result = ocp_verify.crosscheck(solvers.with_a_pool, {str(NUMBERED)!r})
            print(result.faults, *result.unjudged)
            try:
                ocp_verify.verify(source=vc.problem, reduction=build, max_size=1)
            except ocp_verify.InputError as error:
                print(error)
    """)
    by_crosscheck, by_verify = run.out.splitlines()
    assert by_crosscheck.startswith("() ")
    assert all("fork" in said and "FILE.py:NAME" in said for said in (by_crosscheck, by_verify))


@pytest.fixture
def waits_for_a_thread():
    """Give a function that works here, and waits for ever in a fork, as OpenMP does."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        assert threading.active_count() > 1
        yield lambda value: pool.submit(lambda: value).result()


@slow
def test_a_thread_pool_that_the_caller_has_started(waits_for_a_thread, monkeypatch):
    def build(items, b):
        return waits_for_a_thread({"weights": {}, "edges": [], "budget": 0})

    options = {"reduction": build, "max_m": 1, "max_b": 3, "engine": "dp"}
    assert "FILE.py:NAME" in verify(**options, timeout=2).undecided_sources[0].reason
    monkeypatch.setattr(process, "STUCK_SECONDS", 1)
    with pytest.raises(InputError, match=r"a fork of your program.*FILE\.py:NAME"):
        verify(**options)
    instance = load(NUMBERED).with_budget(None)
    [fault] = crosscheck(lambda instance: waits_for_a_thread(16), instance, timeout=0.2).faults
    assert "FILE.py:NAME" in fault.cause
