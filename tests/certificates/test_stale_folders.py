"""Folders that are forged, stale, cut short or incomplete must not pass."""

import resource
import shlex
import shutil
import sys

import pytest
from conftest import CASES, FAILING, ROOT, TEST_A, TEST_B, apart, edit_json, halve

HARD_NO = CASES / "smallest-hard-no.json"
SWEEP = ["--max-m", 1, "--max-b", 6, "--engine", "sat", "--certify", "--out"]


def test_the_forged_optimum_of_test_b(cli):
    run = cli("check", FAILING / "false-optimum-certificate")
    assert (run.status, "unit propagation" in run.out) == (1, True)


@pytest.mark.slow
def test_a_certificate_does_not_hide_the_folders_beside_it(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path)
    cli("solve", TEST_A, TEST_B, "--certificate", tmp_path)
    assert cli("check", tmp_path, "--json").json["certificates"] == 3
    edit_json(tmp_path / "1-testA.json" / "certificate.json", cost="590")
    assert cli("check", tmp_path).status == 1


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


@pytest.mark.parametrize("place", [0, 1, 2])
def test_an_unreadable_file_among_several_leaves_a_gap(cli, tmp_path, place):
    files = [TEST_A, TEST_B]
    files.insert(place, "missing.json")
    assert cli("solve", *files, "--certificate", tmp_path).status == 2
    run = cli("check", tmp_path)
    assert (run.status, f"{place + 1}-missing.json" in run.out) == (1, True)


def test_a_gap_in_the_numbers_is_seen(cli, tmp_path):
    cli("solve", TEST_A, TEST_B, "--certificate", tmp_path)
    shutil.rmtree(tmp_path / "1-testA.json")
    assert cli("check", tmp_path).status == 1


@pytest.mark.slow
def test_a_failed_sweep_in_a_subfolder_counts(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path / "one")
    cli("verify", "--reduction", "budget-minus-1", *SWEEP, tmp_path / "deep" / "sweep")
    run = cli("check", tmp_path)
    assert (run.status, "a counterexample" in run.out) == (1, True)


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
    assert (run.status, run.out.startswith("unknown"), "a full disk" in run.out) == (3, True, True)
    assert cli("check", tmp_path / "out").status == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["proof.drat", "formula.cnf", "instance.json"])
@pytest.mark.parametrize("damage", [halve, lambda path: path.unlink()], ids=["cut", "deleted"])
def test_a_sweep_does_not_resume_over_a_damaged_certificate(cli, tmp_path, name, damage):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-1", tmp_path / "sweep")
    damage(next(folder.glob(f"certificates/*/m1-b6-*/{name}")))
    assert cli("verify", *SWEEP, folder, "--json").json["reused"] == 1
    assert cli("check", folder).status == 0


def test_options_that_would_check_nothing_are_refused(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path)
    assert cli("check", tmp_path, "--reduction", "paper").status == 2
    assert cli("check", TEST_B, "--order", "E4,E3,E2,E1", "--reduction", "paper").status == 2


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("print('c log\\rs VERIFIED'); sys.exit(1)", 0),
        ("print('s NOT VERIFIED')", 1),
        ("print('s VERIFIED\\ns NOT VERIFIED')", 1),
        ("print('c s VERIFIED')", 3),
        ("print('s VERIFIED UNSAT')", 0),
        ("print('s DERIVATION')", 3),
        ("print('s VERIFIED', flush=True); os.abort()", 3),
    ],
)
def test_an_outside_checker(cli, code, status):
    reads = "assert open(sys.argv[1]).read(5) == 'p cnf' and open(sys.argv[2]).read()"
    command = shlex.join([sys.executable, "-c", f"import os, sys; {reads}; {code}"])
    sample = ROOT / "tests" / "samples" / "certificate-1-encoding-2"
    assert cli("check", sample, "--checker", command + " {formula} {proof}").status == status
    assert cli("check", sample, "--checker", command + " {proof}").status == 2
