"""What we rely on in other libraries, and what happens if that changes."""

import cloudpickle
import pytest
from conftest import TEST_A, TEST_B, apart
from pysat.solvers import Minisat22

from ocp_verify.model.errors import SetupError
from ocp_verify.shipping import pickling


@pytest.mark.parametrize(
    ("change", "certify"),
    [
        ("del pysolvers.cadical195_add_cl", False),
        ("pysolvers.cadical195_add_cl = lambda solver, clause: None", False),
        ("pysolvers.cadical195_add_cl = lambda solver, clause, more: None", False),
        ("del pysolvers.cadical195_tracepr", True),
        ("del pysolvers.flushpr", True),
    ],
)
def test_a_change_in_pysat_names_a_version_that_works(tmp_path, change, certify):
    (tmp_path / "sitecustomize.py").write_text(f"import pysolvers\n{change}\n")
    options = ["--certificate", tmp_path / "c"] if certify else []
    options += ["--raw", "--engine", "sat", "--budget", 291]
    run = apart("decide", TEST_B, *options, PYTHONPATH=tmp_path)
    assert run.status == 2
    assert "pip install python-sat==1.9" in run.err
    assert "Traceback" not in run.err


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (cloudpickle.cloudpickle, "_dynamic_class_reduce"),
        (cloudpickle.Pickler, "_dynamic_function_reduce"),
    ],
)
@pytest.mark.parametrize("replacement", [None, lambda *_: (int, ())])
def test_a_change_in_cloudpickle_names_a_version_that_works(monkeypatch, owner, name, replacement):
    pickling._require_a_known_cloudpickle.cache_clear()
    monkeypatch.setattr(owner, name, replacement)
    with pytest.raises(SetupError, match="pip install cloudpickle==3"):
        pickling.pack(len, [])


@pytest.mark.outside
def test_the_pseudo_boolean_encoder_of_pysat_is_wrong_past_2_to_the_63():
    """This is why the adder is our own. If this test fails, encodings/sat.md is out of date."""
    from pysat.pb import PBEnc

    def allows_all_three(weight, bound):
        cnf = PBEnc.atmost([1, 2, 3], weights=[weight, weight + 1, weight + 2], bound=bound)
        with Minisat22(bootstrap_with=cnf.clauses) as solver:
            return solver.solve([1, 2, 3])

    assert not allows_all_three(2**60, bound=2**60 + 5)
    assert allows_all_three(2**62, bound=2**62 + 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [["verify"], ["solve", TEST_A, TEST_B, "--engine", "sat"]], ids=["verify", "solve"]
)
def test_the_wrong_pysat_is_named_once(tmp_path, arguments):
    (tmp_path / "pysat").mkdir()
    (tmp_path / "pysat" / "__init__.py").touch()
    run = apart(*arguments, PYTHONPATH=tmp_path)
    assert run.status == 2
    assert run.out == ""
    assert run.err.count("\n") == 1
    assert "pip install --force-reinstall python-sat" in run.err
