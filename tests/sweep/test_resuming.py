import fcntl
import re
import resource
import runpy
import shutil
import signal
import subprocess

import pytest
from conftest import CASES, COMMAND, ROOT, apart, rows
from processes import wait_for

from ocp_verify import InputError, check_certificate, verify
from ocp_verify.sweep import listing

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
    assert result.ok is True
    assert 20 <= result.reused < result.instances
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
    assert again.ok is False
    assert again.reused == first.instances
    assert again.failed == first.yes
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
    assert result.ok == (not undecided)
    assert result.undecided == undecided
    assert result.failed == 0


@pytest.mark.slow
def test_a_full_disk_loses_nothing(tmp_path, undisturbed):
    process = start(
        tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))
    )
    out, err = process.communicate()
    assert process.returncode == 3
    assert out == b""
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
    assert failed.reused == 1
    assert failed.counterexamples[0].broken == "completeness"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("planted", "said"),
    [("if b != 6: yield", '"undecided": 2'), ("for _ in range(1 + (b == 6)): yield", "too many")],
)
def test_an_instance_that_the_enumeration_skips_or_repeats_is_caught(edited_package, planted, said):
    edited = edited_package("yield ThreePartition(items, b)", f"{planted} ThreePartition(items, b)")
    run = apart("verify", "--max-m", 2, "--max-b", 9, "--engine", "dp", "--json", cwd=edited)
    assert run.status == 3
    assert said in run.out + run.err


def test_a_range_too_long_to_count_can_still_finish(monkeypatch):
    monkeypatch.setattr(listing, "cell_sizes", lambda *_: ({(1, 3): 1}, False))
    assert verify(**SMALL).ok
    assert not verify(**SMALL, max_time=1e-9).ok


def test_the_slowest_source_of_3_partition_is_given_by_its_items():
    seconds, items = verify(max_m=1, max_b=3, engine="sat", jobs=1).timings["sat"].slowest
    assert seconds > 0
    assert items == (1, 1, 1)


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
    assert process.returncode == 130
    assert "same command again to resume" in said
    assert re.search("INTERRUPTED: [0-9,]+ of 13,527 instances decided", said)


@pytest.mark.slow
def test_a_function_that_an_earlier_release_filed_by_name_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-2-function", tmp_path / "sweep")
    reduction = runpy.run_path(str(CASES / "my_reduction.py"))["reduction"]
    options = {"max_m": 1, "max_b": 6, "engine": "sat", "certify": True, "out": folder}
    assert verify(**options, reduction=reduction).reused == 2
    assert check_certificate(folder, reduction=reduction)
