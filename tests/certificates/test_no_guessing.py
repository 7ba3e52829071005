"""`check` goes by what a run recorded, and says invalid only of a proof that is wrong."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from conftest import CASES, FAILING, ROOT, TEST_A, TEST_B, edit_json

from ocp_verify import Instance, LimitError, check_certificate, load, solve, verify
from ocp_verify.certificates import bundles, make
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.model.errors import UnreadError

SAMPLES = ROOT / "tests" / "samples"
SMALL = {"max_m": 1, "max_b": 6, "engine": "sat", "certify": True, "jobs": 1}


@pytest.mark.parametrize(
    "place", ["certificates", "certificates/x", "certificates/KEY/m1-b9-3_3_3"]
)
@pytest.mark.parametrize("sample", ["sweep-1", "sweep-3"])
def test_a_false_certificate_inside_a_sweep_fails_it(cli, tmp_path, sample, place):
    folder = shutil.copytree(SAMPLES / sample, tmp_path / "out")
    place = place.replace("KEY", json.loads((folder / "sweep.json").read_text())["key"])
    shutil.copytree(FAILING / "false-optimum-certificate", folder / place, dirs_exist_ok=True)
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
    assert (run.status, f"{gone}: its certificate is missing" in run.out) == (1, True)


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


def test_an_outside_checker_with_no_verdict_is_quoted(cli):
    checker = "sh -c 'echo c cannot read this >&2; exit 1' {formula} {proof}"
    run = cli("check", SAMPLES / "certificate-2-drat", "--checker", checker)
    assert (run.status, 'its last line is "c cannot read this"' in run.out) == (3, True)


def test_sorted_keys_do_not_make_a_certificate_invalid(cli, tmp_path):
    instance = Instance({"b": 3, "a": 1, "c": 2}, {"F": ["b", "a"], "E": ["b", "c"]})
    solve(instance, certificate=tmp_path)
    (tmp_path / "instance.json").write_text(json.dumps(instance.to_dict(), sort_keys=True))
    assert cli("check", tmp_path, "--json").json["cost"] == "20"
    edit_json(tmp_path / "certificate.json", edges=["F"])
    assert cli("check", tmp_path).status == 1


def test_sorted_keys_are_named_where_an_earlier_release_kept_no_order(cli, tmp_path):
    folder = shutil.copytree(FAILING / "sorted-keys-certificate", tmp_path / "old")
    run = cli("check", folder)
    assert (run.status, "the order of its keys has changed" in run.out) == (3, True)
    edit_json(folder / "certificate.json", cost="19")
    assert cli("check", folder).status == 1


def test_a_bundle_past_the_limit_is_not_called_damaged(monkeypatch):
    bundle = bundles.pack({"certificate.json": "x" * 100}, None)
    monkeypatch.setattr(bundles, "MAX_BYTES", 50)
    with pytest.raises(UnreadError, match="the limit"):
        bundles.unpack(bundle)


def test_a_store_of_a_later_version_is_not_called_invalid(cli, tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep-3", tmp_path / "out")
    with closing(sqlite3.connect(folder / "results.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    assert cli("check", folder).status == 2


@pytest.mark.slow
@pytest.mark.parametrize("sealed", [True, False])
@pytest.mark.parametrize("fault", ["another source", "renamed", "another answer"])
def test_resuming_repairs_whatever_check_rejects(tmp_path, fault, sealed):
    verify(**SMALL, out=tmp_path)
    with closing(sqlite3.connect(tmp_path / "results.sqlite")) as db, db:
        [(other,), _] = db.execute("SELECT bundle FROM certificates ORDER BY items")
        if fault == "renamed":
            files = bundles.unpack(other)
            other = bundles.pack({n: t.replace("1 1 1", "2 2 2") for n, t in files.items()}, None)
        if fault == "another answer":
            db.execute("UPDATE results SET class = 'no_hard' WHERE b = 6")
        else:
            db.execute("UPDATE certificates SET bundle = ? WHERE items = '2 2 2'", (other,))
        if not sealed:  # as an earlier release left it
            db.execute("UPDATE results SET seal = NULL")
    result = verify(**SMALL, out=tmp_path)
    assert (result.reused, result.yes, result.certified) == (1, 2, 2)
    assert check_certificate(tmp_path)


@pytest.mark.slow
def test_resuming_repairs_a_swapped_folder_of_version_1(tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep-1", tmp_path / "sweep")
    first, second = sorted(folder.glob("certificates/*/*"))
    shutil.copytree(first, second, dirs_exist_ok=True)
    assert verify(**SMALL, out=folder).reused == 1
    assert check_certificate(folder)


def test_a_certificate_that_could_not_be_read_is_not_written(monkeypatch):
    monkeypatch.setattr(make, "MAX_PROOF_BYTES", 100)
    instance = load(CASES / "testB.json").with_budget(291)
    with pytest.raises(LimitError, match="above the limit"):
        make.files_of(Claim("no", instance), raw=True)
