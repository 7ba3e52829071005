"""The Python encoder and the verified one give the same clauses, with the same numbers."""

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lean import evaluate, numbered

import ocp_verify as ocp
from ocp_verify.engines.sat import weights
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import Choices, encode
from ocp_verify.engines.sat.slack import SlackCount

pytestmark = pytest.mark.proofs
HUGE = st.sampled_from([1, 2, 64, 1000, 5000, 10**30])
INSTANCES = st.one_of(
    oracle.INSTANCES,
    oracle.set_systems(max_labels=12, max_edges=12),
    oracle.set_systems(HUGE, max_labels=9),
    oracle.interval_systems(max_labels=16, max_edges=10),
)
BUDGETS = st.one_of(
    st.integers(0, 5000),
    st.builds(lambda factor, power: factor << power, st.integers(1, 40), st.integers(0, 250)),
    st.just(3 << 6000),
)


def python_clauses(graph, budget, choices):
    return [list(clause) for clause in encode(graph, budget, choices).formula.clauses]


def lean_clauses(graph, budget, choices):
    return evaluate("cnf", **numbered(graph), budget=budget, **choices.as_fields())


@st.composite
def trees(draw, edges):
    if len(edges) < 2 or draw(st.booleans()):
        return edges
    start = draw(st.integers(0, len(edges) - 1))
    stop = draw(st.integers(start, len(edges) - 1))
    return [*edges[:start], draw(trees(edges[start:stop])), draw(trees(edges[stop:]))]


@st.composite
def any_choices(draw, graph, budget):
    labels = st.lists(st.integers(0, len(graph.weights) - 1), unique=True)
    edges = draw(st.permutations(range(len(graph.edges))))
    unit = max(budget.bit_length() - draw(st.integers(0, 5)), 0)
    count = st.none() | st.just(SlackCount(unit, draw(trees(draw(labels)))))
    return Choices(draw(trees(list(edges))), draw(labels), draw(st.none() | labels), draw(count))


@settings(max_examples=1500)
@given(INSTANCES, BUDGETS, st.data())
def test_the_clauses_are_the_same(instance, budget, data):
    graph = instance.graph
    choices = data.draw(st.just(choose(graph, budget)) | any_choices(graph, budget))
    assert python_clauses(graph, budget, choices) == lean_clauses(graph, budget, choices)


@pytest.mark.parametrize("items", [[4, 5, 6], [5] * 9, [6, 6, 6, 6, 6, 7, 7, 7, 7, 8, 9, 9]])
def test_the_clauses_are_the_same_on_images_of_phi(items):
    image = ocp.reduce(ocp.ThreePartition(items))
    question = image.graph, image.budget, choose(image.graph, image.budget)
    assert python_clauses(*question) == lean_clauses(*question)


def test_the_comparison_notices_a_changed_encoder(monkeypatch):
    graph = ocp.Instance(dict.fromkeys("abcd", 1), [list("abcd")] * 2).graph
    question = graph, 16, choose(graph, 16)
    assert python_clauses(*question) == lean_clauses(*question)
    monkeypatch.setattr(weights, "TABLE_LABELS", 3)
    assert python_clauses(*question) != lean_clauses(*question)
