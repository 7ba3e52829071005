"""What every check of a whole range has: when it applies, how it runs, and its row in a summary."""

from abc import ABC, abstractmethod

from ocp_verify.sweep.results import CheckRow, SweepResult
from ocp_verify.sweep.running.ledger import Ledger


class Pass(ABC):
    may_use_a_cluster = False
    """If so, it must be listed before those that may not."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.passed = 0
        self.failed = 0
        self.seconds = 0.0

    @abstractmethod
    def applies(self) -> bool: ...

    @abstractmethod
    def run(self) -> None:
        """Run until the end, or until the ledger says to stop."""

    @abstractmethod
    def row(self, result: SweepResult) -> CheckRow: ...

    def added_to(self, result: SweepResult) -> SweepResult:
        """Fill in the fields of a result that come from this pass."""
        return result
