"""Sweeps on a Dask cluster."""

import json
import pickle
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from conftest import CASES, ROOT, apart, dask_cluster, edit, rows
from processes import is_gone, wait_for

import ocp_verify as ocp
from ocp_verify import InputError, check_certificate, verify
from ocp_verify.sweep.running import cluster as on_cluster
from ocp_verify.sweep.running.backends import Settings
from ocp_verify.workers import once

RANGE = {"max_m": 3, "max_b": 24, "engine": "sat"}
SMALL = {"max_m": 2, "max_b": 9, "engine": "sat"}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    return verify(**RANGE, out=folder), rows(folder)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(cluster, tmp_path, undisturbed):
    address, (doomed, survivor) = cluster
    orphans = []

    def kill_one(counts):
        if counts.instances == 80:
            orphans.extend(psutil.Process(doomed.pid).children())
            doomed.send_signal(signal.SIGKILL)

    result = verify(**RANGE, scheduler=address, out=tmp_path / "out", progress=kill_one)
    assert (result, rows(tmp_path / "out")) == undisturbed
    assert orphans
    wait_for(lambda: all(map(is_gone, orphans)) and not psutil.Process(survivor.pid).children())

    mine = shutil.copy(CASES / "my_reduction.py", tmp_path / "only here.py")
    options = {"reduction": f"{mine}:reduction", "certify": True, "out": tmp_path / "mine"}
    remote = verify(**SMALL, **options, scheduler=address)
    assert remote.ok
    assert check_certificate(tmp_path / "mine").certificates == remote.instances
    assert verify(source="set-cover", max_elements=2, engine="sat", scheduler=address).ok


def test_a_cluster_compares_our_own_code_and_no_other(tmp_path):
    def digest():
        script = "from ocp_verify.sweep.running.cluster import _code_digest; print(_code_digest())"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)

    shutil.copytree(ROOT / "ocp_verify", tmp_path / "ocp_verify")
    (tmp_path / "another_package.py").write_text("version = 2\n")
    assert digest().strip() == on_cluster._code_digest()
    with (tmp_path / "ocp_verify/engines/sat/pricing.py").open("a") as file:
        file.write("MOST_WEIGHED = 9\n")
    with pytest.raises(InputError, match="another version"):
        on_cluster._run_batch("sweep", digest().strip(), b"")


@pytest.mark.slow
def test_the_time_limit_holds_when_the_last_worker_is_lost_with_a_result(cluster, monkeypatch):
    address, workers = cluster
    later = on_cluster.Cluster._later

    def lose_it_first(self, ask):
        if "_submit" in ask.__qualname__:
            wait_for(ask().done)
            for worker in workers:
                worker.kill()
                worker.wait()
        return later(self, ask)

    monkeypatch.setattr(on_cluster.Cluster, "_later", lose_it_first)
    result = verify(max_m=1, max_b=3, engine="dp", scheduler=address, max_time=6)
    assert result.ok is False
    assert result.not_reached == 1


@pytest.mark.slow
def test_the_time_is_announced_for_the_cores_of_the_cluster(cluster):
    said = []
    verify(
        max_m=5,
        max_b=40,
        engine="dp",
        jobs=7,
        scheduler=cluster[0],
        max_time=9,
        announce=said.append,
    )
    assert "on 2 cores" in said[1]


QUICK = ["--engine", "dp", "--jobs", 1]


def manifest(folder):
    return json.loads(Path(folder, "sweep.json").read_text())


@pytest.mark.slow
def test_a_worker_that_skips_asserts_is_refused(cli, slips, tmp_path):
    with dask_cluster(tmp_path, workers=1, PYTHONOPTIMIZE=1) as (address, _):
        run = cli("verify", *slips("false_lemma"), "--max-size", 1, "--scheduler", address)
    assert run.status == 2
    assert "skip the asserts" in run.err


@pytest.mark.slow
def test_a_worker_whose_file_differs_is_refused(slips, tmp_path):
    for side in ("ours", "theirs"):
        (tmp_path / side).mkdir()
        (tmp_path / side / "extra.py").write_text(f"EXTRA = 0  # {side}\n")
    Path("mine.py").write_text(
        "import extra, vc\n"
        "def build(n, links, k):\n"
        "    return vc.build(n, links, k + extra.EXTRA)\n"
    )
    options = ["--source", "vc.py:problem", "--reduction", "mine.py:build", "--max-size", 2]
    with dask_cluster(tmp_path, workers=1, PYTHONPATH=tmp_path / "theirs") as (address, _):
        command = ["verify", *options, *QUICK, "--scheduler", address, "--out", "a"]
        run = apart(*command, PYTHONPATH=tmp_path / "ours")
        assert run.status == 2
        assert "extra.py, which differs from" in run.err
        assert "VERIFIED" not in Path("a/report.html").read_text()
        edit(tmp_path / "theirs" / "extra.py", "theirs", "ours")
        run = apart(*command, PYTHONPATH=tmp_path / "ours")
    assert run.status == 0
    assert "the cluster's copies of `solve`" in run.out
    assert "a sample of 8 sources" in run.out
    assert any(name.endswith("extra.py") for name in manifest("a")["files"])


