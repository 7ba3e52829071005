"""Our own reductions, on single sources far past the ranges that can be swept."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocp_verify import ThreePartition
from ocp_verify.reductions.protocol import answer
from ocp_verify.testing import assert_reduces

pytestmark = pytest.mark.slow
few = settings(max_examples=settings().max_examples // 8)


@st.composite
def planted_items(draw, sizes):
    """Give m triplets that each sum to B, with every item strictly between B/4 and B/2."""
    m = draw(sizes)
    b = draw(st.integers(30, 60))
    allowed = range(b // 4 + 1, (b + 1) // 2)
    triplets = [(x, y, b - x - y) for x in allowed for y in allowed if b - x - y in allowed]
    chosen = draw(st.lists(st.sampled_from(triplets), min_size=m, max_size=m))
    return sorted(item for triplet in chosen for item in triplet), b


@st.composite
def near_misses(draw, sizes):
    """Move one unit from one item of a yes to another, which often makes it a no."""
    items, b = draw(planted_items(sizes))
    givers = [i for i, item in enumerate(items) if 4 * (item - 1) > b]
    takers = [i for i, item in enumerate(items) if 2 * (item + 1) < b]
    if givers and takers:
        items[draw(st.sampled_from(givers))] -= 1
        items[draw(st.sampled_from(takers))] += 1
    return sorted(items), b


@few
@given(planted_items(st.integers(9, 20)) | near_misses(st.integers(9, 20)))
def test_phi_up_to_20_triplets(source):
    items, b = source
    assert_reduces("3-partition", None, (tuple(items), b), engine="sat")


@pytest.mark.parametrize(
    ("items", "kind"),
    [
        ([4, 5, 6] * 10 + [5] * 30, "yes"),
        ([4] * 28 + [5] * 4 + [6] * 28, "no_hard"),
    ],
)
def test_phi_at_20_triplets_by_both_engines(items, kind):
    assert answer(ThreePartition(items))[0] == kind
    assert_reduces("3-partition", None, (tuple(sorted(items)), 15))


@st.composite
def planted_triples(draw):
    """Split the elements into triples, add some others, and perhaps spoil one of the first."""
    n = 3 * draw(st.integers(6, 20))
    shuffled = draw(st.permutations(range(n)))
    triples = [shuffled[start : start + 3] for start in range(0, n, 3)]
    any_triple = st.sets(st.integers(0, n - 1), min_size=3, max_size=3)
    if draw(st.booleans()):
        triples[:1] = [{x, *triples[1][:2]} for x in triples[0]]
    triples += draw(st.lists(any_triple, max_size=5))
    return n, tuple(sorted({tuple(sorted(triple)) for triple in triples}))


@few
@given(planted_triples())
def test_exact_cover_up_to_60_elements(source):
    assert_reduces("exact-cover", None, source)


@settings(max_examples=settings().max_examples // 24)
@given(st.lists(st.sets(st.integers(0, 9), min_size=2, max_size=5), min_size=3, max_size=5))
def test_set_cover_on_both_sides_of_the_least_k(sets):
    sets.append(set(range(10)).difference(*sets) or {0})
    family = tuple(sorted({tuple(sorted(held)) for held in sets}))
    for k in range(1, len(family) + 1):
        assert_reduces("set-cover", None, (10, family, k), engine="sat")
