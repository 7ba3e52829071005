"""A case: an instance as the solver will see it, with its exact answer."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise
from random import Random
from typing import NamedTuple

from ocp_verify.crosschecking.families import DEFAULT_SHARES, build, families_for
from ocp_verify.crosschecking.medium import PER_GENERATED_CASE, medium_case
from ocp_verify.crosschecking.padding import at_the_limit, padded_cases
from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.files import PathLike, errors_prefixed_with
from ocp_verify.formats.loading import Loaded, read
from ocp_verify.model.errors import InputError, known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Solution
from ocp_verify.solving.export import FORMULAS
from ocp_verify.solving.run import run_solve

SUFFIXES = {"json": ".json", "nmr": ".nmr", "dimacs": ".cnf", "opb": ".opb", "smtlib": ".smt2"}
SMALL_EDGES = 64
SMALL_LABELS = 300
QUICK_EDGES = 20
"""Up to here `dp` is sure to be fast, so it runs in this process and with no time limit."""
EXACT_SECONDS = 60
_PATIENCE = 500
"""A family is exhausted once this many of its instances in a row were repeats or too large."""
_MOST_DRAWS = 10
"""For each medium case that is wanted. Few may be within the limits of a solver."""


class Capacity(NamedTuple):
    """What a solver claims to handle: so many labels, and optima of so many bits."""

    max_labels: int | None = None
    max_cost_bits: int | None = None

    def holds(self, instance: Instance) -> bool:
        if self.max_labels is not None and len(instance.labels) > self.max_labels:
            return False
        # No covering costs more than one step that takes all the labels.
        if self.max_cost_bits is None or sum(instance.graph.weights) < self.max_cost_bits:
            return True
        optimum = (_quick_solution(instance) or exact_solution(instance)).cost
        return optimum is None or optimum.bit_length() <= self.max_cost_bits


UNLIMITED = Capacity()


@dataclass(frozen=True)
class Case:
    origin: str
    format: str
    instance: Instance
    table: nmr.Table | None = field(default=None, hash=False)
    """The rows of a user's own file, which the solver gets unchanged."""
    exact: Solution | None = field(default=None, compare=False)
    is_larger: bool = field(default=False, compare=False)
    is_confirmed: bool = field(default=True, compare=False)
    """False if only one engine has given `exact` so far."""

    @cached_property
    def text(self) -> str:
        if self.format in FORMULAS:
            return FORMULAS[self.format](self.instance, "crosscheck")
        if self.format == "json":
            return instance_json.dumps(self.instance)
        if self.table:
            return "".join(self.table.data(index) + "\n" for index in self.table.rows)
        return nmr.dumps(known_to_exist(nmr.pairs_of(self.instance), "the list of rows"))

    @property
    def rows(self) -> Sequence[str | None]:
        return Loaded(self.instance, self.table if self.format == "nmr" else None).rows

    @property
    def size(self) -> tuple[int, int, int]:
        """The numbers of edges and labels, and the weight. Cases are compared by these."""
        graph = self.instance.graph
        return len(graph.edges), len(graph.weights), sum(graph.weights)


def exact_solution(instance: Instance) -> Solution:
    """Solve exactly, by two engines that must agree if the instance is small."""
    small = len(instance.edge_names) <= SMALL_EDGES and len(instance.labels) <= SMALL_LABELS
    engines = ("dp", "sat") if small else ("auto",)
    found = [run_solve(instance, name, raw=False, timeout=EXACT_SECONDS) for name in engines]
    for solution in found:
        if solution.status not in ("optimal", "infeasible"):
            return Solution("unknown", reason=f"no exact answer: {solution.reason}")
    if len({solution.cost for solution in found}) > 1:
        return Solution("unknown", reason="our engines disagree, which is a fault in ocp-verify")
    return found[0]


def solved(case: Case) -> Case:
    return case if case.exact else replace(case, exact=exact_solution(case.instance))


def _quick_solution(instance: Instance) -> Solution | None:
    if len(instance.edge_names) > QUICK_EDGES:
        return None
    solution = run_solve(instance, "dp", raw=False, timeout=None)
    return solution if solution.status in ("optimal", "infeasible") else None


def quickly_solved(case: Case) -> Case:
    """Solve a small case by one engine, which is enough while the solver under test agrees."""
    exact = None if case.exact else _quick_solution(case.instance)
    return replace(case, exact=exact, is_confirmed=False) if exact else case


def at_the_threshold(case: Case, *, below: bool) -> Case:
    """Give a case its optimum as the budget, or one less."""
    case = solved(case)
    cost = known_to_exist(case.exact, "the exact answer").cost
    if cost is None:  # there is no covering, so any budget gives a no
        budget = 1024
    elif below:
        budget = max(cost - 1, 0)
    else:
        budget = cost
    return replace(case, instance=case.instance.with_budget(budget))


def with_budgets(cases: Iterable[Case], *, both: bool) -> Iterator[Case]:
    """Give each case a budget on `both` sides of its optimum, or else on each side in turn."""
    for index, case in enumerate(map(solved, cases)):
        if case.instance.budget is not None:
            yield case
        elif both:
            yield at_the_threshold(case, below=False)
            yield at_the_threshold(case, below=True)
        else:
            yield at_the_threshold(case, below=index % 2 == 1)


