"""Each rule of the checker on a tiny example, and on the least change that makes it false.

An instance is written as its edges, such as "ab bc". A capital letter is an optional label.
"""

import json
from types import SimpleNamespace

import dratify
import pytest

from ocp_verify import InputError, Instance, LimitError
from ocp_verify.certificates.checker import (
    claims,
    clauses,
    intervals,
    kinds,
    prices,
    states,
    symmetries,
)
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.checker.parts import split
from ocp_verify.certificates.checker.steps import Remainder
from ocp_verify.certificates.legacy import drat
from ocp_verify.certificates.make import files_of
from ocp_verify.formats.certificate import FORMAT, MANIFEST, UnknownFormatError, proof_names
from ocp_verify.model.covering import check_covering


def instance(edges, default=1, budget=None, **weights):
    """Labels are numbered in the order of the alphabet, whatever their case. A - is no label."""
    labels = sorted({*edges, *weights} - {" ", "-"}, key=str.lower)
    required = [label for label in labels if label.islower()]
    members = [list(edge.strip("-")) for edge in edges.split()]
    return Instance({s: weights.get(s, default) for s in labels}, members, required, budget)


def graph(edges, default=1, **weights):
    return instance(edges, default, **weights).graph


def after(start, *steps):
    remainder = Remainder(start)
    for rule, *cases in steps:
        remainder.apply({"rule": rule, "cases": cases})
    return remainder


def block(edges, low, labels):
    return "repeats", {"edges": edges, "low": low, "labels": labels}


@pytest.mark.parametrize(
    ("start", "steps", "paid", "edges_left"),
    [
        (graph("ab abc"), [("twins", [0, 1]), ("forced", 0)], 4, [0, 1]),
        (graph("Ac Abc"), [("twins", [0, 2]), ("forced", 0)], 4, [0, 1]),
        (graph("abc b -"), [("twins", [0, 2])], 0, [0, 1, 2]),
        (graph("bc", A=1), [("twins", [1, 2])], 0, [0]),
        (graph("a ab", 3), [("forced", 0, 1)], 16, [0, 1]),
        (graph("ab"), [("forced", 0)], 4, [0]),
        (graph("abc ab bc"), [("unions", [0, 1, 2])], 0, [1, 2]),
        (graph("rX rY"), [("copies", [[0, 1]])], 0, [1]),
        (graph("X rX Y rY"), [block(2, 1, 1)], 0, [0, 1]),
        (graph("Ar Br"), [block(1, 0, 1)], 0, [0]),
        (graph("rX"), [block(1, 1, 1)], 0, [0]),
    ],
)
def test_steps_that_hold(start, steps, paid, edges_left):
    remainder = after(start, *steps)
    assert (remainder.paid, list(remainder.edges)) == (paid, edges_left)


@pytest.mark.parametrize(
    ("start", "steps", "cause"),
    [
        (graph("ab"), [("magic", 0)], "not a known rule"),
        (graph("ab"), [("twins",)], "has no cases"),
        (graph("ab bc"), [("twins", [0, 1])], "not twins"),
        (graph("ab bc"), [("twins", [0, 2])], "not twins"),
        (graph("ab a"), [("twins", [0, 1])], "not twins"),
        (graph("abc b"), [("twins", [1, 2])], "not twins"),
        (graph("abc bc b c"), [("twins", [0, 1])], "not twins"),
        (graph("ac bc"), [("twins", [0, 1])], "not twins"),
        (graph("abc"), [("twins", [0, 1], [2, 1])], "not twins"),
        (graph("abc"), [("twins", [0, 1], [1, 2])], "not twins"),
        (graph("A"), [("forced", 0)], "not forced"),
        (graph("ab", b=2), [("forced", 0)], "not forced"),
        (graph("abc ab"), [("unions", [0, 1])], "not that union"),
        (graph("ab abc"), [("unions", [0, 1])], "not that union"),
        (graph("ab"), [("unions", [])], "no edge is named"),
        (graph("ab ab"), [("unions", [0, 1], [1, 0])], "has been dropped"),
        (graph("rX rY"), [("copies", [])], "an edge in common"),
        (graph("rX rY"), [("copies", [[0, 1], [1, 0]])], "an edge in common"),
        (graph("rX rY X"), [("copies", [[0, 1]])], "shares an optional"),
        (graph("rX rY", Y=2), [("copies", [[0, 1]])], "not a copy"),
        (graph("rX sY"), [("copies", [[0, 1]])], "not a copy"),
        (graph("ab rX rY"), [("forced", 0), block(1, 3, 1)], "come first"),
        (graph("rX rY rY"), [("unions", [2, 1]), block(1, 1, 1)], "come first"),
        (graph("rX rY"), [(*block(1, 1, 1), {})], "only once"),
        (graph("rX rY"), [block(0, 1, 1)], "is empty"),
        (graph("rX rY"), [block(3, 1, 1)], "is empty"),
        (graph("rX rY"), [block(1, -1, 1)], "is empty"),
        (graph("rX rY"), [block(1, 1, 0)], "is empty"),
        (graph("rX rY"), [block(1, 2, 1)], "too few labels"),
        (graph("rX ry"), [block(1, 1, 1)], "required label is mapped"),
        (graph("rX rY", X=2), [block(1, 1, 1)], "differ in their weights"),
        (graph("rX sY"), [block(1, 2, 1)], "copy of the first"),
        (graph("r sX rs Y"), [block(2, 2, 1)], "copy of the first"),
    ],
)
def test_steps_that_do_not(start, steps, cause):
    with pytest.raises(InputError, match=cause):
        after(start, *steps)


