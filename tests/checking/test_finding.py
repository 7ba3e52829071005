"""`check` finds every certificate below a folder, and notices one that is missing."""

import json
import shutil

import pytest
from conftest import DATA, ROOT, TEST_A, TEST_B, edit_json

from ocp_verify import check_certificate

SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.parametrize(
    "place", ["certificates", "certificates/x", "certificates/KEY/m1-b9-3_3_3"]
)
@pytest.mark.parametrize("sample", ["sweep-1", "sweep-3"])
def test_a_false_certificate_inside_a_sweep_fails_it(cli, tmp_path, sample, place):
    folder = shutil.copytree(SAMPLES / sample, tmp_path / "out")
    place = place.replace("KEY", json.loads((folder / "sweep.json").read_text())["key"])
    shutil.copytree(DATA / "false-optimum-certificate", folder / place, dirs_exist_ok=True)
    assert cli("check", folder).status == 1


@pytest.mark.parametrize("name", ["2026-12-21.v1", "7-up.x"])
def test_a_name_with_a_number_promises_nothing(cli, tmp_path, name):
    cli("solve", TEST_B, "--certificate", tmp_path / "new" / name)
    shutil.copytree(SAMPLES / "certificate-2-states", tmp_path / "old" / name)
    assert cli("check", tmp_path, "--json").json["certificates"] == 2


@pytest.mark.parametrize("gone", ["1-testA.json", "2-testB.json"])
def test_a_run_over_several_files_records_even_its_last(cli, tmp_path, gone):
    cli("solve", TEST_A, TEST_B, "--certificate", tmp_path)
    shutil.rmtree(tmp_path / gone)
    run = cli("check", tmp_path)
    assert run.status == 1
    assert f"{gone}: its certificate is missing" in run.out


@pytest.mark.parametrize(
    "spoil", [shutil.rmtree, lambda path: [p.unlink() for p in path.iterdir()]]
)
def test_a_gap_among_files_of_an_earlier_release_still_fails(cli, tmp_path, spoil):
    folder = shutil.copytree(SAMPLES / "several-unlisted", tmp_path / "old")
    spoil(folder / "1-testA.json")
    assert cli("check", folder).status == 1


def test_a_users_list_is_not_replaced(cli, tmp_path):
    (tmp_path / "certificates.json").write_text("[1]")
    assert cli("solve", TEST_A, TEST_B, "--certificate", tmp_path).status == 2
    assert (tmp_path / "certificates.json").read_text() == "[1]"


@pytest.mark.parametrize(
    "path",
    [
        "certificate-2-states/certificate.json",
        "sweep-2/sweep.json",
        "certificates-1/certificates.json",
    ],
)
def test_a_manifest_stands_for_its_folder(cli, path):
    assert cli("check", SAMPLES / path).status == 0
    assert check_certificate(SAMPLES / path)


SWEEP = ["--max-m", 1, "--max-b", 6, "--engine", "sat", "--certify", "--out"]


@pytest.mark.slow
def test_a_certificate_does_not_hide_the_folders_beside_it(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path)
    cli("solve", TEST_A, TEST_B, "--certificate", tmp_path)
    assert cli("check", tmp_path, "--json").json["certificates"] == 3
    edit_json(tmp_path / "1-testA.json" / "certificate.json", cost="590")
    assert cli("check", tmp_path).status == 1


@pytest.mark.parametrize("place", [0, 1, 2])
def test_an_unreadable_file_among_several_leaves_a_gap(cli, tmp_path, place):
    files = [TEST_A, TEST_B]
    files.insert(place, "missing.json")
    assert cli("solve", *files, "--certificate", tmp_path).status == 2
    run = cli("check", tmp_path)
    assert run.status == 1
    assert f"{place + 1}-missing.json" in run.out


def test_a_gap_in_the_numbers_is_seen(cli, tmp_path):
    cli("solve", TEST_A, TEST_B, "--certificate", tmp_path)
    shutil.rmtree(tmp_path / "1-testA.json")
    assert cli("check", tmp_path).status == 1


@pytest.mark.slow
def test_a_failed_sweep_in_a_subfolder_counts(cli, tmp_path):
    cli("solve", TEST_B, "--certificate", tmp_path / "one")
    cli("verify", "--reduction", "budget-minus-1", *SWEEP, tmp_path / "deep" / "sweep")
    run = cli("check", tmp_path)
    assert run.status == 1
    assert "a counterexample" in run.out
