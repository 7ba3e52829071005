"""A value that is missing by a fault must raise, and never be replaced by a default."""

import pytest
from conftest import TEST_B

from ocp_verify import Instance, load, solve
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.crosschecking.cases import Case, in_segments
from ocp_verify.engines.dp import engine
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.variants import budget_plus

RING = Instance(dict.fromkeys("abc", 2), [[*"ab"], [*"bc"], [*"ac"]])


def test_dp_does_not_take_a_failed_line_for_an_empty_instance(monkeypatch):
    monkeypatch.setattr(engine, "as_intervals", lambda graph: graph)
    assert "the line of intervals is missing" in solve(RING, engine="dp").reason


@pytest.mark.parametrize(
    "use",
    [
        lambda: Claim("optimal", load(TEST_B)).refuted_budget,
        lambda: Claim("no", RING).refuted_budget,
        lambda: Case("x", "nmr", RING).text,
        lambda: in_segments(RING),
        lambda: budget_plus(RING, 1),
        lambda: Solver(Formula()).core(),
    ],
)
def test_a_missing_value_raises(use):
    with pytest.raises(EngineError):
        use()