@pytest.mark.slow
def test_a_copy_that_behaves_differently_does_not_pass(slips, cluster):
    edit(
        Path("copied.py"),
        "print(ocp.verify(source=vc.problem, reduction=wrong, max_size=2).ok)",
        "try:\n"
        f"        print(ocp.verify(source=vc.problem, reduction=wrong, max_size=2, scheduler={cluster[0]!r}).ok)\n"  # noqa: E501
        "    except ocp.InputError as error:\n"
        "        print(error)",
    )
    lines = subprocess.check_output([sys.executable, "copied.py"], text=True).splitlines()
    assert lines == ["False"] * 3


slow = pytest.mark.slow


@slow
def test_a_stale_table_on_a_worker(impure, tmp_path):
    """The table is right on the cluster and wrong here, at a size that no sample is sure to hit."""
    (tmp_path / "worker").mkdir()
    for folder, slack in ((Path(), 1), (tmp_path / "worker", 0)):
        with closing(sqlite3.connect(folder / "t.db")) as db, db:
            db.execute("CREATE TABLE t AS SELECT ? AS slack", (slack,))
    Path("table.py").write_text(
        "import sqlite3, vc\n"
        "def build(n, links, k):\n"
        "    db = sqlite3.connect('file:t.db?mode=ro', uri=True)\n"
        "    [slack] = db.execute('SELECT slack FROM t').fetchone()\n"
        "    return vc.build(n, links, k + slack * (len(links) == 6 and k == 2))\n"
    )
    with dask_cluster(tmp_path / "worker", workers=1) as (address, _):
        run = impure("vc.py:problem", "table.py:build", "--max-size", 4, "--scheduler", address)
    assert run.status == 1
    assert "1 counterexample" in run.out


EXAMPLE = CASES / "vertex_cover.py"


def both(file, reduction="reduction"):
    return ["--source", f"{file}:problem", "--reduction", f"{file}:{reduction}"]


EVEN = ocp.Problem(
    "even",
    instances=lambda size: [(2 * size - 2,), (2 * size - 1,)],
    solve=lambda x: None if x % 2 else x // 2,
    is_witness=lambda x, half: 2 * half == x,
)


def parity(x):
    return {"weights": {"a": 1}, "edges": [["a"]], "budget": 2 - x % 2}


@pytest.mark.slow
def test_it_runs_on_a_cluster(cli, cluster, tmp_path):
    options = ["--max-size", 3, "--certify", "--out", tmp_path / "out", "--scheduler", cluster[0]]
    assert cli("verify", *both(EXAMPLE), *options, "--json").json["certified"] == 40
    assert cli("check", tmp_path / "out", *both(EXAMPLE)).status == 0
    result = ocp.verify(
        source=EVEN, reduction=parity, max_size=2, engine="dp", scheduler=cluster[0]
    )
    assert result.instances == 4


@pytest.mark.slow
def test_the_batches_of_a_restarted_cluster_are_run_again(tmp_path, undisturbed):
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):

        def restart(counts):
            if counts.instances == 80:
                client.restart()

        result = verify(**RANGE, scheduler=cluster.scheduler_address, progress=restart)
        assert result == undisturbed[0]

        def sweeps():
            return sum(client.run(lambda: len(sys.modules[on_cluster.__name__]._sweeps)).values())

        wait_for(lambda: sweeps() == 0)


def test_a_worker_ends_a_sweep_whose_client_has_fallen_silent(monkeypatch):
    monkeypatch.setattr(on_cluster, "HEARTBEAT_SECONDS", 0.05)
    monkeypatch.setattr(on_cluster, "IDLE_SECONDS", 1)
    before = set(psutil.Process().children())
    packed = pickle.dumps((once(time.sleep), [1000], Settings(None, ())))
    ends, _ = pickle.loads(on_cluster._run_batch(("lost", 0), on_cluster._code_digest(), packed))
    assert ends == []
    wait_for(lambda: not on_cluster._sweeps)
    assert all(map(is_gone, set(psutil.Process().children()) - before))


@pytest.mark.slow
def test_a_slow_source_on_a_cluster_is_named(cluster, tmp_path):
    (tmp_path / "slow.py").write_text(
        f"import os, time, ocp_verify\n"
        f"def build(items, b):\n"
        f"    time.sleep(0 if os.getcwd() != {str(tmp_path)!r} else 1000)\n"
        f"    return ocp_verify.reduce(items)\n"
    )

    def stop(line):
        if line:
            raise KeyboardInterrupt

    reduction = f"{tmp_path}/slow.py:build"
    with pytest.raises(KeyboardInterrupt) as stopped:
        verify(reduction=reduction, max_m=1, max_b=3, scheduler=cluster[0], waiting=stop)
    [slow] = stopped.value.result.slow_sources
    assert slow.running == "`build`"
