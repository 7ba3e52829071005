"""True and false claims of a certificate, and the plain checker of its covering."""

import json

import pytest
from tiny import instance

from ocp_verify import InputError, LimitError
from ocp_verify.certificates.checker import (
    claims,
)
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.make import files_of
from ocp_verify.formats.certificate import FORMAT, MANIFEST, UnknownFormatError
from ocp_verify.model.covering import check_covering

NO = instance("ab bc", 2, budget=19)
FILES = files_of(Claim("no", NO), raw=True)
[LRAT] = json.loads(FILES[MANIFEST])["parts"]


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
    assert checked.ok == (reason is None)
    assert checked.cost == cost
    assert checked.reason == reason
