"""The shortcuts for instances that repeat themselves must hold for every instance."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, blocks, cost_of, gadget_systems, optimum, orders, tolled_sets

from ocp_verify import Instance, reduce
from ocp_verify.engines.protocol import Bounds, finish
from ocp_verify.engines.sat import tallies
from ocp_verify.engines.sat.engine import SatEngine
from ocp_verify.engines.sat.pricing import Prices
from ocp_verify.engines.smt.census import Census
from ocp_verify.engines.smt.engine import SmtEngine
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.solving.answers import decide_here, solve_here
from ocp_verify.solving.simplify import general, simplify
from ocp_verify.solving.simplify.repeats import first_block


@settings(max_examples=4 * settings().max_examples)
@given(blocks())
def test_the_shortcut_to_copies_leaves_what_the_rule_leaves(instance):
    quick = simplify(instance.graph)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(general, "first_block", lambda graph: None)
        plain = simplify(instance.graph)
    assert quick.forced_cost == plain.forced_cost
    assert quick.parts == plain.parts
    assert solve_here(instance, "dp").cost == optimum(instance)


def test_the_shortcut_is_taken_on_phi():
    assert first_block(reduce([1] * 6).graph) == (40, 6, 40)


@given(
    st.lists(st.integers(1, 3), min_size=1, max_size=8).map(Counter),
    st.sets(st.lists(st.integers(1, 3), min_size=1, max_size=3).map(sorted).map(tuple), max_size=4),
)
def test_multiplicities_exist_exactly_when_some_choice_adds_up(labels, kinds):
    kinds = sorted(kind for kind in kinds if set(kind) <= set(labels))

    def used(times):
        return Counter(w for kind, n in zip(kinds, times, strict=True) for w in kind * n)

    found = finish(tallies.multiplicities(labels, kinds))
    possible = any(used(times) == labels for times in product(range(9), repeat=len(kinds)))
    assert (found is not None) == possible
    assert found is None or used(found.values()) == labels


@pytest.mark.parametrize("engine", ["sat", "smt"])
@given(tolled_sets(), st.booleans())
def test_engines_on_tolled_sets(engine, instance, raw):
    best = solve_here(instance, "dp", raw=True).cost
    assert Prices(instance.graph, best).least <= best
    assert solve_here(instance, engine, raw=raw and engine == "smt").cost == best
    assert [decide_here(instance, c, engine).answer for c in (best, best - 1)] == ["yes", "no"]


@given(INSTANCES | gadget_systems())
def test_the_census_rules_out_no_covering(instance):
    costs = {cost_of(instance, order) for order in orders(instance)} - {None}
    for budget in sorted(costs)[:1]:
        census, bounds = Census(instance.graph, budget), Bounds(instance.graph, ceiling=budget)
        census.profiles = dict(census._profiles(budget))  # whether or not it would help
        SmtEngine(instance.graph, raw=True)._count(census, bounds)
        assert bounds.lower <= budget


def test_a_census_in_which_no_step_is_affordable():
    instance = Instance({"a": 1, "b": 1}, [["a", "b"]] * 3, required=[])
    assert decide_here(instance, 0, "smt", raw=True).answer == "yes"


def test_counting_alone_settles_phi(monkeypatch):
    monkeypatch.setattr(SatEngine, "_by_layers", lambda *_: pytest.fail("it built a formula"))
    monkeypatch.setattr(SmtEngine, "_by_layers", None)
    for name in ("sat", "smt"):
        hard, equal = reduce(SMALLEST_HARD_NO), reduce([5] * 12)
        assert decide_here(hard, hard.budget, name).answer == "no"
        assert solve_here(equal, name).cost == equal.budget
