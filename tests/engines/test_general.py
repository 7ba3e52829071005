"""The techniques for general instances, each against the naive search."""

import signal
import subprocess
from itertools import permutations
from random import Random

import pytest
from conftest import COMMAND, DATA
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, WIDE, cost_of, gadget_systems, interval_systems, optimum, set_systems

from ocp_verify import Instance, LimitError, load, save, solve
from ocp_verify.engines.dp import branching, limits
from ocp_verify.engines.dp import engine as dp
from ocp_verify.engines.dp.beam import beam, redo
from ocp_verify.engines.dp.consecutive import as_intervals
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.protocol import Bounds, finish
from ocp_verify.engines.sat import cores, excess
from ocp_verify.engines.sharing import Sharer, share
from ocp_verify.model.errors import EngineError
from ocp_verify.solving import registry
from ocp_verify.solving.answers import improving, solve_here

FEASIBLE = (INSTANCES | gadget_systems()).filter(lambda i: i.graph.uncoverable is None)


def tangle(seed, size, *, optional=True, heavy=0):
    """Too large for the naive search, and tangled enough that nothing is forced."""
    rng = Random(seed)
    edges = [rng.sample(range(size), rng.randint(2, 5)) for _ in range(size)]
    held = sorted({label for edge in edges for label in edge})
    required = [label for label in held if not optional or rng.random() < 0.75]
    return Instance({label: heavy + rng.randint(1, 6) for label in held}, edges, required)


def rest_of(instance, state):
    left = [label for place, label in enumerate(instance.labels) if state >> place & 1]
    edges = {name: set(labels).intersection(left) for name, labels in instance.edges.items()}
    return Instance({s: instance.weights[s] for s in left}, edges, instance.required & set(left))


@settings(max_examples=2 * settings().max_examples)
@given(FEASIBLE, st.lists(st.integers(0, 300), max_size=3), st.booleans())
def test_every_bound_that_the_search_remembers_is_true(instance, limits_tried, tolls):
    states = States(instance.graph, 2**999, tolls=tolls)
    search, best = branching.Branching(states, 999), optimum(instance) - states.floor
    for limit in [*limits_tried, best - 1, best]:
        found = finish(search.least(states.start(), limit))
        assert found == best if best <= limit else limit < found <= best
    order = states.steps(states.everything, None) + search.order(states.start())
    assert cost_of(instance, [instance.edge_names[e] for e in order]) == states.floor + best
    for state, bound in search.bound.items():
        rest = rest_of(instance, state)
        assert bound + sum(2 ** rest.weights[s] for s in rest.required) <= optimum(rest)


def cost_of_moves(instance, states, moves):
    bounds = Bounds(instance.graph, ceiling=2**999)
    dp._offer(states, states.start(), moves, bounds)
    cost = cost_of(instance, [instance.edge_names[edge] for edge in bounds.order])
    assert cost == states.floor + sum(states.excess[move] for move in moves)
    return cost


@given(FEASIBLE, st.sampled_from([1, 1000]))
def test_the_beam_finds_a_covering_and_a_wide_one_the_best(instance, width):
    states = States(instance.graph, 2**999)
    cost = cost_of_moves(instance, states, finish(beam(states, states.start(), width, 2**999)))
    assert cost >= optimum(instance) if width == 1 else cost == optimum(instance)


@pytest.mark.parametrize("seed", range(3))
def test_redoing_a_move_gives_a_covering_that_is_never_dearer_and_sometimes_cheaper(seed):
    instance, rng = tangle(seed, 120), Random(seed)
    states = States(instance.graph, 2**999)
    moves = finish(beam(states, states.start(), 1, 2**999))
    costs = [cost_of_moves(instance, states, moves)]
    for _ in range(40):
        moves = finish(redo(states, states.start(), moves, rng.choice(moves)))
        costs.append(cost_of_moves(instance, states, moves))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


