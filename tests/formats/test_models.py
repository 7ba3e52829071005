"""One reader for the output of general solvers, in `check` and in `crosscheck`."""

import re
import shlex

import pytest
from conftest import DATA, TEST_B

import ocp_verify as ocp
from ocp_verify.crosschecking.formulas import judge_formula
from ocp_verify.formats.models import read_reply
from ocp_verify.formats.solver_output import UnreadableError
from ocp_verify.solving.export import FORMULAS
from ocp_verify.testing import assert_solves

OUTPUTS = DATA / "outputs"
AT_292 = ocp.load(TEST_B).with_budget(292)
AS_BITS = (OUTPUTS / "bool-as-bits.out").read_text()


@pytest.mark.parametrize(
    ("output", "status"),
    [
        ("c solving\nc UNKNOWN\n", "unknown"),
        ("s UNSUPPORTED\n", "unknown"),
        ("s TIMELIMIT\n", "unknown"),
        ("INDET\n", "unknown"),
        ("timeout\n", "unknown"),
        ("unsupported\nsat\n", "sat"),
        ("c timeout\ns UNSATISFIABLE\r\n", "unsat"),
        ("c SATISFIABLE\n", None),
    ],
)
def test_the_status(output, status):
    assert read_reply(output).status == status


def test_a_solver_that_contradicts_itself_is_not_read():
    with pytest.raises(UnreadableError):
        read_reply("s TIMELIMIT\ns SATISFIABLE\n")


@pytest.mark.parametrize("program", ["comment_unknown", "unsupported", "parse_error"])
def test_giving_up_is_unknown_and_an_error_is_shown(cli, program):
    solver = f"sh {OUTPUTS / program}.sh {{}}"
    run = cli("crosscheck", "--solver", solver, "--format", "dimacs", TEST_B)
    assert run.status == 3
    assert "1 answered unknown" in run.out
    assert ("parse error in line 1" in run.out) == (program == "parse_error")


def test_an_ocp_solver_can_give_up_in_the_same_words():
    result = ocp.crosscheck("sh -c 'echo s TIMELIMIT' {}", TEST_B)
    assert result.declined == 1


def test_a_replay_keeps_allow_unknown():
    result = ocp.crosscheck("sh -c 'echo s UNSATISFIABLE' {}", TEST_B, allow_unknown=True)
    assert "--allow-unknown" in shlex.split(result.faults[0].replay)


@pytest.mark.parametrize(
    ("format", "output"),
    [
        ("smtlib", AS_BITS),
        ("smtlib", AS_BITS.replace("(used_0 #b1)", "( used_0 true)")),
        ("opb", (OUTPUTS / "z3-opb.out").read_text()),
    ],
    ids=["bits", "a space", "Z3 on OPB"],
)
def test_both_commands_accept_the_same_models(tmp_path, format, output):
    (tmp_path / "model").write_text(output)
    checked = ocp.check(AT_292, model=tmp_path / "model")
    assert checked.ok
    assert checked.cost == 292
    assert judge_formula(format, FORMULAS[format](AT_292, "test"), True, output).checked == "model"


@pytest.mark.parametrize("value", ["1", "#b10", "#x1", "maybe"])
def test_a_value_that_is_not_understood_is_refused(tmp_path, value):
    output = AS_BITS.replace("(used_0 #b1)", f"(used_0 {value})")
    (tmp_path / "model").write_text(output)
    with pytest.raises(ocp.InputError, match="no known layout"):
        ocp.check(AT_292, model=tmp_path / "model")
    assert judge_formula("smtlib", FORMULAS["smtlib"](AT_292, "t"), True, output).kind == "unjudged"


def test_a_cost_that_was_printed_as_a_float_is_named_as_one():
    heavy = ocp.Instance({"a": 55}, [["a"]])
    explanation = "printed as the float 3.602879701896397e+16, which cannot be compared exactly"
    with pytest.raises(AssertionError, match=re.escape(explanation)):
        assert_solves(lambda instance: (str(2.0**55), ["E1"]), heavy)
    with pytest.raises(ocp.InputError, match=re.escape(explanation)):
        ocp.check(heavy, '{"status": "optimal", "cost": 3.602879701896397e+16, "order": ["E1"]}')
    with pytest.raises(AssertionError, match="but its order costs"):
        assert_solves(lambda instance: (2.0**56, ["E1"]), heavy)


@pytest.mark.parametrize(
    "body", ["(ite a #b1 #b0)", "(ite (or (not a)\n  b) #b1 #b0)", "(ite (= n #b01) #b1 #b0)"]
)
def test_a_repeated_definition_gives_no_value_to_a_constant(body):
    output = f"sat\n((define-fun w () (_ BitVec 1)\n  {body})\n(define-fun b () Bool true))"
    assert read_reply(output).values({"a", "b"}, {"n"}) == [("b", "true")]


@pytest.mark.parametrize(
    "model",
    [
        "(define-fun a () Bool (not b))",
        "(define-fun w () Bool (not b)) a -> 1",
        "(define-fun w () Bool (not b) a -> 1",
    ],
)
def test_a_constant_outside_a_complete_other_definition_needs_a_value(model):
    with pytest.raises(UnreadableError, match="no known layout"):
        read_reply(f"sat\n{model}").values({"a"}, ())
