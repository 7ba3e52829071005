from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minisat22

from ocp_verify import Instance, LimitError
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.order import _less_than
from ocp_verify.model import hypergraph


def allowed(formula, inputs):
    """The values of the inputs that extend to a model."""
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        rows = product((0, 1), repeat=len(inputs))
        signed = (
            (row, [x if bit else -x for x, bit in zip(inputs, row, strict=True)]) for row in rows
        )
        return {row for row, literals in signed if solver.solve(literals)}


def expected(size, holds):
    return set(filter(holds, product((0, 1), repeat=size)))


@pytest.mark.parametrize("size", range(10))
def test_at_most_one(size):
    formula = Formula()
    inputs = formula.block(size)
    formula.at_most_one(inputs)
    assert allowed(formula, inputs) == expected(size, lambda row: sum(row) <= 1)


@pytest.mark.parametrize(("size", "most"), [(1, 0), (2, 1), (5, 0), (5, 2), (7, 3), (7, 6)])
def test_totalizer(size, most):
    formula = Formula()
    inputs = formula.block(size)
    formula.add(-formula.count(inputs, most + 1)[most])
    assert allowed(formula, inputs) == expected(size, lambda row: sum(row) <= most)


@given(st.lists(st.sampled_from([0, 1, 1, 2, 5, 62, 63, 64, 200]), max_size=7), st.data())
def test_sum_of_powers(exponents, data):
    near = sum(2**k for k in exponents if data.draw(st.booleans()))
    bound = max(near + data.draw(st.sampled_from([-1, 0, 1, 2**30])), 0)
    formula = Formula()
    inputs = formula.block(len(exponents))
    formula.at_most_constant(formula.add_up(zip(exponents, inputs, strict=True)), bound)
    assert allowed(formula, inputs) == expected(
        len(inputs), lambda row: sum(b << k for b, k in zip(row, exponents, strict=True)) <= bound
    )


def test_less_than():
    formula = Formula()
    inputs = formula.block(7)
    _less_than(formula, [-inputs[0]], list(zip(inputs[1:4], inputs[4:], strict=True)))
    assert allowed(formula, inputs) == expected(7, lambda row: not row[0] or row[1:4] < row[4:])


@pytest.mark.parametrize("width", [50, 100, 200])
def test_the_size_is_polynomial_on_wide_edges_and_huge_weights(width):
    weights = {label: 1 + label % 3 for label in range(width)} | {"vast": 10**18, "big": 20_000}
    edges = [list(weights), list(range(width)), [*range(width // 2), "big"]]
    graph = Instance(weights, edges, required=list(range(width))).graph
    assert len(encode(graph, 2**20_001, choose(graph, 2**20_001)).formula.clauses) < 20 * width**2


def test_too_many_pairs_are_refused_before_any_choice_is_made(monkeypatch):
    monkeypatch.setattr(hypergraph, "MAX_PAIRS", 3)
    graph = Instance({"a": 1, "b": 1}, [["a", "b"], ["a", "b"]]).graph
    with pytest.raises(LimitError, match="would list 4 "):
        choose(graph, 4)
