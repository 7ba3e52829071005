"""The checker against the naive search: it accepts every true claim, and no false one."""

import json
import shutil
import sys
import textwrap
from contextlib import suppress
from inspect import getsource
from itertools import repeat
from random import Random

import pytest
from conftest import ROOT, TEST_B
from hypothesis import given
from hypothesis import strategies as st
from oracle import INSTANCES, gadget_systems, interval_systems, optimum, set_systems

from ocp_verify import InputError, Instance, LimitError, load
from ocp_verify.certificates import make, proofs
from ocp_verify.certificates.checker import claims, clauses, intervals, prices, states
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.engines import symmetry
from ocp_verify.engines.dp import branching, recurrence
from ocp_verify.engines.protocol import finish
from ocp_verify.engines.sat import session
from ocp_verify.engines.sat.pricing import Prices
from ocp_verify.formats.certificate import proof_names
from ocp_verify.model.errors import EngineError
from ocp_verify.solving.answers import decide_here, solve_here
from ocp_verify.solving.simplify import general
from ocp_verify.solving.simplify import intervals as on_intervals

ANY = INSTANCES | gadget_systems() | set_systems(max_labels=7, max_edges=6)
FEASIBLE = ANY.filter(lambda instance: optimum(instance))


def accepts(manifest, instance, files):
    try:
        return bool(claims.check(manifest, instance, files.get))
    except InputError:
        return False


def made(claim, *, raw=False):
    files = make.files_of(claim, raw=raw)
    return json.loads(files["certificate.json"]), claim.instance, files


@given(ANY, st.booleans())
def test_every_true_claim_is_certified_and_no_false_one(instance, raw):
    best = optimum(instance)
    assert accepts(*made(make.claim_of(instance, solve_here(instance, "dp")), raw=raw))
    if best != 0:
        assert accepts(*made(Claim("no", instance.with_budget((best or 100) - 1)), raw=raw))
    if best is not None:
        with pytest.raises(EngineError):
            make.checked_files(Claim("no", instance.with_budget(best)), raw=raw)


def holds(rule, *arguments):
    try:
        rule(*arguments)
    except InputError:
        return False
    return True


@given(FEASIBLE)
def test_each_rule_proves_up_to_the_optimum_and_no_further(instance):
    graph, best = instance.graph, optimum(instance)
    by_states = finish(proofs._by_states(graph, best)).fields
    assert [holds(states.check, graph, least, by_states) for least in (best, best + 1)] == [1, 0]
    for measure in ("labels", "weight"):
        assert not holds(prices.check, graph, best + 1, {"measure": measure})
    if (found := Prices(graph, best)).least:
        assert holds(prices.check, graph, found.least, {"measure": found.measure})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(session, "EASY_CONFLICTS", 1)
        proof = finish(proofs._by_lrat(graph, best))
    part, read = json.loads(json.dumps(proof.fields)), {"proof.lrat": proof.lrat}.get
    names = proof_names(0)
    verdicts = [holds(clauses.check, graph, c, part, names, read, None) for c in (best, best + 1)]
    assert verdicts == [True, False]


@given(interval_systems(max_labels=20, max_edges=12))
def test_the_checkers_recurrence_is_exact(instance):
    best, line = solve_here(instance, "dp").cost, {"line": [*range(len(instance.labels))]}
    assert [holds(intervals.check, instance.graph, c, line) for c in (best, best + 1)] == [1, 0]
    assert accepts(*made(Claim("no", instance.with_budget(best - 1))))


