"""Count the wrong solvers that `crosscheck` catches, and the cases on which each one fails.

    python benchmarks/faults.py [--seeds 10] [--decide] [--format nmr] [--family NAMES]

The cases and the verdicts are those of `crosscheck`. The solvers run in this process, and no
fault is shrunk, which makes it much faster. With `--decide`, they answer only yes or no.
"""

import argparse
from collections.abc import Callable

import best_first
import depth_first
import later_solvers
import wrong_solvers
from solver_parts import cost_of

from ocp_verify import Instance
from ocp_verify.crosschecking import cases
from ocp_verify.crosschecking.cases import Case
from ocp_verify.crosschecking.families import USUAL_MAX_EDGES
from ocp_verify.crosschecking.function import fields_of
from ocp_verify.crosschecking.judge import judge
from ocp_verify.formats.solver_output import said_of

Solver = Callable[[Instance], object]

FIRST_SEED = 1000
"""The generator was tuned on seeds below this."""


def deciding(solver: Solver) -> Solver:
    """Make a solver say only whether its own best cost is within the budget."""

    def decide(instance: Instance) -> bool:
        answer = solver(instance)
        if answer is None:
            return False
        cost = answer[0] if isinstance(answer, tuple) else cost_of(instance, answer)
        return cost <= instance.budget

    return decide


def exposes(case: Case, solver: Solver, *, decide: bool) -> bool:
    instance = case.instance
    answer = deciding(solver)(instance) if decide else solver(instance)
    said = said_of(fields_of(answer), instance.edge_numbers, instance.edge_names)
    return judge(instance, case.exact.cost, said, heuristic=False, decide=decide).is_wrong


def prepared(some: list[Case], *, decide: bool, both: bool) -> list[Case]:
    if decide:
        some = cases.with_budgets(some, both=both)
    return [cases.solved(case) for case in some]


def exposures(
    solvers: list[Solver], seed: int, format: str, families: list[str] | None, *, decide: bool
) -> dict[str, int]:
    """For each solver, count the cases that expose it, in the first stage that has any."""
    small = cases.generated(
        families, format, count=200, seed=seed, max_edges=USUAL_MAX_EDGES, feasible=False
    )
    stages = [prepared(small, decide=decide, both=False)]
    if not families:
        stages.append(prepared(list(cases.larger(format, seed)), decide=decide, both=True))
        stages.append(prepared(list(cases.medium(format, seed, 200)), decide=decide, both=False))
    counts = {}
    for solver in solvers:
        found = (sum(exposes(case, solver, decide=decide) for case in stage) for stage in stages)
        counts[solver.__name__] = next(filter(None, found), 0)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--decide", action="store_true")
    parser.add_argument("--format", choices=["json", "nmr"], default="json")
    parser.add_argument("--family", type=lambda names: names.split(","))
    options = parser.parse_args()
    solvers = [*wrong_solvers.WRONG, *later_solvers.WRONG]
    if options.format == "json":
        solvers += [*depth_first.WRONG, *best_first.WRONG]
    else:
        sound = {*wrong_solvers.RIGHT_ON_INTERVALS, *later_solvers.RIGHT_ON_INTERVALS}
        solvers = [solver for solver in solvers if solver not in sound]
    runs = []
    for seed in range(FIRST_SEED, FIRST_SEED + options.seeds):
        runs.append(exposures(solvers, seed, options.format, options.family, decide=options.decide))

    print(f"{'solver':40} seeds that catch it   failing cases: fewest  most")
    always = 0
    for name in runs[0]:
        counts = [run[name] for run in runs]
        caught = sum(count > 0 for count in counts)
        always += caught == len(runs)
        print(f"{name:40} {caught:19} {min(counts):23} {max(counts):5}")
    print(f"{always} of {len(solvers)} wrong solvers are caught on each of {len(runs)} seeds")


if __name__ == "__main__":
    main()
