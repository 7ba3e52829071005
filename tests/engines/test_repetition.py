"""The shortcuts for instances that repeat themselves must hold for every instance."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, cost_of, gadget_systems, optimum, orders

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


@st.composite
def blocks(draw):
    """One block of edges written out two or three times, and then perhaps spoilt."""
    own, copies = draw(st.integers(1, 2)), draw(st.integers(2, 3))
    block = draw(st.lists(st.sets(st.integers(0, 2 + own), min_size=1), min_size=1, max_size=2))
    edges = [{s + (s > 2) * own * copy for s in edge} for copy in range(copies) for edge in block]
    weights = [1, 2, 1] + draw(st.lists(st.integers(1, 3), min_size=own, max_size=own)) * copies
    required = {s for edge in edges for s in edge if s < 3}
    label = draw(st.integers(0, len(weights) - 1))
    match draw(st.sampled_from(["weight", "edge", "required", None, None])):
        case "weight":
            weights[label] += 1
        case "edge":
            edges[draw(st.integers(0, len(edges) - 1))] ^= {label}
        case "required":
            required ^= {label}
    return Instance(dict(enumerate(weights)), edges, required)


@settings(max_examples=4 * settings().max_examples)
@given(blocks())
def test_the_shortcut_to_copies_leaves_what_the_rule_leaves(instance):
    quick = simplify(instance.graph)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(general, "first_block", lambda graph: None)
        plain = simplify(instance.graph)
    assert (quick.forced_cost, quick.parts) == (plain.forced_cost, plain.parts)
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


@st.composite
def tolled_sets(draw):
    """Sets of equal or unequal labels behind tolls, so that pricing may leave an exact cover."""
    size = draw(st.integers(2, 6))
    subset = st.sets(st.integers(0, size - 1), min_size=1, max_size=3)
    sets = draw(st.lists(subset, min_size=1, max_size=5))
    weights = {s: draw(st.sampled_from([1, 1, 2])) for held in sets for s in held}
    required, toll = [*weights], draw(st.sampled_from([5, 7, 70]))
    weights |= {f"o{j}": toll for j in range(len(sets))}
    edges = [edge for j, held in enumerate(sets) for edge in ([f"o{j}"], [*held, f"o{j}"])]
    return Instance(weights, edges, required)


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
        census.kinds = dict(census._kinds(budget))  # whether or not it would help
        SmtEngine(instance.graph, raw=True)._count(census, bounds)
        assert bounds.lower <= budget


def test_a_census_in_which_no_step_is_affordable():
    instance = Instance({"a": 1, "b": 1}, [["a", "b"]] * 3, required=[])
    assert decide_here(instance, 0, "smt", raw=True).answer == "yes"


def test_counting_alone_settles_phi(monkeypatch):
    for engine in (SatEngine, SmtEngine):
        monkeypatch.setattr(engine, "_within", None)
    for name in ("sat", "smt"):
        hard, equal = reduce(SMALLEST_HARD_NO), reduce([5] * 12)
        assert decide_here(hard, hard.budget, name).answer == "no"
        assert solve_here(equal, name).cost == equal.budget
