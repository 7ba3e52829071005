"""A certificate that is forged, stale or cut short does not pass."""

import resource
import shutil

import pytest
from conftest import CASES, DATA, TEST_B, apart

HARD_NO = CASES / "smallest-hard-no.json"


def test_the_forged_optimum_of_test_b(cli):
    run = cli("check", DATA / "false-optimum-certificate")
    assert run.status == 1
    assert "unit propagation" in run.out


@pytest.mark.parametrize(
    "rerun",
    [
        ["decide", HARD_NO, "--raw", "--engine", "smt", "--timeout", 0.001],
        ["decide", "missing.json"],
        ["solve", "missing.json"],
    ],
)
def test_a_rerun_that_fails_leaves_nothing_valid_and_loses_nothing(cli, tmp_path, rerun):
    cli("solve", TEST_B, "--certificate", tmp_path)
    assert cli(*rerun, "--certificate", tmp_path).status in (2, 3)
    assert cli("check", tmp_path).status == 1
    (tmp_path / "unfinished.txt").unlink()
    assert cli("check", tmp_path, "--json").json["cost"] == "292"


def test_valid_says_which_instance_it_is_about(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path)
    assert '"testB", 5 labels and 4 edges' in cli("check", tmp_path).out
    shutil.copy(CASES / "helix.nmr", tmp_path / "instance.nmr")
    assert "which one is it about" in cli("check", tmp_path).out


@pytest.mark.slow
def test_a_proof_cut_by_a_full_disk_is_not_issued(cli, tmp_path):
    """Only the solver's temporary file is small here: the certificate could still be written."""
    (tmp_path / "sitecustomize.py").write_text(
        "import resource, signal, sys\n"
        "if sys.argv[0] == '-c':\n"
        "    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        f"    resource.setrlimit({resource.RLIMIT_FSIZE}, (600, 600))\n"
    )
    options = ["--raw", "--engine", "sat", "--certificate", tmp_path / "out"]
    run = apart("decide", HARD_NO, *options, PYTHONPATH=tmp_path, PYTHONDONTWRITEBYTECODE=1)
    assert run.status == 3
    assert run.out.startswith("unknown")
    assert "a full disk" in run.out
    assert cli("check", tmp_path / "out").status == 1


def test_options_that_would_check_nothing_are_refused(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path)
    assert cli("check", tmp_path, "--reduction", "paper").status == 2
    assert cli("check", TEST_B, "--order", "E4,E3,E2,E1", "--reduction", "paper").status == 2