def parts_of(remainder, *parts):
    return list(split(remainder, [{"labels": labels, "edges": edges} for labels, edges in parts]))


def test_parts_are_renumbered():
    whole = after(graph("ab c - ba", c=3))
    assert parts_of(whole, ([2], [1]), ([0, 1], [0, 2, 3])) == [graph("c", 3), graph("ab - ba")]
    assert parts_of(after(graph("ab b")), ([1, 0], [0, 1])) == [graph("ab a")]
    assert parts_of(after(graph("ab b"), ("forced", 1)), ([0], [0])) == [graph("a")]


@pytest.mark.parametrize(
    ("remainder", "parts", "cause"),
    [
        (after(graph("a")), [([0], [0]), ([0], [])], "distinct"),
        (after(graph("a"), ("forced", 0)), [([0], [0])], "already covered"),
        (after(graph("ab a")), [([0, 1], [0])], "left out"),
        (after(graph("a a"), ("unions", [0, 1])), [([0], [0, 1])], "has been dropped"),
        (after(graph("ab")), [([0], [0])], "outside its part"),
    ],
)
def test_parts_that_are_not_apart(remainder, parts, cause):
    with pytest.raises(InputError, match=cause):
        parts_of(remainder, *parts)


LABELS = {"measure": "labels"}
WEIGHT = {"measure": "weight"}


def listing(*records):
    return {"states": [list(record) for record in records]}


@pytest.mark.parametrize(
    ("rule", "part", "proof", "most"),
    [
        (intervals, graph("ab bc"), {"line": [0, 1, 2]}, 6),
        (intervals, graph("ac - bc"), {"line": [0, 2, 1]}, 6),
        (intervals, graph("abcd b"), {"line": ["0-3"]}, 10),
        (intervals, graph("abc bcd bc", d=3), {"line": ["0-3"]}, 14),
        (prices, graph("abX cdY", X=3, Y=3), LABELS, 64),
        (prices, graph("X aX", X=3), LABELS, 10),
        (prices, graph("aX bX X", X=3), LABELS, 4),
        (prices, graph("ab", a=3), LABELS, 4),
        (prices, graph("abcdefghi"), LABELS, 18),
        (prices, graph("a b", b=3), WEIGHT, 8),
        (prices, graph("abcdefgh"), WEIGHT, 16),
        (states, graph("ab bc", 2), listing(), 12),
        (states, graph("ab bc", 2), listing(("7", "8", "branch", [])), 20),
        (states, graph("a bc", 2), listing(("6", "8", "branch", [])), 20),
        (states, graph("aX", 2), listing(("3", "c", "branch", [])), 16),
        (
            states,
            graph("ab cd", 2),
            listing(("3", "8", "branch", []), ("c", "8", "branch", []), ("f", "10", "sum", [0, 1])),
            32,
        ),
        (
            states,
            graph("a bc", 2),
            listing(("6", "8", "branch", []), ("7", "8", "branch", [0])),
            20,
        ),
        (  # the step ab has too little excess and no reason, but it contains the step a
            states,
            graph("a ab bcd", c=3, d=3),
            listing(
                ("c", "30", "branch", []), ("e", "30", "branch", [0]), ("f", "30", "branch", [1])
            ),
            68,
        ),
    ],
)
def test_a_rule_proves_so_much_and_no_more(rule, part, proof, most):
    rule.check(part, most, proof)
    with pytest.raises(InputError):
        rule.check(part, most + 1, proof)


