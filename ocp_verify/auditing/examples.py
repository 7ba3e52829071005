"""The two examples of section 4."""

from ocp_verify.auditing.results import Finding
from ocp_verify.engines.heuristics import greedy
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import solve_here
from ocp_verify.solving.registry import EXACT


def _example(weights: list[int], edges: list[list[int]]) -> Instance:
    return Instance(
        {f"s{place}": weight for place, weight in enumerate(weights, 1)},
        {f"E{place}": [f"s{label}" for label in edge] for place, edge in enumerate(edges, 1)},
    )


TEST_A = _example([8, 2, 4, 4, 2, 2, 4], [[1, 2], [2, 3, 4, 5], [4, 5, 6, 7], [5, 6]])
TEST_B = _example([4, 2, 8, 2, 2], [[1, 2], [2, 3, 4, 5], [3, 4], [4, 5]])
PRINTED_ORDER = ("E4", "E3", "E2", "E1")


def _greedy(instance: Instance) -> Checked:
    return check_covering(instance, [instance.edge_names[e] for e in greedy(instance.graph)])


def _compare(instance: Instance, printed_optimum: int, printed_greedy: int) -> Finding:
    optima = {name: solve_here(instance, name, raw=True).cost for name in EXACT}
    if len(set(optima.values())) > 1:
        return Finding(None, f"a fault in ocp-verify itself: the engines' optima differ, {optima}")
    printed = check_covering(instance, PRINTED_ORDER).cost
    heuristic = _greedy(instance).cost
    return Finding(
        {*optima.values(), printed} == {printed_optimum} and heuristic == printed_greedy,
        f"optimum by {', '.join(f'{name} {cost}' for name, cost in optima.items())}; "
        f"the printed order costs {printed}, and greedy {heuristic}",
    )


def first() -> Finding:
    return _compare(TEST_A, 592, 592)


def second() -> Finding:
    return _compare(TEST_B, 292, 336)


def greedy_sum() -> Finding:
    printed = [4, 6, 2, 8]
    found = _greedy(TEST_B)
    weights = [step.weight for step in found.steps]
    return Finding(
        weights == printed,
        f"the printed terms add up to {sum(2**weight for weight in printed)}; greedy's steps "
        f"cost {'+'.join(f'2^{weight}' for weight in weights)} = {found.cost}",
    )
