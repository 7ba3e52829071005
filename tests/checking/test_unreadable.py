"""A file that `check` cannot read is not called invalid."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from conftest import CASES, DATA, ROOT, edit_json

from ocp_verify import Instance, LimitError, load, solve
from ocp_verify.certificates import bundles, make
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.model.errors import UnreadError

SAMPLES = ROOT / "tests" / "samples"


def test_sorted_keys_do_not_make_a_certificate_invalid(cli, tmp_path):
    instance = Instance({"b": 3, "a": 1, "c": 2}, {"F": ["b", "a"], "E": ["b", "c"]})
    solve(instance, certificate=tmp_path)
    (tmp_path / "instance.json").write_text(json.dumps(instance.to_dict(), sort_keys=True))
    assert cli("check", tmp_path, "--json").json["cost"] == "20"
    edit_json(tmp_path / "certificate.json", edges=["F"])
    assert cli("check", tmp_path).status == 1


def test_sorted_keys_are_named_where_an_earlier_release_kept_no_order(cli, tmp_path):
    folder = shutil.copytree(DATA / "sorted-keys-certificate", tmp_path / "old")
    run = cli("check", folder)
    assert run.status == 3
    assert "the order of its keys has changed" in run.out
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


def test_a_certificate_that_could_not_be_read_is_not_written(monkeypatch):
    monkeypatch.setattr(make, "MAX_PROOF_BYTES", 100)
    instance = load(CASES / "testB.json").with_budget(291)
    with pytest.raises(LimitError, match="above the limit"):
        make.files_of(Claim("no", instance), raw=True)
