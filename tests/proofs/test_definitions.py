"""The theorems are about the Lean definitions. These tests show that the Python code agrees."""

import runpy

import oracle
import pytest
from conftest import CASES
from hypothesis import given, settings
from hypothesis import strategies as st
from lean import evaluate, numbered

import ocp_verify as ocp
from ocp_verify.certificates.checker import intervals
from ocp_verify.reductions.three_partition.enumeration import sources_at
from ocp_verify.reductions.three_partition.fast_phi import fast_phi
from ocp_verify.reductions.three_partition.mutants import MUTANTS
from ocp_verify.reductions.three_partition.phi import phi

pytestmark = pytest.mark.proofs
VERTEX_COVER = runpy.run_path(str(CASES / "vertex_cover.py"))


def described(instance):
    """Give the required labels, the edges in their order, and the budget. Labels have weights."""

    def weighted(labels):
        return {(label, instance.weights[label]) for label in labels}

    assert set(instance.labels) == instance.required.union(*instance.edges.values())
    edges = [weighted(labels) for labels in instance.edges.values()]
    return weighted(instance.required), edges, instance.budget


def described_by_lean(image, python_name):
    def weighted(labels):
        return {(python_name(label), weight) for label, weight in labels}

    edges = [weighted(labels) for labels in image["edges"]]
    return weighted(image["required"]), edges, image["budget"]


def lean_phi(source, t):
    def python_name(label):
        match label:
            case ["item", place]:
                return f"alpha_{place + 1}"
            case [kind, i, triplet]:
                token = {"opening": "omega", "closing": "tau"}[kind]
                return f"{token}_{i + 1}_{triplets.index(tuple(triplet)) + 1}"

    triplets = source.triplets()
    image = evaluate("phi", m=source.m, B=source.b, items=source.items, t=t)
    return described_by_lean(image, python_name)


def gadget_name(label):
    match label:
        case ["link", u, v]:
            return f"x{u}-{v}"
        case ["g", v, i]:
            return f"g{v}.{i}"
        case ["twin", other]:
            return gadget_name(other) + "'"
        case [letter, v]:
            return f"{letter}{v}"


@pytest.mark.parametrize("t", [1, 3])
def test_phi_is_the_same_on_the_default_range(t):
    sources = [s for m in (1, 2, 3) for b in range(3, 21) for s in sources_at(m, b)]
    assert len(sources) == 163
    for source in sources:
        in_lean = lean_phi(source, t)
        assert described(phi(source, t)) == in_lean, source
        assert described(fast_phi(source, t)) == in_lean, source


@pytest.mark.parametrize("m", [4, 5, 8, 9])
def test_phi_is_the_same_where_the_logarithm_of_m_changes(m):
    source = ocp.ThreePartition([x for i in range(m) for x in (260 + i, 330 + 2 * i, 410 - 3 * i)])
    assert described(phi(source)) == described(fast_phi(source)) == lean_phi(source, 1)


@pytest.mark.parametrize("mutant", MUTANTS)
def test_the_comparison_notices_every_variant_of_phi(mutant):
    source = ocp.ThreePartition([4, 4, 5, 5, 6, 6])
    assert described(MUTANTS[mutant](source)) != lean_phi(source, 1)


@pytest.mark.parametrize(("build", "unit"), [("build", False), ("build_with_unit_weights", True)])
def test_the_vertex_cover_image_is_the_same_on_small_graphs(build, unit):
    sources = [source for size in range(6) for source in VERTEX_COVER["instances"](size)]
    assert len(sources) == 6505
    for n, links, k in sources:
        image = evaluate("vertex cover", n=n, links=links, k=k, unit=unit)
        assert described(VERTEX_COVER[build](n, links, k)) == described_by_lean(image, gadget_name)


@settings(max_examples=500)
@given(oracle.INSTANCES, st.data())
def test_an_order_has_the_same_cost(instance, data):
    names = list(instance.edge_names)
    order = data.draw(st.permutations(names) | st.lists(st.sampled_from(names))) if names else []
    graph = instance.graph
    edges = [list(graph.edges[names.index(name)]) for name in order]
    is_covering, cost = evaluate("cost", **numbered(graph), order=edges)
    checked = ocp.check(instance, order)
    assert checked.ok == is_covering
    if is_covering:
        assert checked.cost == cost


@settings(max_examples=300)
@given(oracle.interval_systems(st.sampled_from([1, 1, 2, 3, 4, 70])))
def test_intervals_have_the_same_optimum(instance):
    graph = instance.graph
    spans = [(span.start, span.stop) for span in graph.intervals]
    optimum = evaluate("recurrence", weights=graph.weights, intervals=spans, n=len(graph.weights))
    assert ocp.solve(instance, engine="dp").cost == optimum
    # The certificate rule that rests on the theorem must accept this bound, and no higher one.
    line = {"line": list(range(len(graph.weights)))}
    intervals.check(graph, optimum, line)
    with pytest.raises(ocp.InputError):
        intervals.check(graph, optimum + 1, line)
