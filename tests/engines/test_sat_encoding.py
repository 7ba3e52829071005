from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import cost_of, orders, set_systems
from pysat.solvers import Minisat22

from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.model.covering import residuals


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
    columns = {k: [x for x, e in zip(inputs, exponents, strict=True) if e == k] for k in exponents}
    formula.at_most_constant(formula.add_up(columns), bound)
    assert allowed(formula, inputs) == expected(
        len(inputs), lambda row: sum(b << k for b, k in zip(row, exponents, strict=True)) <= bound
    )


def test_less_than():
    formula = Formula()
    inputs = formula.block(7)
    formula.less_than([inputs[0]], inputs[1:4], inputs[4:])
    assert allowed(formula, inputs) == expected(7, lambda row: not row[0] or row[1:4] < row[4:])


@given(set_systems(max_edges=4), st.integers(0, 300))
def test_models_are_exactly_the_coverings_within_budget(instance, budget):
    """Compare the sets of (label, owner) maps: the lemma queries need every covering."""
    wanted = set()
    for order in orders(instance):
        cost = cost_of(instance, order)
        if cost is not None and cost <= budget:
            edges = [instance.edge_numbers[name] for name in order]
            steps = zip(edges, residuals(instance.graph, edges), strict=True)
            wanted.add(frozenset((label, edge) for edge, new in steps for label in new))
    encoding = encode(instance.graph, budget)
    owns = {(s, edge): x for edge, row in enumerate(encoding.owns) for s, x in row.items()}
    found = set()
    with Minisat22(bootstrap_with=encoding.formula.clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            found.add(frozenset(pair for pair, x in owns.items() if x in true))
            solver.add_clause([-x if x in true else x for x in owns.values()])
    assert found == wanted