def in_format(instance: Instance, format: str) -> Instance | None:
    """Restate an instance for a format: in `.nmr`, a label of weight k becomes k atoms."""
    if format != "nmr":
        return instance
    graph = instance.graph
    if not graph.required_intervals or graph.uncoverable is not None:
        return None
    if sum(graph.weights) + 3 > nmr.MAX_ATOM:
        return None
    before = [0, *accumulate(graph.weights)]
    pairs = [(before[span.start] + 1, before[span.stop] + 3) for span in graph.required_intervals]
    atoms = nmr.instance_of(pairs)
    return atoms if len(atoms.edge_names) == len(pairs) else None


def in_segments(instance: Instance) -> Instance:
    """Undo `in_format` for `.nmr`: each run of atoms in the same edges becomes one label."""
    spans = known_to_exist(instance.graph.intervals, "the line of intervals")
    ends = sorted({end for span in spans for end in (span.start, span.stop)})
    place = {end: index for index, end in enumerate(ends)}
    weights = [stop - start for start, stop in pairwise(ends)]
    return build(weights, [range(place[span.start], place[span.stop]) for span in spans])


def given(file: PathLike | Instance, place: int, format: str | None, encoding: str | None) -> Case:
    """Make a case of one of the user's own files or instances."""
    if isinstance(file, Instance):
        path = f"instance {place}"
        loaded = Loaded(file)
    else:
        path = os.fspath(file)
        loaded = read(file, encoding)
    format = format or ("nmr" if loaded.table else "json")
    instance = loaded.instance if loaded.table else in_format(loaded.instance, format)
    if instance is None:
        with errors_prefixed_with(path):
            raise InputError(
                "this cannot be written as a .nmr file, which needs distinct intervals of "
                "weight 2 or more, and every label required and in an edge"
            )
    return Case(path, format, instance, loaded.table)


def generated(
    families: Sequence[str] | None,
    format: str,
    *,
    count: int,
    seed: int,
    max_edges: int,
    feasible: bool,
    capacity: Capacity = UNLIMITED,
) -> list[Case]:
    """Draw from each family in turn, and put the smallest cases first.

    Families that are named get equal shares, and the default ones get `DEFAULT_SHARES`.
    """
    known = families_for(intervals=format == "nmr", cost_bits=capacity.max_cost_bits)
    seen: set[Instance] = set()

    def stream(name: str) -> Iterator[Case]:
        misses = 0
        for index, made in enumerate(known[name](Random(f"{seed}/{name}"), max_edges), 1):
            instance = in_format(made, format)
            is_allowed = not feasible or made.graph.uncoverable is None
            if instance and is_allowed and instance not in seen and capacity.holds(instance):
                seen.add(instance)
                misses = 0
                yield Case(f"{name} {index}", format, instance)
                continue
            misses += 1
            if misses > _PATIENCE and name != "tiny":  # that one ends by itself
                return

    cases: list[Case] = []
    if families is None:
        by_name = {name: stream(name) for name in DEFAULT_SHARES}
        streams = [by_name[name] for name in _default_turns()]
    else:
        streams = [stream(name) for name in families]
    while streams and len(cases) < count:
        current = streams.pop(0)
        case = next(current, None)
        if case is not None:
            cases.append(case)
            streams.append(current)
    return sorted(cases, key=lambda case: case.size)


def _default_turns() -> Iterator[str]:
    """Name each default family as often as its share, so that a short run has them all."""
    for turn in range(max(DEFAULT_SHARES.values())):
        for name, share in DEFAULT_SHARES.items():
            if turn < share:
                yield name


def larger(format: str, seed: int, capacity: Capacity = UNLIMITED) -> Iterator[Case]:
    """Yield the padded cases. The last ones have as many labels as the solver claims to handle."""
    rng = Random(f"{seed}/larger")
    intervals = format == "nmr"
    instances = padded_cases(rng, intervals=intervals)
    if capacity.max_labels is not None:
        instances = chain(instances, at_the_limit(rng, capacity.max_labels, intervals=intervals))
    for index, made in enumerate(instances, 1):
        instance = known_to_exist(in_format(made, format), "the larger case")
        if capacity.holds(instance):
            yield Case(f"larger {index}", format, instance, is_larger=True)


def medium(format: str, seed: int, count: int, capacity: Capacity = UNLIMITED) -> Iterator[Case]:
    """Yield the medium cases for a run with `count` generated ones, those of fewest edges first."""
    rng = Random(f"{seed}/medium")
    wanted = PER_GENERATED_CASE * count
    cases = []
    for index in range(1, _MOST_DRAWS * wanted + 1):
        made = medium_case(rng, intervals=format == "nmr")
        instance = known_to_exist(in_format(made, format), "the medium case")
        if capacity.holds(instance):
            cases.append(Case(f"medium {index}", format, instance))
        if len(cases) == wanted:
            break
    return map(quickly_solved, sorted(cases, key=lambda case: len(case.instance.edge_names)))
