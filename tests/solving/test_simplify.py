import pytest
from hypothesis import given, settings
from oracle import INSTANCES, cost_of, optimum, orders

from ocp_verify import Instance, reduce
from ocp_verify.solving.simplify import simplify


def named(graph):
    labels = tuple(f"s{i}" for i in range(len(graph.weights)))
    return Instance.from_graph(graph, labels, tuple(map(str, range(len(graph.edges)))))


def best_order(instance):
    best = optimum(instance)
    return [int(e) for e in next(o for o in orders(instance) if cost_of(instance, o) == best)]


@settings(max_examples=4 * settings().max_examples)
@given(INSTANCES)
def test_simplifying_keeps_the_optimum_and_lifts_coverings(instance):
    simplified = simplify(instance.graph)
    parts = [named(part.graph) for part in simplified.parts]
    best = optimum(instance)
    if best is None:
        assert None in map(optimum, parts)
        return
    assert simplified.forced_cost + sum(map(optimum, parts)) == best
    lifted = simplified.lift(map(best_order, parts))
    assert cost_of(instance, [instance.edge_names[edge] for edge in lifted]) == best


@pytest.mark.parametrize(
    ("edges", "forced", "parts"),
    [
        (["ac", "bd"], 2, [0]),  # twins merge, then are forced
        (["a", "ab", "bc"], 3, [0]),  # forced steps cascade
        (["ab", "bc", "de", "ef"], 0, [2, 2]),  # components
        (["ab", "bc", "abc", "ab"], 0, [2]),  # a union and a repeat
    ],
)
def test_each_rule_fires(edges, forced, parts):
    weights = dict.fromkeys(sorted(set("".join(edges))), 2)
    simplified = simplify(Instance(weights, {f"E{i}": [*e] for i, e in enumerate(edges)}).graph)
    assert len(simplified.forced) == forced
    assert [len(part.graph.edges) for part in simplified.parts] == parts


def test_copies_are_dropped_unless_raw():
    graph = reduce([1] * 6).graph
    assert [len(part.graph.edges) for part in simplify(graph).parts] == [40]
    assert [part.graph for part in simplify(graph, raw=True).parts] == [graph]