@settings(max_examples=2 * settings().max_examples)
@given(FEASIBLE | set_systems(WIDE).filter(lambda i: i.graph.uncoverable is None), st.booleans())
def test_cores_reach_the_optimum_from_below(instance, stamps):
    bounds, best = Bounds(instance.graph, ceiling=2**999), optimum(instance)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(excess, "MAX_TRIANGLES", -1 if stamps else excess.MAX_TRIANGLES)
        assert all(bounds.lower <= best <= bounds.upper for _ in cores.minimise(bounds))
    assert bounds.lower == best == bounds.upper


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_agree_on_tangled_instances(monkeypatch, seed):
    monkeypatch.setattr(registry, "HEAD_START", 0)
    monkeypatch.setattr(dp, "BEAM_WAIT", 0)
    instance = tangle(seed, 12 + seed, optional=seed % 2, heavy=62 * (seed % 3 == 0))
    engines = ["dp", "sat", "auto", *["smt"] * (seed < 3)]
    assert len({solve_here(instance, engine).cost for engine in engines}) == 1


def test_a_price_that_is_left_out_is_caught(monkeypatch):
    monkeypatch.setattr(excess.ExcessEncoding, "_penalise_joining", lambda self, edge: iter(()))
    with pytest.raises(EngineError, match="breaks the excess"):
        solve_here(tangle(0, 12), "sat")


@given(set_systems(max_labels=6, max_edges=7))
def test_intervals_are_found_exactly_when_some_order_gives_them(instance):
    def are_runs(order):
        places = ([order.index(s) for s in labels] for labels in instance.edges.values() if labels)
        return all(max(held) - min(held) < len(held) for held in places)

    line = as_intervals(Instance(instance.weights, instance.edges).graph)
    assert (line is not None) == any(map(are_runs, permutations(instance.labels)))
    assert line is None or line.required_intervals is not None


@settings(max_examples=2 * settings().max_examples)
@given(interval_systems(max_labels=20, max_edges=14), st.randoms())
def test_the_order_of_keys_never_hides_intervals(instance, rng):
    weights = dict(rng.sample(sorted(instance.weights.items()), len(instance.labels)))
    shuffled = Instance(weights, instance.edges)
    assert as_intervals(shuffled.graph).required_intervals is not None
    assert solve_here(shuffled, "dp", raw=True).cost == solve_here(instance, "dp").cost


def test_the_same_input_gives_the_same_covering(monkeypatch):
    monkeypatch.setattr(registry, "HEAD_START", 0)
    assert len({solve_here(tangle(1, 40), "auto").order for _ in range(3)}) == 1


def test_the_slow_file():
    assert solve(load(DATA / "slow-25-edges.json"), timeout=20).cost == 398


def test_a_search_that_is_stopped_has_moved_both_bounds(monkeypatch):
    instance = tangle(3, 160, optional=False)
    monkeypatch.setattr(limits, "MAX_BYTES", 900_000)
    monkeypatch.setattr(dp, "BEAM_WAIT", 0)
    first, stopped = next(improving(instance, "dp")), solve(instance, engine="dp")
    assert stopped.status == "feasible"
    assert "memory limit" in stopped.reason
    assert first.lower_bound < stopped.lower_bound < stopped.cost < first.cost


def test_an_engine_that_meets_a_limit_leaves_the_work_to_the_other(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1)
    assert solve_here(tangle(0, 14), "auto").cost == solve_here(tangle(0, 14), "sat").cost

    def gives_up():
        raise LimitError("planted")
        yield

    with pytest.raises(LimitError, match="planted"):
        list(share(Bounds(tangle(0, 5).graph), [Sharer(gives_up()), Sharer(gives_up())]))


@pytest.mark.slow
def test_progress_and_ctrl_c(tmp_path):
    instance = tangle(3, 400)
    save(instance, tmp_path / "large.json")
    with subprocess.Popen(
        [*COMMAND, "solve", tmp_path / "large.json", "--competition"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        lines = [process.stdout.readline(), process.stdout.readline()]
        process.send_signal(signal.SIGINT)
        *costs, reason, status, order = [*lines, *process.stdout]
    costs = [int(line.removeprefix("o ")) for line in costs]
    assert process.returncode == 130
    assert reason == "c interrupted\n"
    assert status == "s SATISFIABLE\n"
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[1]
    assert cost_of(instance, order.split()[1:]) == costs[-1]
