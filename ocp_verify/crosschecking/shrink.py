"""Make a failing case smaller while the solver keeps failing on it in the same way.

Effort is counted in runs, not seconds, so the result does not depend on the machine.

Edges and labels are removed, and then weights are lowered, until every single change makes the
fault disappear. Intervals stay intervals.

A user's own `.nmr` file is first shrunk by removing rows. If the fault then disappears when the
remaining rows are written more plainly, such as `i j` for `j i`, that is named as the cause.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TypeVar, get_args

from ocp_verify.crosschecking.cases import (
    Capacity,
    Case,
    at_the_threshold,
    in_format,
    in_segments,
    quickly_solved,
)
from ocp_verify.crosschecking.judge import WrongResult
from ocp_verify.crosschecking.trials import Trial, TryAll
from ocp_verify.formats import nmr
from ocp_verify.model.instance import Instance

Item = TypeVar("Item")

_WRONG_RESULTS = get_args(WrongResult)
EFFORT = 5000
TIMEOUT_EFFORT = 50
"""The effort that is charged for a run that times out."""
LARGER_EFFORT = 300
"""The effort for one of the larger cases, whose runs are slower and which cannot shrink far."""


@dataclass
class Shrunk:
    """A shrunk case. `cause` is set if writing its rows differently avoids the fault."""

    trial: Trial
    cause: str | None = None
    kinds: Collection[str] = ()
    """Other kinds of fault that count as the same one."""
    minimal: bool = False
    """Whether every single step to a smaller case was tried, and lost the fault."""


class Shrinker:
    """Shrinks one fault. `on_smaller` is told of each step, so that no interruption loses it."""

    def __init__(
        self, try_all: TryAll, capacity: Capacity, on_smaller: Callable[[Shrunk], None]
    ) -> None:
        self._try_all = try_all
        self._capacity = capacity
        self._on_smaller = on_smaller
        self._effort_left = EFFORT

    def shrink(self, failing: Trial) -> Shrunk:
        shrunk = Shrunk(failing)
        if failing.case.is_larger:
            self._effort_left = LARGER_EFFORT
        if failing.case.table and failing.case.format == "nmr":
            self._descend(shrunk, _fewer_rows)
            shrunk.cause = self._plain_rows(shrunk)
        if shrunk.cause and failing.verdict.kind in _WRONG_RESULTS:
            # Which wrong result a misread row causes depends on the other rows, so accept any.
            fewer = Shrunk(shrunk.trial, kinds=_WRONG_RESULTS)
            self._descend(fewer, _fewer_rows)
            if self._plain_rows(replace(fewer)) == shrunk.cause:
                shrunk = replace(fewer, cause=shrunk.cause)
        if shrunk.cause is None:
            self._descend(shrunk, _smaller_cases)
        return replace(shrunk, minimal=self._effort_left > 0)

    def _adopt_first(self, shrunk: Shrunk, cases: Iterable[Case], tried: set[Case]) -> bool:
        """Move to the first case that fails in the same way, if there is one within the effort."""
        with closing(self._try_all(cases)) as results:
            for trial in results:
                tried.add(trial.case)
                self._effort_left -= TIMEOUT_EFFORT if trial.verdict.kind == "timeout" else 1
                if trial.verdict.kind in (shrunk.trial.verdict.kind, *shrunk.kinds):
                    shrunk.trial = trial
                    self._on_smaller(shrunk)
                    return True
                if self._effort_left <= 0:
                    break
        return False

    def _descend(self, shrunk: Shrunk, smaller: Callable[[Case], Iterator[Case]]) -> None:
        tried: set[Case] = set()

        def untried() -> Iterator[Case]:
            known = tried | {shrunk.trial.case}
            for case in smaller(shrunk.trial.case):
                # To remove an edge can raise the optimum, beyond what the solver claims to handle.
                if case not in known and self._capacity.holds(case.instance):
                    known.add(case)
                    yield quickly_solved(case)

        while self._effort_left > 0 and self._adopt_first(shrunk, untried(), tried):
            pass

    def _plain_rows(self, shrunk: Shrunk) -> str | None:
        """Rewrite the rows more and more plainly, and name the change that avoids the fault."""
        for change, rewrite in _PLAINER.items():
            case = shrunk.trial.case
            lines = rewrite(case.table) if case.table else []
            if not lines or lines == case.text.split("\n")[:-1]:
                continue
            still_fails = self._adopt_first(shrunk, [_of_rows(case, lines)], tried=set())
            if not still_fails:
                return f"the fault disappears if {change}"
        return None


def _of_rows(case: Case, lines: Iterable[str]) -> Case:
    table = nmr.table_of(list(lines))
    return Case(case.origin, "nmr", nmr.instance_of(table.rows.values()), table)


def _fewer_rows(case: Case) -> Iterator[Case]:
    """Leave rows out of a user's file, and the others exactly as they are written."""
    lines = case.text.split("\n")[:-1]
    for gone in _chunks(range(len(lines))):
        if len(gone) < len(lines):
            yield _of_rows(case, (line for place, line in enumerate(lines) if place not in gone))


