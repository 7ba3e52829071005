"""What every check on one source has: when it applies, how it runs, and its row in a summary."""

from abc import ABC, abstractmethod
from collections import Counter
from typing import Self

from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.outcomes import UNRECORDED, Failure, failed
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import CheckRow, SweepResult

_METHODS = {
    "formula": "by the encoding",
    "search": "by search",
    "counting": "by counting",
    "no_solver": "without a solver",
    "uncoverable": "uncoverable",
    UNRECORDED: "not recorded",
}


class Check(ABC):
    name: str
    """Its word in the record of a source. Stored results have it, so it must never change."""
    counted: tuple[str, ...] = ()
    """The words of the record that it adds to the key `checks` of the JSON."""
    witness_map: str | None = None
    """The map that is at fault if it fails."""
    runs_after: tuple[str, ...] = ()
    """The kinds of failure after which it still runs."""
    only_warns = False
    """If so, its failure is no counterexample. Such a check must be listed last."""
    tests_ocp_verify = False
    """If so, it fails by raising `EngineError`, and the source is undecided."""

    def __init__(self, plan: Plan, engine: str = "") -> None:
        self.plan = plan
        self.engine = engine

    @classmethod
    @abstractmethod
    def of(cls, plan: Plan) -> list[Self]:
        """Give the checks of this kind that a plan asks for: none, one, or one for each engine."""

    def applies(self, subject: Subject) -> bool:
        return subject.witness is not None

    @abstractmethod
    def run(self, subject: Subject) -> Failure | None:
        """Return the failure, or None if the check passes."""

    def explained(self, subject: Subject, failure: Failure) -> Failure:
        """Add to a failure what more work can show. It has been reported already."""
        return failure

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def method(self, result: SweepResult) -> str:
        """Say how the check was made."""

    def due(self, result: SweepResult) -> int:
        """Count the sources on which the check should have run."""
        return result.yes

    def row(self, result: SweepResult) -> CheckRow:
        passed = result.record.get(self.name, 0)
        failures = result.record.get(failed(self.name), 0)
        total = max(self.due(result), passed + failures)
        seconds = result.check_seconds.get(self.name, 0.0)
        return CheckRow(self.title, passed, total, self.method(result), failures, seconds)


def by_method(counts: Counter[str], *, raw: bool) -> str:
    """Say how many answers each method decided."""
    names = (_METHODS | {"formula": "by the full encoding"}) if raw else _METHODS
    return ", ".join(f"{counts[key]:,} {name}" for key, name in names.items() if counts[key])
