"""Each speed-up must hold for every instance, not only for Φ."""

from itertools import combinations

import pytest
import z3
from asking import within
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, cost_of, gadget_systems, optimum, orders

from ocp_verify import Instance, reduce
from ocp_verify.engines.sat import encoding as sat
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.pricing import Priced, Prices
from ocp_verify.engines.sat.session import Session
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.engines.smt.total import Total
from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.covering import order_cost, residuals
from ocp_verify.model.errors import EngineError
from ocp_verify.solving.answers import solve_here
from ocp_verify.solving.registry import start_engine


@st.composite
def symmetric_systems(draw):
    """All subsets of some sizes over equal labels, perhaps with tokens, perhaps one taken away."""
    labels = [f"r{i}" for i in range(draw(st.integers(3, 5)))]
    weights = {label: draw(st.sampled_from([2, 2, 2, 3])) for label in labels}
    sizes = draw(st.sets(st.integers(1, 3), min_size=1, max_size=2 if len(labels) < 5 else 1))
    subsets = [subset for size in sorted(sizes) for subset in combinations(labels, size)]
    subsets = draw(st.permutations(subsets))[draw(st.sampled_from([0, 0, 1])) :] or subsets
    token, edges = draw(st.integers(0, 9)), {}
    for number, subset in enumerate(subsets):
        edges[f"E{number}"] = [*subset, *[f"o{number}"] * bool(token)]
        if token:
            weights[f"o{number}"] = token
        if token % 2:
            edges[f"A{number}"] = [f"o{number}"]
    return Instance(weights, edges, {label for subset in subsets for label in subset})


def coverings(instance):
    for order in orders(instance):
        if (cost := cost_of(instance, order)) is not None:
            yield cost, [instance.edge_numbers[name] for name in order]


@settings(max_examples=2 * settings().max_examples)
@given(INSTANCES | gadget_systems(), st.integers(0, 40))
def test_pricing_rules_out_no_covering_within_budget(instance, extra):
    graph = instance.graph
    budget = (optimum(instance) or 0) + extra
    prices = Prices(graph, budget)
    for cost, order in coverings(instance):
        if cost <= budget:
            priced = prices.at(cost)
            assert prices.least <= cost
            assert priced.unused.isdisjoint(order)
            for edge, new in zip(order, residuals(graph, order), strict=True):
                needed = {label for label in graph.edges[edge] if graph.required[label]}
                assert edge not in priced.whole or needed <= set(new)


def test_pricing_bites_on_a_tight_budget():
    instance = reduce([1] * 6)
    prices = Prices(instance.graph, instance.budget)
    assert len(prices.at(instance.budget).whole) == 40
    assert prices.least == instance.budget
    assert prices.at(2 * instance.budget) == Priced()


@given(symmetric_systems() | INSTANCES)
def test_breaking_symmetry_keeps_an_optimal_covering(instance):
    best = solve_here(instance, "dp", raw=True).cost
    if best is not None:
        graph = instance.graph
        encoding = sat.encode(graph, best, choose(graph, best), ["symmetry"], swaps(graph))
        assert Session(encoding).find() is not None
        assert (
            within(start_engine("smt", instance.graph, raw=False), instance.graph, best) is not None
        )


@settings(max_examples=settings().max_examples // 4)
@given(symmetric_systems())
@pytest.mark.parametrize("engine", ["sat", "smt"])
def test_engines_on_symmetric_instances(engine, instance):
    assert solve_here(instance, engine).cost == solve_here(instance, "dp", raw=True).cost


def test_symmetry_is_found_only_where_it_is():
    def cycle(*tokens):
        weights = dict.fromkeys("abc", 1) | dict(zip("xyz", tokens, strict=True))
        return Instance(weights, {"E": [*"abx"], "F": [*"bcy"], "G": [*"acz"]}, [*"abc"]).graph

    assert swaps(cycle(5, 5, 5)) == [{1: 2, 2: 1}, {0: 2, 2: 0}]
    assert swaps(cycle(4, 5, 5)) == [{1: 2, 2: 1}]
    assert swaps(cycle(4, 5, 6)) == []


@pytest.mark.parametrize("engine", ["sat", "smt", "dp"])
@settings(max_examples=settings().max_examples // 2)
@given(instance=INSTANCES, raw=st.booleans())
def test_one_engine_follows_a_falling_budget(engine, instance, raw):
    costs = sorted({cost for cost, _ in coverings(instance)})[:4]
    solver = start_engine(engine, instance.graph, raw=raw)
    for budget in sorted({b for cost in costs for b in (cost, cost - 1) if b >= 0}, reverse=True):
        order = within(solver, instance.graph, budget)
        assert (order is not None) == (budget >= costs[0])
        assert order is None or order_cost(instance.graph, order) <= budget


@given(
    st.lists(st.sampled_from([1, 2, 3, 6, 7, 31, 32, 64, 200, 20_000]), min_size=1, max_size=9),
    st.data(),
)
def test_the_narrowed_bit_vector_sum_is_exact(weights, data):
    cost = sum(2**weight for weight in weights)
    budget = max(
        cost + data.draw(st.sampled_from([-1, 0, 1, -(2**30), 2**30, 2**100, -(2**100)])), 0
    )
    instance = Instance(
        {f"s{i}": w for i, w in enumerate(weights)},
        {f"E{i}": [f"s{i}"] for i in range(len(weights))},
    )
    solver = z3.SolverFor("QF_BV")
    solver.from_string(smt.encode(instance.graph, budget))
    assert (solver.check() == z3.sat) == (cost <= budget)


def test_a_layer_that_does_not_hold_is_caught(monkeypatch):
    monkeypatch.setattr(sat, "add_sum", lambda *_: [])
    monkeypatch.setattr(Total, "bound", lambda self: [])
    monkeypatch.setattr(smt, "slack", lambda steps: [])
    graph = Instance({"a": 9, "b": 1}, {"E": ["a"], "F": ["b"]}).graph
    for engine in ("sat", "smt"):
        with pytest.raises(EngineError, match="breaks the"):
            within(start_engine(engine, graph, raw=True), graph, 513)
    with pytest.raises(EngineError, match="breaks the total"):
        within(start_engine("smt", graph, raw=False), graph, 513)