def _ascending(table: nmr.Table) -> list[str]:
    return [table.ascending(index) for index in table.rows]


def _sorted(table: nmr.Table) -> list[str]:
    return [table.data(index) for index in sorted(table.rows, key=table.rows.__getitem__)]


def _without_repeats(table: nmr.Table) -> list[str]:
    by_atoms = {atoms: table.data(index) for index, atoms in table.rows.items()}
    return list(by_atoms.values())


def _pruning_edges(table: nmr.Table) -> list[str]:
    return [table.data(index) for index, atoms in table.rows.items() if nmr.edge_name(atoms)]


def _in_plain_columns(table: nmr.Table) -> list[str]:
    return nmr.dumps(table.rows.values()).splitlines()


_PLAINER = {
    "rows are written i j, the lower atom first": _ascending,
    "rows are sorted by their atoms": _sorted,
    "repeated rows are left out": _without_repeats,
    "rows that are not pruning edges are left out": _pruning_edges,
    "rows are written in the eight plain columns": _in_plain_columns,
}


def _smaller_cases(case: Case) -> Iterator[Case]:
    """Yield smaller cases. A budget stays on its side of the optimum."""
    instance = case.instance
    optimum = case.exact.cost if case.exact else None
    whole = in_segments(instance) if case.format == "nmr" else instance
    if case.table and case.format == "nmr":  # first, the same rows with their atoms counted from 1
        renumbered = in_format(whole, "nmr")
        if renumbered:
            yield Case(case.origin, "nmr", renumbered)
    for smaller in _smaller(whole):
        restated = in_format(smaller, case.format)
        if restated is None or (restated.graph.uncoverable is not None and optimum is not None):
            continue
        candidate = Case(case.origin, case.format, restated)
        if instance.budget is None:
            yield candidate
        else:
            is_below = optimum is None or instance.budget < optimum
            yield at_the_threshold(quickly_solved(candidate), below=is_below)


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Remove edges, remove labels, lower weights, trim edges. Intervals stay intervals."""
    weights = dict(instance.weights)
    edges = dict(instance.edges)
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
        less = made({s: w for s, w in weights.items() if s not in gone}, edges)
        if less.edge_names:
            yield less
    for label, weight in weights.items():
        # Take off a half, a quarter and so on.
        lowered = {weight - (weight >> k) for k in range(weight.bit_length())}
        for lower in sorted(lowered | {1, 2}):
            if 0 < lower < weight:
                yield made(weights | {label: lower}, edges)
    for edge, labels in edges.items():
        if len(labels) < 2:
            continue
        removable = labels
        if instance.graph.intervals is not None:
            removable = (labels[0], labels[-1])
        for label in removable:
            yield made(weights, edges | {edge: tuple(s for s in labels if s != label)})


def _chunks(items: Sequence[Item]) -> Iterator[set[Item]]:
    """Halves, then quarters, and so on down to single items."""
    size = len(items)
    while True:
        size = max(size // 2, 1)
        for start in range(0, len(items), size):
            yield set(items[start : start + size])
        if size == 1:
            return