ODD = graph("abX bcY acZ", X=3, Y=3, Z=3)
"""Three labels, in pairs. At the price of 16 each, one label or two can be covered."""
TOLLED = graph("X abX Y bcY Z acZ", X=3, Y=3, Z=3)
"""Only pairs reach the price of 6 each, and three labels are no sum of pairs."""


def test_kinds():
    kinds.check(TOLLED, 19, {**LABELS, "multisets": [[0, 1], [0, 3]]})


@pytest.mark.parametrize(
    ("rule", "part", "least", "proof", "cause"),
    [
        (intervals, graph("ac bc"), 1, {"line": [0, 1, 2]}, "not an interval"),
        (intervals, graph("aB"), 1, {"line": [0, 1]}, "every label"),
        (prices, graph("a"), 1, {"measure": "luck"}, "neither"),
        (prices, graph("A"), 1, LABELS, "no label is required"),
        (prices, graph("abcdefghi"), 1, WEIGHT, "too many labels"),
        (prices, graph("a"), 3, LABELS, "exactly the price"),
        (prices, graph("a"), 4, LABELS, "less than the price"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, 3]]}, "may be a sum"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, 2]]}, "may be a sum"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, 1]]}, "not among"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, 0]]}, "at its position"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[1, 1]]}, "at its position"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[-1, 1]]}, "at its position"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, 1, 1]]}, "not given as"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [[0, True]]}, "not given as"),
        (kinds, TOLLED, 19, {**LABELS, "multisets": [7]}, "not given as"),
        (kinds, ODD, 49, {**LABELS, "multisets": [[0, 1]]}, "may be a sum"),
        (states, graph("a"), 9, {"states": ["abcd"]}, "list of four"),
        (states, graph("a"), 9, listing(("1", "0", "sum")), "list of four"),
        (states, graph("a"), 9, listing(("2", "0", "sum", [])), "state 0"),
        (states, graph("a"), 9, listing(("1", "0", "luck", [])), "state 0"),
        (states, graph("a"), 9, listing(("1", "1", "sum", [])), "state 0"),
        (states, graph("aB"), 9, listing(("2", "1", "branch", [])), "state 0"),
        (states, graph("a bc", 2), 99, listing(("6", "9", "branch", [])), "state 0"),
        (states, graph("ab bc", 2), 21, listing(("7", "9", "branch", [])), "state 0"),
        (
            states,
            graph("ab", 2),
            99,
            listing(("3", "8", "branch", []), ("1", "8", "sum", [0])),
            "e 1",
        ),
        (
            states,
            graph("ab", 2),
            99,
            listing(("3", "8", "branch", []), ("3", "10", "branch", [0])),
            "state 1",
        ),
        (
            states,
            graph("a bc", 2),
            99,
            listing(("6", "7", "branch", []), ("7", "8", "branch", [0])),
            "state 1",
        ),
    ],
)
def test_a_false_proof_of_a_part(rule, part, least, proof, cause):
    with pytest.raises(InputError, match=cause):
        rule.check(part, least, proof)


def test_kinds_branch_only_on_the_weight_that_is_named():
    assert kinds.rests((2, 2), 1, [(2, 0), (1, 1), (0, 3)]) == [(1, 1)]


def test_parts_too_large_to_check_are_neither_valid_nor_invalid(monkeypatch):
    line = {"line": [0, 1]}
    for module, limit, size, proof in (
        (intervals, "MAX_LABELS", 2, line),
        (intervals, "MAX_TABLE_BITS", 12, line),
        (states, "MAX_MASK_BITS", 2, listing(("3", "2", "branch", []))),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, size)
            module.check(graph("ab", b=2), 7, proof)
            patch.setattr(module, limit, size - 1)
            with pytest.raises(LimitError):
                module.check(graph("ab", b=2), 7, proof)


NO = instance("ab bc", 2, budget=19)
FILES = files_of(Claim("no", NO), raw=True)
[LRAT] = json.loads(FILES[MANIFEST])["parts"]
ONLY_LRAT = {"proof.lrat": FILES["proof.lrat"]}


