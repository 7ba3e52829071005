import json
import re
import subprocess

import pytest
import textbook
import z3
from conftest import CASES, ROOT, TEST_A, TEST_B
from hypothesis import given, settings
from oracle import INSTANCES, optimum
from pysat.formula import CNF
from pysat.solvers import Minisat22

from ocp_verify import Instance, export, load
from ocp_verify.crosschecking.formulas import judge_formula
from ocp_verify.solving.export import FORMULAS, dimacs, opb, simplified_instance, smtlib

SUFFIXES = {"dimacs": "cnf", "opb": "opb", "smtlib": "smt2"}
NASTY = '|"\\ é\n1 0\n-1 0\r(assert false);\n+1 x1 >= 2 ;\u2028'
AWKWARD = Instance({NASTY: 2, "": 3}, {NASTY: [NASTY, ""], "--help": [""]}, budget=12)


def sat_model(text):
    with Minisat22(bootstrap_with=CNF(from_string=text).clauses) as solver:
        return solver.get_model() if solver.solve() else None


def smt_solver(text):
    solver = z3.SolverFor("QF_BV")
    solver.from_string(text)
    return solver


def opb_is_satisfiable(text):
    """Read OPB strictly, and decide it in integer arithmetic."""
    header, *lines = text.splitlines()
    rows = [line for line in lines if line[0] != "*"]
    used = [re.findall(r"x(\d+)", row) for row in rows]
    count = len({x for row in used for x in row})
    bits = max(sum(map(int, re.findall(r"(?<![x\d])\d+", row))).bit_length() for row in rows)
    assert header == f"* #variable= {count} #constraint= {len(rows)} #equal= 0 intsize= {bits}"
    assert all(len(set(row)) == len(row) and max(map(int, row)) <= count for row in used)
    script = [f"(declare-const x{x} Bool)" for x in range(1, int(header.split()[2]) + 1)]
    for row in rows:
        terms, bound = re.fullmatch(r"((?:[-+]\d+ x\d+ )+)>= (-?\d+) ;", row).groups()
        pairs = re.findall(r"\+?(\S+) (x\d+)", terms)
        script.append(
            f"(assert (>= (+ 0 {' '.join(f'(ite {x} {k} 0)' for k, x in pairs)}) {bound}))"
        )
    solver = z3.Solver()
    solver.from_string("".join(script))
    return solver.check() == z3.sat


def answers(instance):
    return {
        sat_model(dimacs(instance, NASTY)) is not None,
        smt_solver(smtlib(instance, NASTY)).check() == z3.sat,
        opb_is_satisfiable(opb(instance, NASTY)),
    }


