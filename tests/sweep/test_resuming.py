import fcntl
import re
import resource
import runpy
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import psutil
import pytest
from conftest import CASES, COMMAND, ROOT, apart, rows
from processes import is_gone, wait_for

from ocp_verify import InputError, check_certificate, verify
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.report.sweep_text import expected_time
from ocp_verify.sweep import listing
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running import cluster as on_cluster
from ocp_verify.sweep.running.backends import Local
from ocp_verify.sweep.running.forecast import forecast
from ocp_verify.workers import Pool

RANGE = {"max_m": 3, "max_b": 24, "engine": "sat"}
SMALL = {"max_m": 2, "max_b": 9, "engine": "sat"}


def start(folder, *options, **popen):
    arguments = ["verify", "--max-b", "24", "--engine", "sat", "--json", "--out", folder, *options]
    return subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, **popen
    )


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    return verify(**RANGE, out=folder), rows(folder)


@pytest.mark.slow
def test_a_sweep_killed_three_times(tmp_path, undisturbed):
    for target in (40, 120, 200):
        process = start(tmp_path, "--jobs", "1")
        wait_for(lambda target=target: len(rows(tmp_path)) >= target)
        process.kill()
        process.communicate()
    result = verify(**RANGE, out=tmp_path)
    assert (result, rows(tmp_path)) == undisturbed
    assert result.reused >= 200


@pytest.mark.slow
@pytest.mark.parametrize("source", ["exact-cover", "set-cover"])
def test_a_killed_sweep_of_another_source_resumes(tmp_path, source):
    options = ["--source", source, "--engine", "sat", "--certify", "--jobs", "1", "--out", tmp_path]
    with subprocess.Popen([*COMMAND, "verify", *options]) as process:
        wait_for(lambda: len(rows(tmp_path)) >= 20)
        process.kill()
    result = verify(source=source, engine="sat", certify=True, out=tmp_path)
    assert (result.ok, 20 <= result.reused < result.instances) == (True, True)
    assert check_certificate(tmp_path)


@pytest.mark.slow
def test_a_larger_range_reuses_and_other_options_do_not(tmp_path):
    first = verify(**SMALL, out=tmp_path)
    assert verify(**SMALL | {"max_b": 10}, out=tmp_path).reused == first.instances
    for other in (
        {"raw": True},
        {"engine": "dp"},
        {"lemmas": True},
        {"reduction": "budget-minus-1"},
    ):
        assert verify(**SMALL | other, out=tmp_path).reused == 0
    again = verify(**SMALL, reduction="budget-minus-1", out=tmp_path)
    assert (again.ok, again.reused, again.failed) == (False, first.instances, first.yes)
    assert again.counterexamples[0].instance.budget == 47


@pytest.mark.slow
def test_a_result_is_reused_only_while_the_image_is_the_same(tmp_path):
    mine, helper = tmp_path / "mine.py", tmp_path / "my_helper.py"
    mine.write_text(
        "from ocp_verify import reduce\nfrom my_helper import LESS\n"
        "def f(items, b):\n    return reduce(items).with_budget(reduce(items).budget - LESS)\n"
    )
    helper.write_text("LESS = 0\n")

    def run():
        result = verify(**SMALL, reduction=f"{mine}:f", out=tmp_path / "out")
        return result.ok, result.reused == result.instances, result.reused == 0

    assert [run(), run()] == [(True, False, True), (True, True, False)]
    mine.write_text(mine.read_text() + "# edited\n")
    assert run() == (True, True, False)
    helper.write_text("LESS = 1  # edited\n")
    assert run() == (False, False, True)


@pytest.mark.slow
def test_undecided_instances_are_tried_again(tmp_path):
    assert verify(max_m=1, max_b=6, engine="sat", timeout=1e-9, out=tmp_path).undecided == 2
    assert verify(max_m=1, max_b=6, engine="sat", out=tmp_path).ok


@pytest.mark.parametrize(("deaths", "undecided"), [(1, 0), (2, 1)])
def test_a_worker_that_dies(tmp_path, deaths, undecided):
    def reduction(items, b):
        import os

        from ocp_verify import reduce

        if b == 6 and len(os.listdir(tmp_path)) < deaths:
            (tmp_path / str(os.getpid())).touch()
            os.kill(os.getpid(), 9)
        return reduce(items)

    result = verify(max_m=1, max_b=7, engine="sat", reduction=reduction)
    assert (result.ok, result.undecided, result.failed) == (not undecided, undecided, 0)


