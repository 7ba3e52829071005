"""The Lean build fails for an unfinished proof, an added axiom, or a wrong definition."""

import shutil
import subprocess

import pytest
from conftest import edit
from lean import PROOFS

pytestmark = pytest.mark.proofs

END = "end Ocp.Theorems"
UNFINISHED = "sor" + "ry"  # in two pieces, so that a search of the repository finds nothing

# For each fault: the file, the text and its replacement, the target, and part of the error.
FAULTS = {
    "an unfinished proof": (
        "Theorems",
        ":= Paper.soundness",
        f":= {UNFINISHED}",
        "Ocp.Axioms",
        "declaration uses",
    ),
    "an unfinished proof whose warning is turned off": (
        "Theorems",
        END,
        f"set_option warningAsError false in\ntheorem wrong : False := {UNFINISHED}\n{END}",
        "Ocp.Axioms",
        "wrong rests on the axiom",
    ),
    "an added axiom": (
        "Theorems",
        END,
        f"axiom wrong : False\n{END}",
        "Ocp.Axioms",
        "wrong rests on the axiom",
    ),
    "a function that is compiled from other code": (
        "Theorems",
        END,
        f"def one := 1\n@[implemented_by one] def two := 2\n{END}",
        "Ocp.Axioms",
        "two is compiled from other code",
    ),
    "no opening edges": (
        "Statements/Paper",
        "[A i X, E i X]",
        "[E i X]",
        "Ocp.Paper.Soundness",
        "error: Ocp/Paper/",
    ),
    "an unsound clause": (
        "Cnf/Owners",
        "(range I.edges).flatMap (edgeClauses I) ++",
        "[imply [.used 0, .used 1] []] ++ (range I.edges).flatMap (edgeClauses I) ++",
        "Ocp.Cnf.Owners",
        "unsolved goals",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_build_fails(fault, tmp_path):
    module, old, new, target, error = FAULTS[fault]
    copy = shutil.copytree(PROOFS, tmp_path / "proofs", ignore=shutil.ignore_patterns("bin"))
    edit(copy / "Ocp" / f"{module}.lean", old, new)
    build = subprocess.run(["lake", "build", target], cwd=copy, capture_output=True, text=True)
    assert build.returncode == 1
    assert error in build.stdout


def test_a_file_that_nothing_imports_fails_the_audit(tmp_path):
    copy = shutil.copytree(PROOFS, tmp_path / "proofs", ignore=shutil.ignore_patterns("bin"))
    (copy / "Ocp" / "Stray.lean").write_text(
        "axiom wrong : False\ntheorem no : 1 = 2 := wrong.elim\n"
    )
    audit = ["lake", "env", "lean", "Ocp/Axioms.lean"]
    assert " ".join(audit) in (PROOFS.parent / "Makefile").read_text()
    run = subprocess.run(audit, cwd=copy, capture_output=True, text=True)
    assert run.returncode == 1
    assert "Ocp/Stray.lean is not audited" in run.stdout
