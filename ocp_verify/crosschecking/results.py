"""What a cross-check finds."""

from dataclasses import dataclass, field
from fractions import Fraction

from ocp_verify.model.display import ShortRepr


@dataclass(frozen=True, repr=False)
class Fault(ShortRepr):
    """The smallest case of one kind of fault, after shrinking. `count` cases had this kind."""

    kind: str
    count: int
    reason: str
    origin: str
    file: str
    original: str
    edges: int
    labels: int
    replay: str
    minimal: bool
    """False if the case could perhaps still shrink, as after an interruption."""
    cause: str | None
    """What is known of the cause, such as a way to write the `.nmr` file that avoids the fault."""
    recurs: bool = True
    """False if the case passed when it ran alone in a new process. It is then not shrunk."""


@dataclass(frozen=True)
class Coverage:
    """The most that the cases had, of those that were answered rightly."""

    edges: int = 0
    labels: int = 0
    optimum: int = 0
    has_optional_labels: bool = False
    has_infeasible: bool = False
    has_budgets: bool = False


@dataclass(frozen=True, repr=False)
class CrosscheckResult(ShortRepr):
    """The result of `crosscheck`. `cases`, `right` and `gaps` count only the first cases.

    Those are the given or the generated ones, which the larger and the medium cases follow.
    """

    cases: int
    right: int
    declined: int
    """Cases on which the solver said unknown."""
    faults: tuple[Fault, ...]
    unjudged: tuple[str, ...]
    """For each answer that could not be checked, why."""
    stopped_early: bool
    allow_unknown: bool
    gaps: tuple[tuple[Fraction, int], ...] = field(repr=False)
    """(cost, optimum) for each accepted answer to an optimisation question."""
    orders_costed: int = 0
    """How many accepted answers came with an order, which the plain checker costed."""
    models_checked: int = 0
    """How many came with a model, which was checked against the formula."""
    larger_cases: int = 0
    """How many of the larger cases were answered rightly."""
    growth_ended: str | None = None
    """Where and why the larger cases ended, if that was before the last."""
    coverage: Coverage = field(default=Coverage(), repr=False)
    solver_errors: tuple[str, ...] = ()
    """For each answer of unknown that came with an error message, that message."""
    worst_case: str | None = None
    """With `heuristic`, the file of the case with the worst ratio to the optimum."""
    medium_cases: int = 0
    """How many of the medium cases were answered rightly."""
    medium_ended: str | None = None
    """Where and why the medium cases ended, if that was before the last."""
    faulty_later: str | None = field(default=None, repr=False)
    """If a later case showed a fault: "larger" or "medium"."""
    excused_crashes: tuple[Fault, ...] = ()
    """The crashes that ended the larger or the medium cases, but are not faults."""
    complaints: tuple[str, ...] = ()
    """For each accepted answer that came with an error or an odd exit status, what that was."""
    earlier_faults: tuple[str, ...] = ()
    """The folders in `out` that earlier runs have saved."""
    interrupted: bool = False

    @property
    def largest_checked(self) -> dict[str, int]:
        """The most edges, and the most labels, in a case that was answered rightly."""
        return {"edges": self.coverage.edges, "labels": self.coverage.labels}

    @property
    def nothing_to_check(self) -> int:
        """How many were right but came with neither, such as a "no" or a bare cost."""
        return self.right - self.orders_costed - self.models_checked

    @property
    def ok(self) -> bool:
        excused = self.declined if self.allow_unknown else 0
        if self.faults or self.unjudged or self.interrupted:
            return False
        return self.right > 0 and self.right + excused == self.cases

    def __bool__(self) -> bool:
        return self.ok


class CrosscheckInterrupted(KeyboardInterrupt):
    """Ctrl-C during a cross-check, with what had been found."""

    def __init__(self, result: CrosscheckResult) -> None:
        super().__init__()
        self.result = result