def replayed(files=FILES, outside=None, least=20, **changes):
    clauses.check(NO.graph, least, LRAT | changes, proof_names(0), files.get, outside)


def test_an_lrat_proof_needs_no_stored_formula_and_ignores_its_comments():
    given = []
    replayed(ONLY_LRAT, outside=lambda *files: given.extend(files))
    assert given == [FILES[name] for name in proof_names(0)]
    replayed(FILES | {"formula.cnf": "c a note\n\n" + FILES["formula.cnf"]})
    replayed(FILES | {"proof.drat": "1 0\n" + FILES["proof.drat"]})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"layers": ["sum", "sum"]}, "layers distinct"),
        ({"layers": ["luck"]}, "layers distinct"),
        ({"least": 0}, "must be positive"),
        ({"symmetries": [[[0, 1]]]}, "not a symmetry"),
        ({"tree": [0, [1, 0]]}, "distinct numbers"),
        ({"tree": [2]}, "distinct numbers"),
        ({"tree": json.loads("[" * 33 + "]" * 33)}, "more than 32 levels"),
        ({"hubs": [3]}, "distinct numbers"),
        ({"elimination": [1, 1]}, "distinct numbers"),
        ({"files": {}}, "proof.lrat is missing"),
        ({"files": FILES | {"formula.cnf": "p cnf 1 1\n"}}, "differ at the header"),
        ({"files": FILES | {"formula.cnf": FILES["formula.cnf"] + "1 0\n"}}, "differ at clause"),
        ({"files": {"proof.lrat": ""}}, "cut short"),
        ({"files": {"proof.lrat": "99 1 0 2"}}, "does not refute"),
        ({"files": {"proof.lrat": "99 0 -1 0"}}, "RAT step"),
        ({"files": ONLY_LRAT, "least": 21}, "does not follow"),
        ({"files": ONLY_LRAT, "least": 21, "outside": lambda *_: None}, "does not follow"),
        ({"files": FILES | {"proof.drat": "1 2"}}, "proof.drat does not refute"),
        ({"outside": lambda *_: "it objects"}, "it objects"),
    ],
)
def test_a_false_lrat_proof(changes, cause):
    with pytest.raises(InputError, match=cause):
        replayed(**changes)


def replayed_drat(proof="0\n", least=20, outside=None):
    part = {"layers": ["counts", "sum", "order"], "symmetries": []}
    drat.check(NO.graph, least, part, proof_names(0), {"proof.drat": proof}.get, outside)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"proof": None}, "proof.drat is missing"),
        ({"proof": "1 2"}, "cut short"),
        ({"proof": "x 0\n0\n"}, "does not refute"),
        ({"least": 21}, "step 1 does not follow"),
        ({"least": 21, "outside": lambda *_: None}, "step 1"),
        ({"least": 1, "outside": lambda *_: "it objects"}, "it objects"),
    ],
)
def test_a_false_drat_proof(changes, cause):
    with pytest.raises(InputError, match=cause):
        replayed_drat(**changes)


@pytest.mark.parametrize(
    ("ok", "reached_empty", "reason", "cause"),
    [
        (True, False, None, "never derives the empty clause"),
        (False, True, "its own words", "its own words"),
    ],
)
def test_the_library_must_both_accept_and_reach_the_end(
    monkeypatch, ok, reached_empty, reason, cause
):
    result = SimpleNamespace(ok=ok, reached_empty=reached_empty, reason=reason, failed_step=0)
    monkeypatch.setattr(dratify, "check_proof", lambda *_, **__: result)
    with pytest.raises(InputError, match=cause):
        replayed_drat()


@pytest.mark.parametrize(
    ("part", "images"),
    [
        (graph("ab bc", c=2), {0: 1, 1: 0}),
        (graph("ab bC"), {0: 1, 1: 0}),
        (graph("ab bc c"), {0: 1, 1: 0}),
        (graph("- a"), {0: 1}),
    ],
)
def test_what_is_no_symmetry(part, images):
    assert not symmetries._is_symmetry(part, images)


def claimed(about, **manifest):
    stated = {"format": FORMAT, "budget": about.budget, **manifest}
    return claims.check(stated, about, FILES.get)