@pytest.mark.slow
def test_a_full_disk_loses_nothing(tmp_path, undisturbed):
    process = start(
        tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))
    )
    out, err = process.communicate()
    assert (process.returncode, out) == (3, b"")
    assert b"cannot write" in err
    assert "VERIFIED" not in (tmp_path / "report.html").read_text()
    result = verify(**RANGE, out=tmp_path)
    assert (result, rows(tmp_path)) == undisturbed
    assert result.reused > 0


def test_a_second_run_is_refused(tmp_path):
    with open(tmp_path / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(InputError, match="another run"):
            verify(**SMALL, out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["lock"]


@pytest.mark.parametrize("name", ["results.sqlite", "sweep.json", "report.html"])
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("something else " * 100)
    with pytest.raises(InputError, match=name):
        verify(**SMALL, out=tmp_path)
    assert (tmp_path / name).read_text() == "something else " * 100


def test_the_stored_sample_still_opens(cli, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-1", tmp_path / "sweep")
    assert cli("check", folder, "--json").json["certificates"] == 2
    assert verify(max_m=1, max_b=6, engine="sat", certify=True, out=folder).reused == 2
    failed = verify(max_m=1, max_b=3, engine="sat", reduction="budget-minus-1", out=folder)
    assert (failed.reused, failed.counterexamples[0].broken) == (1, "completeness")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("planted", "said"),
    [("if b != 6: yield", '"undecided": 2'), ("for _ in range(1 + (b == 6)): yield", "too many")],
)
def test_an_instance_that_the_enumeration_skips_or_repeats_is_caught(edited_package, planted, said):
    edited = edited_package("yield ThreePartition(items, b)", f"{planted} ThreePartition(items, b)")
    run = apart("verify", "--max-m", 2, "--max-b", 9, "--engine", "dp", "--json", cwd=edited)
    assert (run.status, said in run.out + run.err) == (3, True)


def test_a_range_too_long_to_count_can_still_finish(monkeypatch):
    monkeypatch.setattr(listing, "cell_sizes", lambda *_: ({(1, 3): 1}, False))
    assert verify(**SMALL).ok
    assert not verify(**SMALL, max_time=1e-9).ok


@pytest.mark.slow
def test_a_huge_range_says_its_size_and_time(cli):
    run = cli("verify", "--max-m", 8, "--max-b", 80, "--engine", "sat", "--max-time", 15, "--json")
    assert (run.status, run.json["ok"]) == (3, False)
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
    assert (found.sampled, found.cut_short, found.slowest >= 0.05) == (400, 0, True)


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


def test_the_slowest_source_of_3_partition_is_given_by_its_items():
    seconds, items = verify(max_m=1, max_b=3, engine="sat", jobs=1).timings["sat"].slowest
    assert seconds > 0
    assert items == (1, 1, 1)


@pytest.mark.slow
def test_the_time_limit_holds_when_the_last_worker_is_lost_with_a_result(cluster, monkeypatch):
    address, workers = cluster
    later = on_cluster.Cluster._later

    def lose_it_first(self, ask):
        if ask != self._client.nthreads:
            wait_for(ask().done)
            for worker in workers:
                worker.kill()
                worker.wait()
        return later(self, ask)

    monkeypatch.setattr(on_cluster.Cluster, "_later", lose_it_first)
    result = verify(max_m=1, max_b=3, engine="dp", scheduler=address, max_time=6)
    assert (result.ok, result.not_reached) == (False, 1)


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


@pytest.mark.slow
def test_ctrl_c_gives_the_counts_and_how_to_resume(tmp_path):
    command = [*COMMAND, "verify", "--max-m", "6", "--max-b", "30", "--out", tmp_path]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: rows(tmp_path))
        process.send_signal(signal.SIGINT)
        said = process.stdout.read()
    assert (process.returncode, "same command again to resume" in said) == (130, True)
    assert re.search("INTERRUPTED: [0-9,]+ of 13,527 instances decided", said)


@pytest.mark.slow
def test_a_function_that_an_earlier_release_filed_by_name_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-2-function", tmp_path / "sweep")
    reduction = runpy.run_path(str(CASES / "my_reduction.py"))["reduction"]
    options = {"max_m": 1, "max_b": 6, "engine": "sat", "certify": True, "out": folder}
    assert verify(**options, reduction=reduction).reused == 2
    assert check_certificate(folder, reduction=reduction)
