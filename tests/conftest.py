import io
import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import textwrap
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from processes import Here, wait_for

import ocp_verify
from ocp_verify.cli import main

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=40, **common)
settings.register_profile("full", derandomize=True, max_examples=120, **common)
settings.register_profile("thorough", max_examples=3000, **common)
settings.load_profile("quick")

collect_ignore = ["data", "samples", "mutate.py", "planted_solver.py"]  # they have no doctests

ROOT = Path(__file__).parent.parent
CASES = ROOT / "cases"
DATA = ROOT / "tests" / "data"
TEST_A, TEST_B = CASES / "testA.json", CASES / "testB.json"
COMMAND = [sys.executable, "-m", "ocp_verify"]


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output with single spaces, in which the row of a table can be searched for."""
        return " ".join(self.out.split())


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def edit_json(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def halve(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def apart(*arguments, limits=(), cwd=None, **environment):
    """Run the command line in a process of its own, under resource limits."""
    if "PYTHONPATH" in environment:
        environment["PYTHONPATH"] = (
            f"{environment['PYTHONPATH']}:{Path(ocp_verify.__file__).parents[1]}"
        )
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=os.environ | {key: str(value) for key, value in environment.items()},
        preexec_fn=lambda: [resource.setrlimit(kind, (most, most)) for kind, most in limits],
    )
    return Run(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def edited_package(tmp_path):
    """Copy the package, replace a text in it, and return a folder from which that copy runs."""

    def make(old, new):
        source = Path(ocp_verify.__file__).parent
        copy = shutil.copytree(source, tmp_path / "edited" / "ocp_verify")
        [path] = [path for path in copy.rglob("*.py") if old in path.read_text()]
        edit(path, old, new)
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
        return copy.parent

    return make


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process."""

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["ocp-verify", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        monkeypatch.setattr(signal, "setitimer", lambda *_: None)  # which would have no handler
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code, *capsys.readouterr())

    return run


def rows(folder):
    try:
        with closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=ro", uri=True)) as db:
            return db.execute("SELECT items, class, failure FROM results ORDER BY items").fetchall()
    except sqlite3.OperationalError:
        return []


@contextmanager
def dask_cluster(folder, workers=2, **environment):
    """A real scheduler and its workers, all on loopback."""
    dask = [sys.executable, "-m", "dask"]
    common = ["--scheduler-file", folder / "scheduler.json", "--host", "127.0.0.1"]
    common += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[*dask, "scheduler", "--port", "0", *common]]
    commands += [[*dask, "worker", "--nthreads", "1", "--no-nanny", *common]] * workers
    environment = os.environ | {key: str(value) for key, value in environment.items()}
    with open(folder / "log", "w") as log:
        processes = [subprocess.Popen(c, stderr=log, cwd=folder, env=environment) for c in commands]
    try:
        wait_for(lambda: (folder / "log").read_text().count("Registered to") == workers)
        yield json.loads((folder / "scheduler.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    with dask_cluster(tmp_path) as address_and_workers:
        yield address_and_workers


@pytest.fixture
def slips(tmp_path, monkeypatch):
    """Work in a copy of the reductions that have one slip each. Give the words that name one."""
    monkeypatch.chdir(shutil.copytree(DATA / "reductions", tmp_path / "slips"))

    def named(reduction):
        return ["--source", "vc.py:problem", "--reduction", f"slips.py:{reduction}"]

    return named


def run_sql(folder, statement, *values):
    with closing(sqlite3.connect(Path(folder, "results.sqlite"))) as db, db:
        return db.execute(statement, values).fetchall()


@pytest.fixture
def impure(tmp_path, monkeypatch, cli):
    """Work in a copy of the code that depends on more than its arguments, and sweep some of it."""
    folder = shutil.copytree(DATA / "impure", tmp_path / "impure")
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)

    def sweep(source, reduction, *options):
        defaults = [] if "--only" in options else ["--max-size", 3]
        defaults += ["--engine", "dp", "--jobs", 1]
        return cli("verify", "--source", source, "--reduction", reduction, *defaults, *options)

    return sweep


def run_script(text, timeout=120):
    """Run Python code as a user's script, in the working folder."""
    Path("script.py").write_text(textwrap.dedent(text))
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    return Run(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def in_this_process(monkeypatch):
    """Have `check` use no worker, so that a patch reaches the code that it runs."""
    monkeypatch.setattr("ocp_verify.checking.folders.Pool", Here)
    monkeypatch.setattr("ocp_verify.sweep.listing.Pool", Here)
    monkeypatch.setattr("ocp_verify.sweep.listing.shared_pool", Here())
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: None)
    monkeypatch.syspath_prepend(CASES)


@pytest.fixture
def sample(tmp_path):
    """Copy one of the stored samples, by its name."""
    return lambda name: shutil.copytree(ROOT / "tests" / "samples" / name, tmp_path / name)
