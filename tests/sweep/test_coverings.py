"""The backward map on other orders of a covering."""

from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st
from oracle import INSTANCES

import ocp_verify as ocp
from ocp_verify.sweep.examining.coverings import other_orders

QUICK = ["--engine", "dp", "--jobs", 1]


def test_a_lemma_that_fails_only_for_another_order(cli, slips):
    options = [*slips("ends_in_a_link"), "--max-size", 3, *QUICK, "--coverings", 1000, "--json"]
    found = cli("verify", *options).json["counterexamples"]
    assert [3, [[0, 1]], 2] in [one["arguments"] for one in found]
    assert all(one["order"][-1].startswith("open") for one in found)


@given(INSTANCES, st.data())
def test_other_orders_keep_the_residuals_and_reach_each_extreme(instance, data):
    def residuals(order):
        return {step.edge: step.residual for step in ocp.check(instance, order).steps}

    shuffled = data.draw(st.permutations(instance.edge_names))
    order = tuple(edge for edge, new in residuals(shuffled).items() if new)
    alike = [other for other in permutations(order) if residuals(other) == residuals(order)]
    listed = [order, *other_orders(instance, order)]
    assert len(listed) == len(set(listed))
    assert set(listed) <= set(alike)
    for edge in order:
        for extreme in (min, max):
            wanted = extreme(other.index(edge) for other in alike)
            assert extreme(other.index(edge) for other in listed) == wanted
