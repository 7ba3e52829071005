"""Resuming a sweep repairs what `check` would reject."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from conftest import ROOT, halve

from ocp_verify import check_certificate, verify
from ocp_verify.certificates import bundles

SAMPLES = ROOT / "tests" / "samples"
SMALL = {"max_m": 1, "max_b": 6, "engine": "sat", "certify": True, "jobs": 1}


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
    assert result.reused == 1
    assert result.yes == 2
    assert result.certified == 2
    assert check_certificate(tmp_path)


@pytest.mark.slow
def test_resuming_repairs_a_swapped_folder_of_version_1(tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep-1", tmp_path / "sweep")
    first, second = sorted(folder.glob("certificates/*/*"))
    shutil.copytree(first, second, dirs_exist_ok=True)
    assert verify(**SMALL, out=folder).reused == 1
    assert check_certificate(folder)


SWEEP = ["--max-m", 1, "--max-b", 6, "--engine", "sat", "--certify", "--out"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["proof.drat", "formula.cnf", "instance.json"])
@pytest.mark.parametrize("damage", [halve, lambda path: path.unlink()], ids=["cut", "deleted"])
def test_a_sweep_does_not_resume_over_a_damaged_certificate(cli, tmp_path, name, damage):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-1", tmp_path / "sweep")
    damage(next(folder.glob(f"certificates/*/m1-b6-*/{name}")))
    assert cli("verify", *SWEEP, folder, "--json").json["reused"] == 1
    assert cli("check", folder).status == 0