TWO = instance("a ab", 2)
BOTH_FORCED = {"steps": [{"rule": "forced", "cases": [0, 1]}], "parts": []}
FIRST_FORCED = {"steps": [{"rule": "forced", "cases": [0]}], "parts": []}
BEST = {"order": ["E1", "E2"], "cost": "8"}


@pytest.mark.parametrize(
    ("about", "manifest", "statement"),
    [
        (
            TWO.with_budget(9),
            {"claim": "yes", **BEST},
            "a covering of cost 8 is within the budget 9",
        ),
        (TWO.with_budget(7), {"claim": "no", **BOTH_FORCED}, "no covering is within the budget 7"),
        (TWO, {"claim": "optimal", **BEST, **BOTH_FORCED}, "the optimum is 8"),
        (TWO.with_budget(9), {"claim": "optimal", **BEST, **BOTH_FORCED}, "the optimum is 8"),
        (instance("A"), {"claim": "optimal", "order": [], "cost": "0"}, "the optimum is 0"),
        (instance("a", b=1), {"claim": "infeasible"}, "the instance has no covering at all"),
        (instance("a", b=1, budget=9), {"claim": "no"}, "no covering is within the budget 9"),
        (NO, json.loads(FILES[MANIFEST]), "no covering is within the budget 19"),
    ],
)
def test_true_claims(about, manifest, statement):
    assert claimed(about, **manifest).claim.statement == statement


@pytest.mark.parametrize(
    ("about", "manifest", "cause"),
    [
        (TWO, {"claim": "perhaps"}, "not a known claim"),
        (TWO, {"claim": "yes", **BEST}, "must be a whole number"),
        (TWO.with_budget(9), {"claim": "no", "budget": 7, **BOTH_FORCED}, "not that of the"),
        (TWO, {"claim": "infeasible"}, "is not infeasible"),
        (TWO.with_budget(7), {"claim": "yes", **BEST}, "above the budget"),
        (TWO.with_budget(9), {"claim": "yes", **BEST, "cost": "9"}, "costs 8, not 9"),
        (TWO.with_budget(9), {"claim": "yes", **BEST, "order": [1, 2]}, "not a list of names"),
        (TWO.with_budget(8), {"claim": "no", **BOTH_FORCED}, "does not rule out the budget 8"),
        (instance("A", budget=0), {"claim": "no", "steps": [], "parts": []}, "does not rule out"),
        (TWO, {"claim": "optimal", **BEST, **FIRST_FORCED}, "does not rule out the budget 7"),
        (instance("a", 10**9), {"claim": "optimal", "order": ["E1"], "cost": "4"}, "alone costs"),
        (
            NO,
            json.loads(FILES[MANIFEST]) | {"parts": [LRAT | {"rule": "luck"}]},
            "not a known rule",
        ),
    ],
)
def test_false_claims(about, manifest, cause):
    with pytest.raises(InputError, match=cause):
        claimed(about, **manifest)


def test_a_later_format_is_not_judged():
    with pytest.raises(UnknownFormatError):
        claimed(TWO, format="ocp-certificate/99")


@pytest.mark.parametrize(
    ("about", "order", "budget", "cost", "reason"),
    [
        (instance("ab b", b=2), "E2 E1 E2", 6, 6, None),
        (instance("ac c"), "E2 E1", None, 4, None),
        (instance("A -"), "E2", 0, 0, None),
        (instance("ab"), "E1", 4, 4, None),
        (instance("ab"), "E1", 3, None, 'step 1, edge "E1", alone costs 2^2, above the budget 3'),
        (instance("a b"), "E1 E2", 3, 4, "the cost 4 is above the budget 3, by 1"),
        (instance("a b"), "E1", 9, None, 'required label "b" is not covered'),
        (instance("a b c"), "E1", 9, None, 'required label "b" is not covered (and 1 more)'),
        (instance("a"), "E1 E2", 9, None, 'step 2: there is no edge "E2"'),
        (instance("a", 10**6), "E1", "limit", "limit", None),
    ],
    ids=range(10),
)
def test_the_plain_checker(about, order, budget, cost, reason):
    if budget == "limit":
        budget = cost = 2**10**6
        with pytest.raises(LimitError):
            check_covering(about, order.split())
    checked = check_covering(about, order.split(), budget)
    assert (checked.ok, checked.cost == cost, checked.reason) == (reason is None, True, reason)
