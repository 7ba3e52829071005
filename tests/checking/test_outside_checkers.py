"""`check --checker` runs another program, and goes by its verdict."""

import shlex
import sys

import pytest
from conftest import ROOT

SAMPLES = ROOT / "tests" / "samples"


def test_an_outside_checker_with_no_verdict_is_quoted(cli):
    checker = "sh -c 'echo c cannot read this >&2; exit 1' {formula} {proof}"
    run = cli("check", SAMPLES / "certificate-2-drat", "--checker", checker)
    assert run.status == 3
    assert 'its last line is "c cannot read this"' in run.out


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
