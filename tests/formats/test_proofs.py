"""Text and binary LRAT are told apart by their grammar."""

import shutil
import subprocess
import sys

import pytest
from conftest import DATA, ROOT, TEST_B

from ocp_verify.formats.proofs import UnsupportedProofError, binary_steps, steps_of

OUTPUTS = DATA / "outputs"
TRIMMED = (OUTPUTS / "chain-trim.lrat").read_bytes()


def as_text(proof):
    lines = ["1 d " + " ".join(map(str, range(1, 40_000))) + " 0"]
    for number, clause, hints in binary_steps(proof):
        lines.append(" ".join(map(str, [number, *clause, 0, *hints, 0])))
    return "\n".join(lines).encode()


@pytest.mark.parametrize("proof", [TRIMMED, as_text(TRIMMED)], ids=["binary", "text"])
def test_a_proof_that_begins_with_a_long_deletion(cli, tmp_path, proof):
    assert b"\0" not in proof[:10_000]
    (tmp_path / "proof").write_bytes(proof)
    command = ["check", OUTPUTS / "chain.nmr", "--proof", tmp_path / "proof", "--budget"]
    assert cli(*command, 100).status == 0
    assert cli(*command, 1000).status in (1, 3)


@pytest.mark.parametrize(
    "drat", [b"d 1 2 0\n0\n", b"d" + b"\x82\x01" * 9000 + b"\0a\0"], ids=["text", "binary"]
)
def test_drat_that_begins_with_a_deletion_is_not_taken_for_lrat(drat):
    with pytest.raises(UnsupportedProofError, match="DRAT"):
        steps_of(drat, 10)


@pytest.mark.parametrize("more", [0, 5_000_000])
def test_an_endless_number_is_damage(cli, tmp_path, more):
    proof = (OUTPUTS / "long-number.lrat").read_bytes()
    (tmp_path / "proof").write_bytes(proof[:100] + b"\xff" * more + proof[100:])
    run = cli("check", TEST_B, "--budget", 291, "--proof", tmp_path / "proof")
    assert run.status == 1
    assert "damaged" in run.out


@pytest.mark.parametrize(
    ("start", "said"),
    [("\n", "valid:"), ("c a note\r\n", "valid:"), ("1 0\n", "pip install dratify")],
)
def test_the_spacing_of_a_drat_copy_needs_no_library(tmp_path, start, said):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "certificate-4-lrat", tmp_path / "c")
    (folder / "proof.drat").write_text(start + (folder / "proof.drat").read_text())
    command = [sys.executable, "-S", "-m", "ocp_verify.certificates.checker", folder]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert said in run.stdout + run.stderr
    assert "Traceback" not in run.stderr
