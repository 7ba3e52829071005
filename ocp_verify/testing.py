"""Test a solver or a reduction in your own pytest suite. Needs Hypothesis: the extra `testing`.

@given(deceptive_instances() | instances())
def test_my_solver(instance):
    assert_solves(my_solver, instance)

@given(my_sources())
def test_my_reduction(source):
    assert_reduces(my_problem, my_reduction, source)
"""

from collections.abc import Callable, Iterable
from random import Random
from typing import Any

from hypothesis import strategies as st

from ocp_verify.api import crosscheck, verify
from ocp_verify.crosschecking.cases import exact_solution
from ocp_verify.crosschecking.families import (
    BOUNDARIES,
    USUAL_MAX_EDGES,
    build,
    families_for,
    traps,
)
from ocp_verify.crosschecking.function import fields_of
from ocp_verify.crosschecking.judge import Verdict, judge
from ocp_verify.crosschecking.padding import padded_cases
from ocp_verify.formats.solver_output import UnreadableError, said_of
from ocp_verify.model.display import short
from ocp_verify.model.errors import LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import Given
from ocp_verify.reductions.own import Problem
from ocp_verify.report.crosscheck_text import summary
from ocp_verify.report.sweep_text import explain

__all__ = [
    "assert_reduces",
    "assert_solves",
    "deceptive_instances",
    "greedy_traps",
    "instances",
    "interval_instances",
    "weights",
]


def weights(*, large: bool = True) -> st.SearchStrategy[int]:
    """Generate small weights and, with `large`, costs near 2^31, 2^53, 2^63 and 2^64."""
    near = [bits + step for bits in BOUNDARIES for step in (-1, 0)]
    return st.integers(1, 8) | st.sampled_from(near) if large else st.integers(1, 8)


@st.composite
def instances(
    draw: st.DrawFn,
    *,
    max_labels: int = 7,
    max_edges: int = 6,
    optional: bool = True,
    weight: st.SearchStrategy[int] | None = None,
) -> Instance:
    """Generate feasible instances, with empty and repeated edges, and `optional` labels."""
    labels = st.lists(st.integers(0, max_labels - 1), unique=True, max_size=4)
    edges = draw(st.lists(labels, min_size=1, max_size=max_edges))
    held = sorted({label for edge in edges for label in edge})
    required = [label for label in held if not (optional and draw(st.booleans()))]
    return build(
        [draw(weights() if weight is None else weight) for _ in range(max_labels)], edges, required
    )


@st.composite
def interval_instances(
    draw: st.DrawFn,
    *,
    max_labels: int = 9,
    max_edges: int = 6,
    weight: st.SearchStrategy[int] | None = None,
) -> Instance:
    """Generate instances whose edges are intervals and whose labels are all required."""
    ends = st.tuples(st.integers(0, max_labels - 1), st.integers(0, max_labels - 1))
    pairs = draw(st.lists(ends, min_size=1, max_size=max_edges))
    spans = [range(min(pair), max(pair) + 1) for pair in pairs]
    return build([draw(weights() if weight is None else weight) for _ in range(max_labels)], spans)


def greedy_traps() -> st.SearchStrategy[Instance]:
    """Generate instances of 3 or 4 intervals on which greedy is not optimal."""
    return st.integers(0, 1 << 16).map(lambda seed: next(traps(Random(seed), 4)))


@st.composite
def deceptive_instances(
    draw: st.DrawFn, *, intervals: bool = False, larger: bool = False
) -> Instance:
    """Generate the `deceptive` and `heavy` cases of `crosscheck`, and with `larger` those too.

    With `intervals`, every edge is an interval and every label is required. Hypothesis cannot
    shrink these cases; `crosscheck(solver, instance)` can.
    """
    rng = Random(draw(st.integers(0, 1 << 32)))
    name = rng.choice(["deceptive", "deceptive", "heavy", "larger" if larger else "deceptive"])
    if name == "larger":
        return rng.choice(list(padded_cases(rng, intervals=intervals)))
    return next(families_for(intervals=intervals)[name](rng, USUAL_MAX_EDGES))


def assert_solves(
    solver: str | Callable[[Instance], object], instance: Instance, *, heuristic: bool = False
) -> None:
    """Call `solver(instance)`, and raise `AssertionError` unless its answer is right.

    It may return an order, a cost, a pair (cost, order), None for infeasible, a `Solution`, or
    a dict shaped like the output of `solve --json`. An answer of unknown does not pass.
    The solver may also be a command with {}, or "FILE.py:FUNCTION", as for `crosscheck`.
    """
    __tracebackhide__ = True
    if isinstance(solver, str):
        result = crosscheck(solver, instance, heuristic=heuristic, jobs=1)
        if not result.ok:
            raise AssertionError(f"{summary(result)}\n{instance!r}")
        return
    exact = exact_solution(instance)
    if exact.status == "unknown":
        raise LimitError(str(exact.reason))
    fields = fields_of(solver(instance))
    try:
        said = said_of(fields, instance.edge_numbers, instance.edge_names)
        verdict = judge(instance, exact.cost, said, heuristic=heuristic)
    except UnreadableError as error:
        verdict = Verdict("unreadable_output", str(error))
    if verdict.kind != "right":
        reason = verdict.reason or "it says unknown"
        raise AssertionError(f"{verdict.kind}: {reason}\n{instance!r}\nbest order: {exact.order}")


def assert_reduces(
    problem: str | Problem,
    reduction: Given,
    source: tuple[Any, ...],
    *,
    engine: str | Iterable[str] = "sat,smt",
    coverings: int | None = None,
    timeout: float | None = None,
) -> None:
    """Run every check of a sweep on one source, and raise `AssertionError` if one fails.

    `problem` and `reduction` are what `verify` takes as `source` and `reduction`. A source that
    is left undecided does not pass: that raises `LimitError`.
    """
    __tracebackhide__ = True
    result = verify(
        source=problem,
        reduction=reduction,
        only=[source],
        engine=engine,
        coverings=coverings,
        timeout=timeout,
        jobs=1,
    )
    if result.counterexamples:
        raise AssertionError(explain(result.counterexamples[0], heading="Source"))
    if not result.ok:
        reasons = "".join(f": {one.reason}" for one in result.undecided_sources)
        raise LimitError(f"{short(source)} is undecided{reasons}")
