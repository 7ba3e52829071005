"""The options of a cross-check, and the cases that they choose."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ocp_verify.crosschecking import cases as making
from ocp_verify.crosschecking.cases import SUFFIXES, Capacity, Case
from ocp_verify.crosschecking.families import FAMILIES, USUAL_MAX_EDGES
from ocp_verify.crosschecking.function import Function
from ocp_verify.crosschecking.launch import Limits
from ocp_verify.formats.files import PathLike
from ocp_verify.formats.solver_output import Patterns
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.shipping.code import names_a_file
from ocp_verify.solving.export import FORMULAS


@dataclass(frozen=True, kw_only=True)
class CrosscheckOptions:
    solver: str | Function
    files: Sequence[PathLike | Instance]
    format: str | None
    families: Sequence[str] | None
    count: int
    seed: int
    max_edges: int | None
    capacity: Capacity
    decide: bool
    heuristic: bool
    allow_unknown: bool
    patterns: Patterns
    limits: Limits
    jobs: int
    encoding: str | None
    out: Path | None

    def __post_init__(self) -> None:
        for noun, names, known in (
            ("format", [self.format or "json"], SUFFIXES),
            ("family", self.families or (), FAMILIES),
        ):
            for name in names:
                if name not in known:
                    advice = suggest(str(name), known)
                    raise InputError(f"{quote(name)} is not a known {noun}; {advice}")
        if self.format in FORMULAS and (self.patterns or self.heuristic):
            raise InputError(
                f"--format {self.format} asks yes or no: it takes no pattern and no --heuristic"
            )
        if not isinstance(self.solver, str) and not callable(self.solver):
            raise InputError(f"the solver is {quote(self.solver)}; give a command or a function")
        if self.is_function and (self.format in FORMULAS or self.patterns):
            raise InputError(
                "a Python function is given an Instance, so it takes no formula and no pattern"
            )

    @property
    def is_function(self) -> bool:
        return callable(self.solver) or (names_a_file(self.solver) and "{}" not in self.solver)

    @property
    def has_later_cases(self) -> bool:
        """Whether the larger and the medium cases follow the generated ones."""
        return not self.files and self.families is None and self.max_edges is None

    def first_cases(self) -> Iterator[Case]:
        """Give the user's files, or else the generated cases."""
        cases = [self._given(file, place) for place, file in enumerate(self.files, 1)]
        if not self.files:
            cases = making.generated(
                self.families,
                self.format or "json",
                count=self.count,
                seed=self.seed,
                max_edges=self.max_edges or USUAL_MAX_EDGES,
                feasible=bool(self.patterns),  # patterns have no way to say "infeasible"
                capacity=self.capacity,
            )
        if not cases:
            within = "" if self.capacity == Capacity() else ", within the solver's limits"
            written = f"can be written in --format {self.format or 'json'}"
            raise InputError(f"no case of these families {written}{within}")
        if self.decide and any(case.format == "nmr" for case in cases):
            raise InputError(
                "--decide needs a budget, which a .nmr file cannot hold; use --format json"
            )
        return self._as_asked(cases, are_few=bool(self.files))

    def _given(self, file: PathLike | Instance, place: int) -> Case:
        case = making.given(file, place, self.format, self.encoding)
        if not self.capacity.holds(case.instance):
            raise InputError(f"{case.origin}: it is above --max-labels or --max-cost-bits")
        return case

    def larger_cases(self) -> Iterator[Case]:
        cases = making.larger(self.format or "json", self.seed, self.capacity)
        return self._as_asked(cases, are_few=True)

    def medium_cases(self) -> Iterator[Case]:
        cases = making.medium(self.format or "json", self.seed, self.count, self.capacity)
        return self._as_asked(cases, are_few=False)

    def _as_asked(self, cases: Iterable[Case], *, are_few: bool) -> Iterator[Case]:
        """Give each case a budget if the solver is asked yes or no, or two if the cases are few."""
        if self.decide or self.format in FORMULAS:
            return making.with_budgets(cases, both=are_few)
        return iter(cases)

    def choice_of_cases(self) -> dict[str, object]:
        """Give the keywords of `crosscheck` that choose the cases of this run."""
        options: dict[str, object] = {"format": self.format, "encoding": self.encoding}
        if self.files:
            options["files"] = [
                file if isinstance(file, Instance) else os.path.abspath(file) for file in self.files
            ]
        else:
            if self.families:
                options["families"] = ",".join(self.families)
            options |= {"count": self.count, "seed": self.seed, "max_edges": self.max_edges}
            options |= self.capacity._asdict()
        return {name: value for name, value in options.items() if value is not None}
