"""Stored results must not outlive a change to a built-in reduction."""

import hashlib
import shutil

import pytest
from conftest import ROOT, apart

from ocp_verify import verify

RANGE = ["--max-m", 3, "--max-b", 15, "--engine", "sat", "--json", "--out"]


@pytest.mark.slow
def test_a_changed_reduction_is_checked_again(cli, tmp_path, edited_package):
    assert cli("verify", *RANGE, tmp_path / "out").json["ok"]
    edited = edited_package("return t + b + (m - 1).bit_length() + 1", "return b + 1")
    run = apart("verify", *RANGE, tmp_path / "out", cwd=edited)
    assert run.status == 1
    assert run.json["reused"] == 0
    assert run.json["ok"] is False


@pytest.mark.slow
def test_a_changed_comment_costs_nothing(tmp_path, edited_package):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-1", tmp_path / "sweep")
    edited = edited_package('"""Return w = ', '# a note\n    """Give w = ')
    options = ["--max-m", 1, "--max-b", 6, "--engine", "sat", "--certify", "--json"]
    assert apart("verify", *options, "--out", folder, cwd=edited).json["reused"] == 2


def test_the_code_that_is_marked_as_released_builds_what_was_released():
    """If only the fingerprint differs, the edit kept the behaviour: update `RELEASED`."""
    from ocp_verify.reductions.choice import choose
    from ocp_verify.reductions.fingerprint import RELEASED, fingerprint
    from ocp_verify.reductions.images import ordered_digest
    from ocp_verify.reductions.three_partition.enumeration import sources
    from ocp_verify.reductions.three_partition.mutants import MUTANTS

    images = [choose(name).image(s) for name in ("paper", *MUTANTS) for s in sources(3, 16)]
    digests = map(ordered_digest, images)
    assert hashlib.sha256("".join(digests).encode()).hexdigest()[:16] == "2e2408ed3cb4cfbe"
    assert {package: fingerprint(package) for package in RELEASED} == RELEASED


def test_a_result_is_true_only_if_it_is_ok():
    assert verify(max_m=1, max_b=3, engine="sat")
    assert not verify(max_m=1, max_b=3, engine="sat", reduction="budget-minus-1")
    assert not verify(max_m=1, max_b=3, engine="sat", timeout=1e-9)
