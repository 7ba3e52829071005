"""The formulas must decide other people's reductions. Work is bounded by counting conflicts."""

import shutil

import pytest
import textbook
import z3
from conftest import DATA, ROOT

import ocp_verify as ocp
from ocp_verify.engines.protocol import finish
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.session import Session
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.engines.smt import library
from ocp_verify.engines.smt.census import Census

CONFLICTS = 3000
SAMPLES = ROOT / "tests" / "samples"
WITH_TOLLS = [
    (textbook.colouring, 6),
    (textbook.satisfiability, 8),
    (textbook.hamiltonian_path, 6),
    (textbook.weighted_cover, 12),
]


@pytest.mark.parametrize(("make", "n"), WITH_TOLLS)
def test_cadical_needs_few_conflicts_only_with_the_slack(make, n):
    image = make(n, seed=0)
    choices = choose(image.graph, image.budget)
    verdicts = []
    for chosen in (choices, choices._replace(slack=None)):
        solver = Session(encode(image.graph, image.budget, chosen)).solver
        verdicts.append(finish(solver.attempt((), CONFLICTS)))
    assert verdicts == [False, None]


def z3_says(image, budget):
    solver = library.single_use_solver()
    solver.set("max_conflicts", CONFLICTS)
    solver.from_string(smt.encode(image.graph, budget))
    return solver.check()


@pytest.mark.parametrize(("make", "n"), [*WITH_TOLLS, (textbook.max_cut, 8)])
def test_z3_needs_few_conflicts_only_with_the_slack(monkeypatch, make, n):
    image = make(n, seed=0)
    assert z3_says(image, image.budget) == z3.unsat
    monkeypatch.setattr(smt, "slack", lambda steps: [])
    assert z3_says(image, image.budget) == z3.unknown


def test_phi_gets_no_second_counter():
    image = ocp.reduce([4, 4, 4, 4, 5, 6, 6, 6, 6])
    assert choose(image.graph, image.budget).slack is None


def test_the_census_is_only_for_optional_labels_in_two_edges():
    for make, helps in ((textbook.matching, True), (textbook.colouring, False)):
        image = make(4, seed=0)
        assert Census(image.graph, image.budget).helps == helps


def test_precedence_is_only_for_budgets_near_the_floor():
    graph = textbook.forcing(6, seed=0).graph
    assert "first_" in smt.encode(graph, 100)
    assert "first_" not in smt.encode(graph, 10**6)


@pytest.mark.parametrize("options", [[], ["--raw", "--certify"]])
def test_the_reduction_from_colouring_passes_on_k4(cli, monkeypatch, options):
    monkeypatch.chdir(DATA / "reductions")
    names = ["--source", "colouring.py:problem", "--reduction", "colouring.py:reduction"]
    k4 = "4, ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3))"
    run = cli("verify", *names, "--only", k4, "--timeout", 60, *options, "--json")
    assert run.json["no_hard"] == 1
    assert run.json["undecided"] == 0
    assert run.json["counterexamples"] == []


def test_a_proof_of_an_export_without_the_slack_is_still_accepted():
    folder = DATA / "export-0.5"
    instance = ocp.load(folder / "instance.json")
    assert choose(instance.graph, instance.budget).slack
    for name in ("proof.lrat", "binary.lrat"):
        assert ocp.check(instance, proof=folder / name).ok
        assert not ocp.check(instance, proof=folder / name, budget=instance.budget + 1).ok
    for name in ("dimacs.model", "smtlib.model"):
        assert ocp.check(instance, model=folder / name, budget=instance.budget + 1).ok


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ('"slack":{"unit":1,"tree":[0,0,', "distinct numbers"),
        ('"slack":{"unit":-1,"tree":[0,', "negative"),
        ('"slack":{"unit":2,"tree":[0,', "not the encoding"),
    ],
)
def test_a_forged_count_is_refused(tmp_path, new, message):
    folder = shutil.copytree(SAMPLES / "certificate-6-slack", tmp_path / "c")
    manifest = folder / "certificate.json"
    text = manifest.read_text()
    manifest.write_text(text.replace('"slack":{"unit":1,"tree":[0,', new))
    checked = ocp.check_certificate(folder)
    assert not checked.ok
    assert message in checked.reason
