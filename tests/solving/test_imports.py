"""The way back from an export: an outside solver's model, or its proof that there is none."""

import json
import subprocess

import pytest
import z3
from conftest import CASES, ROOT, TEST_B
from hypothesis import given
from hypothesis import strategies as st
from oracle import optimum, set_systems
from pysat.formula import CNF
from pysat.solvers import Minisat22

from ocp_verify import InputError, Instance, check, decide, load, verify
from ocp_verify.crosschecking.formulas import judge_formula
from ocp_verify.engines.sat import solver
from ocp_verify.solving.export import FORMULAS
from ocp_verify.solving.imports import order_in_model
from ocp_verify.sweep.examining.examination import Examination

outside = pytest.mark.outside


def output_on(instance, format):
    if format == "smtlib":
        smt = z3.Solver()
        smt.from_string(FORMULAS[format](instance, "test").removesuffix("(check-sat)\n"))
        return f"{smt.check()}\n{smt.model().sexpr()}"
    clauses = CNF(from_string=FORMULAS["dimacs"](instance, "test")).clauses
    with Minisat22(bootstrap_with=clauses) as sat:
        assert sat.solve()
        words = [
            str(x) if format == "dimacs" else f"{'-' * (x < 0)}x{abs(x)}" for x in sat.get_model()
        ]
    return f"s SATISFIABLE\nv {' '.join(words)}\n"


@given(set_systems(), st.sampled_from(list(FORMULAS)))
def test_a_model_at_the_optimum_gives_an_optimal_covering(instance, format):
    best = optimum(instance)
    if best:
        instance = instance.with_budget(best)
        assert check(instance, order_in_model(instance, output_on(instance, format))).cost == best


def test_a_model_is_costed_and_never_trusted(cli, tmp_path):
    model = tmp_path / "model"
    model.write_text(output_on(load(TEST_B), "dimacs"))
    run = cli("check", TEST_B, "--budget", 292, "--model", model)
    assert run.status == 0
    assert "cost 292" in run.out
    assert "E4" in run.out
    assert cli("check", TEST_B, "--budget", 291, "--model", model).status == 1
    model.write_text("s SATISFIABLE\nv 1 0\n")
    assert "is not covered" in check(load(TEST_B), model=model).reason
    model.write_text("v 1 2 3 4 -5 -6 7 0\n")
    cycle = Instance({"a": 1, "b": 1}, [["a", "b"], ["a", "b"]], budget=4)
    assert "before itself" in check(cycle, model=model).reason
    for text in ("s UNSATISFIABLE\n", "unknown\n", "sat\n", "v one two\n"):
        model.write_text(text)
        with pytest.raises(InputError):
            check(cycle, model=model)


def test_a_proof_of_the_export(cli, tmp_path):
    decide(load(TEST_B), budget=291, engine="sat", raw=True, certificate=tmp_path)
    command = ["check", TEST_B, "--proof", tmp_path / "proof.lrat", "--budget"]
    assert [cli(*command, budget).status for budget in (291, 292)] == [0, 1]
    run = cli("check", TEST_B, "--budget", 291, "--proof", tmp_path / "proof.drat")
    assert run.status == 3
    assert "cadical --lrat" in run.err
    (tmp_path / "proof.lrat").write_text((tmp_path / "proof.lrat").read_text()[:-4])
    assert cli(*command, 291).status == 1


def test_a_raw_sweep_solves_each_formula_once(monkeypatch):
    plan = verify(max_m=1, max_b=3, engine="sat", raw=True, certify=True).plan
    solvers = []
    start = solver.Solver.__init__
    monkeypatch.setattr(solver.Solver, "__init__", lambda *a, **k: solvers.append(start(*a, **k)))
    [row] = Examination(plan.problem.smallest_hard_no, plan).examine()
    assert row.certified is True
    assert "drat" in row.record
    assert len(solvers) == 1


def test_a_pseudo_boolean_model_is_compared_with_each_constraint():
    formula = "* comment\n+1 x1 +1 x2 >= 1 ;\n-4 x1 -2 x2 >= -5 ;\n"
    models = ["x1 -x2", "x1 x2", "-x1 -x2", "x1"]
    verdicts = [judge_formula("opb", formula, True, f"s SATISFIABLE\nv {m}").kind for m in models]
    assert verdicts == ["right", "invalid_model", "invalid_model", "invalid_model"]


def test_an_outside_checker_is_given_what_its_command_names(cli, tmp_path):
    options = {"engine": "sat", "raw": True, "certify": True, "out": tmp_path / "out"}
    verify(only=[((4, 4, 4, 4, 5, 6, 6, 6, 6), 15), ((4, 5, 6), 15)], **options)
    copy = f"sh -c 'cp -r \"$@\" {tmp_path} && echo s VERIFIED' sh"
    run = cli("check", tmp_path / "out", "--checker", f"{copy} {{formula}} {{lrat}}")
    assert "accepts it 1 of 2 0 1 1 not given to it" in run.words
    assert (tmp_path / "proof.lrat").read_text().splitlines()[-1].split()[1] == "0"
    run = cli("check", tmp_path / "out", "--checker", f"{copy} {{folder}}")
    assert "accepts it 2 of 2 all were given to it" in run.words
    written = [cli("check", folder, "--json").json for folder in tmp_path.glob("ocp-verify-*")]
    assert sorted(found["proved"][0]["claim"] for found in written) == ["no", "yes"]
    refusing = "sh -c 'echo s NOT VERIFIED' {folder}"
    assert cli("check", tmp_path / "out", "--checker", refusing).status == 1


@outside
@pytest.mark.parametrize(
    ("command", "format"),
    [(["cadical"], "dimacs"), (["minisat+"], "opb"), (["cvc5", "--dump-models"], "smtlib")],
)
def test_the_models_of_real_solvers(cli, tmp_path, command, format):
    path = tmp_path / {"dimacs": "b.cnf", "opb": "b.opb", "smtlib": "b.smt2"}[format]
    cli("export", TEST_B, "--to", format, "-o", path)
    output = subprocess.run([*command, path], capture_output=True).stdout
    assert cli("check", TEST_B, "--model", "-", "--json", stdin=output).json["cost"] == "292"


@outside
def test_a_real_pseudo_boolean_solver_passes_the_crosscheck(cli):
    options = ["--format", "opb", "--count", 60, "--timeout", 60, "--json"]
    run = cli("crosscheck", "--solver", "minisat+ {}", *options)
    assert run.status == 0, json.dumps(run.json)
    assert run.json["models_checked"] > 20, json.dumps(run.json)


@outside
@pytest.mark.parametrize(
    ("options", "status"),
    [(["--lrat"], 0), (["--lrat", "--no-binary"], 0), ([], 3), (["--no-binary"], 3)],
)
def test_the_proofs_of_a_real_solver(cli, tmp_path, options, status):
    """Debian's CaDiCaL is too old to write LRAT, so this uses the one that comes with Lean."""
    lean_home = subprocess.check_output(["lean", "--print-prefix"], text=True, cwd=ROOT / "proofs")
    cadical = f"{lean_home.strip()}/bin/cadical"
    hard = CASES / "smallest-hard-no.json"
    cli("export", hard, "--to", "dimacs", "-o", tmp_path / "f.cnf")
    subprocess.run([cadical, "-q", "--plain", *options, "f.cnf", "proof"], cwd=tmp_path)
    assert cli("check", hard, "--proof", tmp_path / "proof").status == status