def places(data):
    """Every (container, key) inside some JSON."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def change(rng, data):
    if not (found := list(places(data))):
        return
    holder, key = rng.choice(found)
    value = holder[key]
    if isinstance(value, list) and value:
        one = rng.randrange(len(value))
        options = [
            value[:one] + value[one + 1 :],
            [*value, value[one]],
            rng.sample(value, len(value)),
        ]
    elif isinstance(value, int):
        options = [value + 1, value - 1, rng.randrange(8)]
    elif isinstance(value, str):
        options = ["sum", "branch", "twins", "forced", "unions", "copies", "prices", "states"]
        with suppress(ValueError):
            options = [f"{int(value, 16) + more:x}" for more in (-1, 1, 2, 16)]
    else:
        options = [[]]
    holder[key] = rng.choice([*options, *options, rng.choice([None, {}, "x", -1, 10**30, [[]]])])


def lighter(rng, instance):
    """The same instance with one weight, edge or required label changed."""
    data = instance.to_dict()
    label, edge = rng.choice(instance.labels), rng.choice(instance.edge_names)
    match rng.randrange(3):
        case 0:
            data["weights"][label] = max(data["weights"][label] - 1, 1)
        case 1:
            data["edges"][edge] = sorted({*data["edges"][edge]} ^ {label})
        case 2:
            data["required"] = [other for other in data["required"] if other != label]
    return Instance.from_dict(data)


@given(FEASIBLE, st.integers(0, 2**32))
def test_no_edit_makes_a_false_claim_pass(instance, seed):
    rng, best = Random(seed), optimum(instance)
    original, _, files = made(Claim("no", instance.with_budget(best - 1)), raw=seed % 8 == 0)
    for _ in range(25):
        manifest, edited = json.loads(json.dumps(original)), instance
        if rng.random() < 0.3:
            edited = lighter(rng, instance)
        if (budget := best if edited is instance else optimum(edited)) is None:
            continue
        manifest["budget"] = str(budget)  # the claim is now false, by as little as it can be
        for part in manifest["parts"][-1:] if rng.random() < 0.7 else ():
            part["least"] = str(max(int(part["least"]) + budget + 1 - best, 0))
            for state in part.get("states", [])[-rng.randint(1, 3) :]:
                state[1] = f"{int(state[1], 16) + 2:x}"
        for _ in range(rng.randint(0, 3)):
            change(rng, manifest[rng.choice(["steps", "parts"])])
        assert not accepts(manifest, edited.with_budget(budget), files)


def plant(monkeypatch, owner, name, old, new):
    """Replace a function by itself with a fault in it."""
    function = getattr(owner, name)
    source = textwrap.dedent(getsource(function))
    assert old in source, f"{name} no longer holds the text that this fault replaces: {old}"
    scope = {}
    exec(source.replace(old, new), vars(sys.modules[function.__module__]), scope)
    monkeypatch.setattr(owner, name, scope[name])


def small_instances(count):
    rng = Random(0)
    for dear in (3, 4, 5):  # two gadgets that differ only in the weight of their own label
        yield Instance({"r": 1, "dear": dear, "cheap": 2}, [["r", "dear"], ["r", "cheap"]], ["r"])
    for _ in range(count):
        size, shape = rng.randint(3, 7), rng.randrange(3)
        edges = [rng.sample(range(size), rng.randint(1, 3)) for _ in range(rng.randint(3, 6))]
        if shape == 0:
            edges = [range(min(edge), max(edge) + 1) for edge in edges]
        held = sorted({label for edge in edges for label in edge})
        required = [label for label in held if shape < 2 or rng.random() < 0.6]
        yield Instance({label: rng.randint(1, 4) for label in held}, edges, required)


STATE = general._State
FAULTS = {
    "twins": (STATE, "merge_twins", "tuple(edges)", "tuple(edges[:1])"),
    "forced": (STATE, "take_forced", "weight == 2", "len(residual) == 2"),
    "components": (STATE, "components", "self._holders()", "dict([*self._holders().items()][1:])"),
    "unions": (STATE, "drop_unions", "labels == frozenset().union(*inside.values())", "inside"),
    "copies": (
        general,
        "shape_of",
        "places.get(label, (weights[label],))",
        "places.get(label, ())",
    ),
    "interval twins": (on_intervals, "_merge_twins", "(latest_start, stops[0])", "stops[0]"),
    "interval forced": (
        on_intervals,
        "_take_forced",
        "weights[second] == 2",
        "weights[second] < 6",
    ),
    "interval unions": (on_intervals, "_without_unions", "min(inside)[0]", "inside[0][0]"),
    "recurrence": (recurrence._Tables, "_fill_row", "min(values)", "max(values)"),
    "search": (
        branching.Branching,
        "_branch",
        "rest = min(beyond, least_omitted - excess)",
        "rest = max(beyond, least_omitted)",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_answer_from_a_planted_fault_is_refused(monkeypatch, fault):
    """The faulty code both answers and writes the certificate. Only the checker stands apart."""
    plant(monkeypatch, *FAULTS[fault])
    refused = 0
    for instance in small_instances(1500):
        no = Claim("no", instance.with_budget(optimum(instance)))
        with suppress(EngineError, IndexError):  # the fault does not show here, or it crashes
            manifest, _, files = made(no)
            assert not accepts(manifest, no.instance, files)
            refused += says_no(no.instance)
        if refused == 3:
            return
    pytest.fail("the fault gave too few wrong answers")


def says_no(instance):
    return decide_here(instance, instance.budget, "dp").answer == "no"


def test_a_wrong_no_from_a_false_symmetry_is_refused(monkeypatch):
    plant(monkeypatch, symmetry, "swaps", "index.edge_images(a, b)", "{0: 1, 1: 0}")
    monkeypatch.setattr(session, "swaps", symmetry.swaps)
    monkeypatch.setattr(session.Solver, "attempt", gives_up_when_easy(session.Solver.attempt))
    monkeypatch.setattr(proofs, "_by_states", lambda *_: repeat(1))
    weights = {"a": 1, "b": 1, "c": 9, "x": 9, "y": 1}
    hard = Instance(weights, [[*"abx"], [*"aby"], [*"bc"], [*"ac"]], [*"ab"], budget=8)
    manifest, _, files = made(Claim("no", hard))
    assert optimum(hard) == 8
    with pytest.raises(InputError, match="not a symmetry"):
        claims.check(manifest, hard, files.get)


def gives_up_when_easy(attempt):
    def patched(self, assumptions, conflicts):
        if conflicts != session.EASY_CONFLICTS:
            return (yield from attempt(self, assumptions, conflicts))
        return None

    return patched


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"steps": [{"rule": "twins", "cases": [[0, 10**99]]}]}, "distinct numbers below 5"),
        ({"steps": [{"rule": "twins", "cases": []}] * 10**5}, "step 1"),
        ({"steps": 7}, "expected a value of type list"),
        ({"parts": [{"labels": [0, 0], "edges": []}]}, "distinct numbers"),
        ({"parts": [{"labels": [], "edges": [], "least": "2^99999999999"}]}, "above the limit"),
        (
            {"parts": [{"labels": [], "edges": [], "least": "9", "rule": "trust"}]},
            "not a known rule",
        ),
        (
            {"parts": [{"labels": [], "edges": [], "least": "9", "rule": "prices", "measure": ""}]},
            "neither",
        ),
        (
            {
                "parts": [
                    {"labels": [], "edges": [], "least": "9", "rule": "prices", "measure": "labels"}
                ]
            },
            "no label is req",
        ),
    ],
)
def test_a_malformed_certificate_is_refused_with_the_place(changes, reason):
    manifest, instance, files = made(Claim("no", load(TEST_B).with_budget(291)))
    with pytest.raises(InputError, match=reason):
        claims.check(manifest | changes, instance, files.get)


def by_states(*records, least=30):
    part = {"labels": [0, 1, 2], "edges": [0, 1], "least": str(least), "rule": "states"}
    return [part | {"states": [*map(list, records)]}]


def part(labels, edges, **more):
    return {"labels": labels, "edges": edges, "least": "1", "rule": "prices", "measure": ""} | more


@pytest.mark.parametrize(
    ("optional", "step", "parts", "reason"),
    [
        ("", ("twins", [[0, 1]]), [], "not twins"),
        ("", ("forced", [0]), [], "not forced"),
        ("", ("unions", [[0, 1]]), [], "not that union"),
        ("", ("unions", [[0, 0]]), [], "distinct"),
        ("ac", ("copies", [[[0, 1], [1, 0]]]), [], "an edge in common"),
        ("ac", ("copies", [[[0, 1]]]), [], "not a copy"),
        ("abc", ("copies", [[[0, 1]]]), [], "shares an optional"),
        ("", None, [part([0, 1], [0])], "left out of its part"),
        ("", None, [part([0, 1], [0, 1])], "outside its part"),
        ("", None, [part([0, 1, 2], [0, 1])] * 2, "distinct"),
        ("", None, [part([0, 1, 2], [0, 1], rule="intervals", line=[1, 0, 2])], "not an interval"),
        ("a", None, [part([0, 1, 2], [0, 1], rule="intervals", line=[0, 1, 2])], "every label"),
        ("", None, by_states(("7", "e", "branch", [])), "state 0 does not"),
        ("", None, by_states(("7", "8", "branch", [])), "less than the bound"),
        ("", None, by_states(("0", "e", "branch", [])), "state 0 does not"),
        ("", None, by_states(("7", "e", "sum", [0])), "below 0"),
        (
            "",
            None,
            by_states(*[("7", "8", "branch", [])] * 2, ("7", "e", "sum", [0, 1])),
            "state 2",
        ),
        ("", None, by_states(("7", "8", "branch", []), ("7", "e", "branch", [0])), "state 1"),
        ("", None, by_states(("7", "8", "branch", []), ("1", "8", "sum", [0])), "state 1"),
    ],
)
def test_each_condition_refuses_a_forgery_of_its_own(optional, step, parts, reason):
    instance = Instance({"a": 2, "b": 2, "c": 3}, [[*"ab"], [*"bc"]], {*"abc"} - {*optional}, 29)
    steps = [{"rule": step[0], "cases": step[1]}] if step else []
    manifest = {"format": "ocp-certificate/2", "claim": "no", "budget": "29"}
    if optional == "abc":
        instance = Instance({**instance.weights, "d": 1}, [[*"ab"], [*"bc"], ["d"]], ["d"], 29)
    with pytest.raises(InputError, match=reason):
        claims.check(manifest | {"steps": steps, "parts": parts}, instance, {}.get)


def test_a_huge_certificate_is_refused_unread(cli, tmp_path):
    for name in ("proof.drat", "certificate.json"):
        folder = shutil.copytree(ROOT / "tests" / "samples" / "certificate-2-drat", tmp_path / name)
        with open(folder / name, "ab") as file:
            file.truncate(2 << 30)
        run = cli("check", folder)
        assert run.status == 3
        assert "limit" in run.out
    long = Instance(dict.fromkeys(range(3000), 2), [(i, i + 1) for i in range(2999)])
    with pytest.raises(LimitError, match="more than can be checked"):
        intervals.check(long.graph, 9, {"line": [*range(3000)]})
