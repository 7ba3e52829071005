"""What the audit finds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ocp_verify.model.display import ShortRepr

Result = Literal["holds", "does not hold as printed", "not confirmed", "unknown"]


class Finding(NamedTuple):
    """What the computation behind a claim returns."""

    holds: bool | None
    """None if a limit was reached first."""
    evidence: str
    measured_only: bool = False
    """The computation ended, and its figure neither confirms the claim nor refutes it."""

    @property
    def result(self) -> Result:
        if self.holds is None:
            return "unknown"
        if self.measured_only:
            return "not confirmed"
        return "holds" if self.holds else "does not hold as printed"


@dataclass(frozen=True, repr=False)
class Audited(ShortRepr):
    id: str
    claim: str
    result: Result
    documented: Result
    evidence: str
    origin: Literal["paper", "project"] = "paper"
    """Whose claim it is."""


@dataclass(frozen=True, repr=False)
class AuditResult(ShortRepr):
    claims: tuple[Audited, ...]

    @property
    def unexpected(self) -> tuple[Audited, ...]:
        return tuple(claim for claim in self.claims if claim.result != claim.documented)

    @property
    def ok(self) -> bool:
        return bool(self.claims) and not self.unexpected

    def __bool__(self) -> bool:
        return self.ok