@settings(max_examples=settings().max_examples // 3)
@given(INSTANCES)
def test_exports_ask_the_same_question(instance):
    best = optimum(instance)
    for budget in {best or 0, max((best or 0) - 1, 0)}:
        assert answers(instance.with_budget(budget)) == {budget == best}


@given(INSTANCES)
def test_the_simplified_export_asks_the_same_question(instance):
    best = optimum(instance)
    for budget in {best or 0, max((best or 0) - 1, 0)}:
        simpler = simplified_instance(instance.with_budget(budget))
        left = optimum(simpler)
        assert (left is not None and left <= simpler.budget) == (budget == best)


def test_any_label_text_is_safe():
    assert answers(AWKWARD) == {True}
    assert answers(AWKWARD.with_budget(11)) == {False}
    assert all(write(AWKWARD, NASTY).isascii() for write in FORMULAS.values())
    assert f"used({json.dumps(NASTY)})" in dimacs(AWKWARD, "")


@pytest.mark.parametrize("name", FORMULAS)
def test_the_worked_examples_are_current(cli, name):
    stored = (ROOT / "encodings" / f"testB.{SUFFIXES[name]}").read_text()
    assert cli("export", TEST_B, "--to", name).out == stored


def test_without_a_path_the_text_is_returned():
    for budget, is_yes in ((292, True), (291, False)):
        cnf = export(load(TEST_B), to="dimacs", budget=budget)
        assert (sat_model(cnf) is not None) == is_yes
        script = export(load(TEST_B), to="smtlib", budget=budget)
        assert (smt_solver(script).check() == z3.sat) == is_yes


def test_the_header_accounts_for_every_variable_and_clause():
    text = dimacs(textbook.colouring(4, seed=0), "")
    comments, _, rest = text.partition("p cnf ")
    assert "c " not in rest
    found = re.findall(r"^c (\w+): (.*), (.*)$", comments, re.MULTILINE)
    assert [row[0] for row in found] == ["owners", "weights", "counters", "sum", "order", "slack"]
    for column, total in enumerate(map(int, rest.split()[:2]), 1):
        numbers = [1]
        for row in found:
            if ends := [int(word) for word in row[column].split() if word.isdigit()]:
                numbers += range(ends[0], ends[-1] + 1)
        assert numbers == list(range(1, total + 1))


def test_the_bit_vector_export_explains_its_scale():
    text = smtlib(Instance({0: 1, 1: 2}, [[0, 1], [1]], budget=6), "")
    assert "; A step of weight 2 costs 2^2, and adds 2^1 to the total." in text
    assert "; the budget 6 is 3.\n(assert (bvule total #b0011))" in text
    assert "(not (not" not in text
    assert "(not (or" not in text


def test_export_to_json_and_without_a_budget(cli, tmp_path):
    assert cli("export", CASES / "helix.nmr", "--to", "json", "-o", tmp_path / "a.json").status == 0
    assert load(tmp_path / "a.json") == load(CASES / "helix.nmr")
    assert "no budget" in cli("export", CASES / "helix.nmr", "--to", "opb").err


def test_a_general_sat_solver_is_judged():
    text = dimacs(load(TEST_B), "")
    model = sat_model(text)
    outputs = {
        f"s SATISFIABLE\nv {' '.join(map(str, model))} 0": "right",
        f"s SATISFIABLE\nv {' '.join(str(-x) for x in model)} 0": "invalid_model",
        f"s SATISFIABLE\nv {' '.join(f'{x} {-x}' for x in model)} 0": "invalid_model",
        "c s SATISFIABLE\ns UNSATISFIABLE": "wrong_answer",
        "s UNKNOWN": "declined",
    }
    assert {out: judge_formula("dimacs", text, True, out).kind for out in outputs} == outputs


def test_a_general_smt_solver_is_judged():
    text = smtlib(load(TEST_B), "")
    solver = smt_solver(text)
    assert solver.check() == z3.sat
    model = f"sat\n({solver.model().sexpr()})"
    outputs = {
        model: "right",
        model.replace("true", "false"): "invalid_model",
        "sat\n((owner_3 true))": "invalid_model",
        "unsat": "wrong_answer",
    }
    assert {out: judge_formula("smtlib", text, True, out).kind for out in outputs} == outputs


def test_a_general_solver_is_known_by_its_status_line(cli, tmp_path):
    options = ["--format", "dimacs", "--json", "--out", tmp_path, TEST_B]
    liar = ["--solver", "sh -c 'echo s SATISFIABLE; exit 7' {}"]
    assert cli("crosscheck", *liar, *options).status == 0
    [fault] = cli("crosscheck", *liar, *options[:-1], CASES / "helix.nmr").json["faults"]
    assert fault["kind"] == "wrong_answer"
    assert load(fault["file"]).budget < optimum(load(fault["file"]))


@pytest.mark.outside
@pytest.mark.parametrize(
    ("program", "name"), [("cadical", "dimacs"), ("cvc5", "smtlib"), ("minisat+", "opb")]
)
def test_outside_programs_agree(tmp_path, program, name):
    past_64 = load(CASES / "past-64-bits.json")
    optima = [(load(TEST_A), 592), (load(TEST_B), 292), (AWKWARD, 12), (past_64, 2**64 + 2)]
    questions = [(i.with_budget(best - less), not less) for i, best in optima for less in (0, 1)]
    known = {"smallest-uncoverable": False, "nothing-required": True, "heavy-label": True}
    if program != "cvc5":  # which takes minutes over it
        known["smallest-hard-no"] = False
    questions += [(load(CASES / f"{case}.json"), yes) for case, yes in known.items()]
    path = tmp_path / f"question.{SUFFIXES[name]}"
    for instance, yes in questions:
        path.write_text(FORMULAS[name](instance, NASTY))
        output = subprocess.run([program, path], capture_output=True, text=True, timeout=60).stdout
        expected = {"sat", "s SATISFIABLE"} if yes else {"unsat", "s UNSATISFIABLE"}
        assert expected & set(output.splitlines()), (instance, output)


@pytest.mark.outside
@pytest.mark.parametrize(
    ("command", "name"), [("cadical {}", "dimacs"), ("cvc5 --dump-models {}", "smtlib")]
)
def test_outside_programs_pass_the_crosscheck(cli, command, name):
    options = ["--format", name, "--timeout", 120, "--max-edges", 8]  # so no larger cases follow
    run = cli("crosscheck", "--solver", command, *options, "--json")
    assert run.status == 0
    assert run.json["right"] == 200
