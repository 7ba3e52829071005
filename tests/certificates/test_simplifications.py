"""Each simplification that a certificate may list, and the least change that makes it false."""

import pytest
from tiny import graph

from ocp_verify import InputError
from ocp_verify.certificates.checker.parts import split
from ocp_verify.certificates.checker.steps import Remainder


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
    assert remainder.paid == paid
    assert list(remainder.edges) == edges_left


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
