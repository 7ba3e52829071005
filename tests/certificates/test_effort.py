"""A short certificate cannot make the checker use vast time or memory."""

import json
import resource

import pytest
from conftest import apart
from tiny import graph

import ocp_verify as ocp
from ocp_verify.certificates.checker import duals, effort, intervals, kinds, prices, states
from ocp_verify.certificates.checker.steps import Remainder
from ocp_verify.certificates.checker.symmetries import read_symmetries

PAIR = {"weights": {"a": 2, "b": 2}, "edges": {"E": ["a", "b"]}}
LANDMARK = {"kind": "landmark", "label": 0, "labels": [0, 1]}
NO_PRICES = [{"prices": []}]
BY_DUALS = {"rule": "duals", "scale": 1, "rows": [], "nodes": NO_PRICES}


def one_edge(labels, weight):
    names = [f"s{label}" for label in range(labels)]
    return {"weights": dict.fromkeys(names, weight), "edges": [names]}


def star(leaves, weight=2):
    names = [f"s{leaf}" for leaf in range(leaves)]
    weights = dict.fromkeys(["hub", *names], weight)
    return {"weights": weights, "edges": [["hub", name] for name in names]}


def deep():
    nodes = [{"label": 0}] * 40_000 + [{"prices": [[0, 8]]}] * 40_001
    return PAIR, "16", BY_DUALS | {"rows": [LANDMARK], "nodes": nodes}


def deep_without_repeats():
    nodes = [{"label": label} for label in range(5000)] + NO_PRICES * 5001
    return star(5000), "20012", BY_DUALS | {"nodes": nodes}


def heavy():
    return one_edge(19, 20_000), "2^380000", BY_DUALS


def many_rows():
    return star(5000), "20012", BY_DUALS | {"rows": [{"kind": "label", "label": 0}] * 5000}


def many_leaves():
    nodes = [{"label": 0}] * 20_000 + [{"prices": [[0, 1]]}] * 20_001
    return one_edge(19, 1), "2^19", BY_DUALS | {"rows": [LANDMARK], "nodes": nodes}


def heavy_floors():
    return star(10_000, 900_000), "2^999999", {"rule": "states", "states": []}


def long_kinds():
    return one_edge(30_000, 1), "2^20", {"rule": "prices", "measure": "labels"}


def many_runs():
    return one_edge(30_000, 1), "2^20", {"rule": "states", "times": 10_000}


@pytest.mark.parametrize(
    ("make", "status"),
    [
        (deep, 1),
        (heavy, 3),
        (many_rows, 1),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (deep_without_repeats, 3),
                (many_leaves, 3),
                (heavy_floors, 1),
                (long_kinds, 1),
                (many_runs, 1),
            ]
        ),
    ],
)
def test_a_verdict_or_a_refusal_within_the_memory(tmp_path, make, status):
    instance, least, part = make()
    budget = f"{least}-1"
    whole = {"labels": [f"0-{len(instance['weights']) - 1}"], "least": least}
    part = whole | {"edges": list(range(len(instance["edges"])))} | part
    claim = {"format": "ocp-certificate/5", "claim": "no", "budget": budget, "steps": []}
    claim["parts"] = [part] * part.get("times", 1)
    (tmp_path / "instance.json").write_text(json.dumps(instance | {"budget": budget}))
    (tmp_path / "certificate.json").write_text(json.dumps(claim))
    run = apart("check", tmp_path, limits=[(resource.RLIMIT_AS, 900 << 20)])
    assert run.status == status
    assert status == 1 or "checking this would take more than" in run.out


def swap():
    read_symmetries(graph("a b"), {"symmetries": [[[0, 1], [1, 0]]]})


VALID = {
    "intervals": lambda: intervals.check(graph("ab", b=2), 7, {"line": [0, 1]}),
    "states": lambda: states.check(graph("ab", b=2), 7, {"states": [["3", "2", "branch", []]]}),
    "prices": lambda: prices.check(graph("a b", 3), 16, {"measure": "labels"}),
    "kinds": lambda: kinds.as_counts(graph("ab"), {(1, 1)}),
    "duals": lambda: duals.check(
        graph("ab", 2), 16, BY_DUALS | {"rows": [LANDMARK], "nodes": [{"prices": [[0, 8]]}]}
    ),
    "steps": lambda: Remainder(graph("ab")).apply({"rule": "twins", "cases": [[0, 1]]}),
    "symmetries": swap,
}


@pytest.mark.parametrize(
    ("limit", "rule"),
    [
        *(("MAX_BYTES", rule) for rule in ("intervals", "states", "prices", "kinds", "duals")),
        *(
            ("MAX_OPERATIONS", rule)
            for rule in ("states", "prices", "duals", "steps", "symmetries")
        ),
    ],
)
def test_each_rule_asks_before_it_works(monkeypatch, limit, rule):
    VALID[rule]()
    monkeypatch.setattr(effort, "OPERATIONS_PER_ENTRY", 0)
    monkeypatch.setattr(effort, limit, -1)
    with pytest.raises(ocp.LimitError, match="checking this would take more than"):
        VALID[rule]()


def test_a_longer_proof_may_take_longer(monkeypatch):
    monkeypatch.setattr(effort, "MAX_OPERATIONS", 0)
    VALID["states"]()


def test_a_certificate_that_would_be_refused_is_not_written(monkeypatch):
    from ocp_verify.certificates.make import certify, claim_of

    instance = ocp.Instance({"a": 2, "b": 2, "c": 2}, [["a", "b"], ["b", "c"]])
    claim = claim_of(instance, ocp.solve(instance, engine="dp"))
    monkeypatch.setattr(effort, "MAX_BYTES", -1)
    with pytest.raises(ocp.LimitError):
        certify(claim, raw=False)
