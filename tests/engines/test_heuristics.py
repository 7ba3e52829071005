"""The two greedy heuristics, which differ only where labels are optional."""

from conftest import DATA
from hypothesis import given
from oracle import optimum, set_systems

import ocp_verify as ocp

OPENER = DATA / "files" / "opener.json"


@given(set_systems())
def test_paper_greedy_takes_the_lightest_residual_of_any_kind(instance):
    if optimum(instance) is None:
        return
    covered = set()
    order = []
    while not instance.required <= covered:
        residuals = {edge: set(labels) - covered for edge, labels in instance.edges.items()}
        weights = {e: sum(instance.weights[s] for s in new) for e, new in residuals.items() if new}
        order.append(min(weights, key=weights.get))
        covered |= residuals[order[-1]]
    assert ocp.solve(instance, engine="paper-greedy").order == tuple(order)


def test_a_comparison_says_where_the_two_differ(cli):
    run = cli("solve", OPENER, "--compare")
    assert "greedy skips edges without a required label" in run.words
    assert "--engine paper-greedy" in run.words
    [row] = ocp.compare(OPENER)
    assert row.greedy == 256
    assert row.paper_greedy == 32
    assert row.optimum == 32
