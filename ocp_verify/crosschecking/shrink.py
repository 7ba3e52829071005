"""Make a failing case smaller while the solver keeps failing on it in the same way.

Effort is counted in runs, not seconds, so the result does not depend on the machine.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from ocp_verify.crosschecking.cases import Case, at_the_threshold, in_format, in_segments
from ocp_verify.crosschecking.trials import Solver, Trial, trials
from ocp_verify.model.instance import Instance

Item = TypeVar("Item")

EFFORT = 200
TIMEOUT_EFFORT = 50
"""What a run that times out counts for."""


def shrink(solver: Solver, failing: Trial) -> Trial:
    kind, effort = failing.verdict.kind, 0
    tried: set[Instance] = set()
    while True:
        drawn: list[Instance] = []
        with closing(trials(solver, _candidates(failing.case, frozenset(tried), drawn))) as results:
            for place, trial in enumerate(results):
                tried.add(drawn[place])
                effort += TIMEOUT_EFFORT if trial.verdict.kind == "timeout" else 1
                if trial.verdict.kind == kind:
                    failing = trial
                if effort >= EFFORT:
                    return failing
                if failing is trial:
                    break
            else:
                return failing


def _candidates(case: Case, tried: frozenset[Instance], drawn: list[Instance]) -> Iterator[Case]:
    """Yield smaller cases, noting each in `drawn`. A budget stays on its side of the optimum."""
    instance, optimum = case.instance, case.exact.cost if case.exact else None
    for smaller in _smaller(in_segments(instance) if case.format == "nmr" else instance):
        restated = in_format(smaller, case.format)
        if restated is None or restated in tried or restated in drawn:
            continue
        if restated.graph.uncoverable is not None and optimum is not None:
            continue
        drawn.append(restated)
        candidate = Case(case.origin, case.format, restated)
        if instance.budget is None:
            yield candidate
        else:
            yield at_the_threshold(candidate, below=optimum is None or instance.budget < optimum)


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Remove edges, remove labels, lower weights, trim edges. Intervals stay intervals."""
    weights, edges = dict(instance.weights), dict(instance.edges)
    held = {label for labels in edges.values() for label in labels}

    def made(weights: dict[str, int], edges: dict[str, tuple[str, ...]]) -> Instance:
        # A label goes with its last edge, and an edge with its last label.
        kept = {e: [s for s in labels if s in weights] for e, labels in edges.items()}
        kept = {e: labels for e, labels in kept.items() if labels or not instance.edges[e]}
        still = {label for labels in kept.values() for label in labels}
        weights = {s: weight for s, weight in weights.items() if s in still or s not in held}
        return Instance(weights, kept, instance.required.intersection(weights))

    for gone in _chunks(instance.edge_names):
        if len(gone) < len(edges):
            yield made(weights, {e: labels for e, labels in edges.items() if e not in gone})
    for gone in _chunks(instance.labels):
        if (less := made({s: w for s, w in weights.items() if s not in gone}, edges)).edge_names:
            yield less
    for label, weight in weights.items():
        for lower in sorted({1, 2, weight // 2, weight * 3 // 4, weight - 1}):
            if 0 < lower < weight:
                yield made(weights | {label: lower}, edges)
    for edge, labels in edges.items():
        ends_only = instance.graph.intervals is not None
        for label in (labels[:1] + labels[-1:] if ends_only else labels) if labels[1:] else ():
            yield made(weights, edges | {edge: tuple(s for s in labels if s != label)})


def _chunks(items: Sequence[Item]) -> Iterator[set[Item]]:
    """Halves, then quarters, and so on down to single items."""
    size = len(items)
    while size:
        size = max(size // 2, 1)
        yield from (set(items[start : start + size]) for start in range(0, len(items), size))
        size -= size == 1
