"""Each rule that bounds the cost of a part proves so much and no more."""

import pytest
from tiny import graph

from ocp_verify import InputError
from ocp_verify.certificates.checker import (
    intervals,
    kinds,
    prices,
    states,
)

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
