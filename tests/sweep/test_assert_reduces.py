"""The helper `assert_reduces`, for sources that Hypothesis draws."""

from itertools import combinations

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import ocp_verify as ocp
from ocp_verify.testing import assert_reduces


@st.composite
def graphs_with_k(draw):
    n = draw(st.integers(2, 14))
    links = draw(st.sets(st.sampled_from(list(combinations(range(n), 2))), max_size=6))
    return n, tuple(sorted(links)), draw(st.integers(0, min(n, 4)))


@pytest.mark.slow
def test_hypothesis_finds_and_shrinks_a_bug_that_starts_at_11_vertices(slips, monkeypatch):
    monkeypatch.syspath_prepend(".")
    from slips import one_digit, vc

    tried = []

    @settings(max_examples=300, phases=[Phase.generate, Phase.shrink])
    @given(graphs_with_k())
    def check(source):
        tried.append(source)
        # With one covering only, the engine's choice may hide the bug on a smaller graph.
        assert_reduces(vc.problem, one_digit, source, engine="dp", coverings=20)

    with pytest.raises(AssertionError, match="not a valid witness"):
        check()
    n, links, _ = tried[-1]
    assert n >= 11
    assert len(links) <= 2


def test_assert_reduces_passes_fails_and_never_passes_undecided():
    source = ((4, 5, 6), 15)
    assert_reduces("3-partition", None, source, engine="sat", coverings=3)
    with pytest.raises(AssertionError, match=r"(?s)items 4 5 6.*Completeness fails.*Replay"):
        assert_reduces("3-partition", "budget-minus-1", source, engine="sat")
    with pytest.raises(ocp.LimitError, match="undecided: the time limit"):
        assert_reduces("3-partition", None, source, engine="sat", timeout=1e-9)
