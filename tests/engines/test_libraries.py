"""What we rely on in other libraries, and what happens if that changes."""

import os

import cloudpickle
import pytest
import z3
from conftest import TEST_A, TEST_B, apart, run_script
from pysat.solvers import Minisat22

from ocp_verify import check_certificate, load, reduce
from ocp_verify.engines.sat.library import new_cadical
from ocp_verify.engines.smt import library as smt_library
from ocp_verify.model.errors import SetupError
from ocp_verify.shipping import pickling
from ocp_verify.solving.answers import decide_here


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


HOSTILE = {"true": False, "false": True}


@pytest.mark.parametrize("name", smt_library.DEFAULTS)
def test_a_callers_setting_of_z3_does_not_reach_our_engine_and_is_kept(name):
    default = smt_library.DEFAULTS[name]
    assert z3.get_param(name) == default
    value = HOSTILE.get(default, 10**9 if name.startswith("memory") else 1 + (default == "1"))
    image = reduce([4, 4, 4, 4, 5, 6, 6, 6, 6])
    z3.set_param(name, value)
    try:
        theirs = z3.get_param(name)
        for raw in (False, True):
            assert decide_here(image, image.budget, "smt", raw=raw).answer == "no"
            assert decide_here(load(TEST_B), 292, "smt", raw=raw).answer == "yes"
        assert z3.get_param(name) == theirs
    finally:
        z3.set_param(name, default)


@pytest.mark.parametrize("name", ["timeout", "rlimit"])
def test_a_sweep_of_a_function_passes_under_a_callers_limit_for_z3(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    run = run_script(f"""
        import ocp_verify as ocp, z3
        z3.set_param("{name}", 1)
        build = lambda items, b: ocp.reduce(items)
        print(ocp.verify(reduction=build, max_m=2, max_b=9, engine="smt", raw=True, shuffles=0).ok)
    """)
    assert run.out == "True\n", run.err


@pytest.mark.parametrize("name", ["CADICAL_FRAT", "CADICAL_VERIPB", "CADICAL_IDRUP"])
def test_the_environment_does_not_reach_cadical(tmp_path, name):
    options = ["--raw", "--engine", "sat", "--budget", 291, "--certificate", tmp_path / "c"]
    run = apart("decide", TEST_B, *options, **{name: 1})
    assert run.err == ""
    assert check_certificate(tmp_path / "c").ok


def test_the_environment_is_kept_for_a_users_own_cadical(monkeypatch):
    monkeypatch.setenv("CADICAL_FRAT", "1")
    new_cadical()
    assert os.environ["CADICAL_FRAT"] == "1"
