"""The two polynomial cases of docs/strong-hardness.md, as stated, against the naive search."""

from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import interval_systems, optimum

from ocp_verify import Instance


@st.composite
def small_edges(draw):
    """Every label required; edges of at most 2 labels, or of at most 3 with unit weights."""
    size, weight = draw(st.sampled_from([(2, st.integers(1, 6)), (3, st.just(1))]))
    edge = st.frozensets(st.integers(0, 7), min_size=1, max_size=size)
    edges = draw(st.lists(edge, min_size=1, max_size=6))
    return Instance({label: draw(weight) for label in sorted(set().union(*edges))}, edges)


@settings(max_examples=3 * settings().max_examples)
@given(small_edges())
def test_each_part_costs_its_floor_and_the_least_excess_of_a_whole_edge(instance):
    def floor(labels):
        return sum(2 ** instance.weights[label] for label in labels)

    edges, parts = [set(edge) for edge in instance.edges.values()], []
    for edge in edges:
        met = [part for part in parts if part & edge]
        parts = [part for part in parts if not part & edge] + [edge.union(*met)]
    excess = [(e, 2 ** sum(instance.weights[label] for label in e) - floor(e)) for e in edges]
    least = [min(value for edge, value in excess if edge <= part) for part in parts]
    assert floor(instance.labels) + sum(least) == optimum(instance)


@settings(max_examples=3 * settings().max_examples)
@given(interval_systems(), st.data())
def test_intervals_with_optional_labels(whole, data):
    required = data.draw(st.sets(st.sampled_from(whole.labels)))
    weights, spans = whole.graph.weights, whole.graph.edges

    def held(low, high):
        return {s for span in spans if low <= span.start and span.stop <= high for s in span}

    @cache
    def f(low, high):
        options = []
        for p in held(low, high):
            gap = held(low, high) - held(low, p) - held(p + 1, high)
            options.append(f(low, p) + f(p + 1, high) + 2 ** sum(weights[s] for s in gap))
        return min(options, default=0)

    g = [0]
    for r, label in enumerate(whole.labels, 1):
        options = [g[low] + f(low, r) for low in range(r) if len(held(low, r)) == r - low]
        g.append(min(options + [g[r - 1]] * (label not in required), default=float("inf")))
    assert g[-1] == optimum(Instance(whole.weights, whole.edges, required))
