"""What the check of a folder finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ocp_verify.model.display import ShortRepr


@dataclass(frozen=True, repr=False)
class Proved(ShortRepr):
    """One claim that was checked: a certificate's own, or that of a whole sweep."""

    folder: str
    claim: str
    """yes, no, optimal, infeasible or sweep."""
    statement: str
    about: str | None = None
    """The instance, in words."""
    cost: int | None = None
    budget: int | None = None
    sentences: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The statement of a sweep, in its parts: the claim, and then its limits and assumptions."""


@dataclass(frozen=True, repr=False)
class CertificateCheck(ShortRepr):
    """The result of checking a folder.

    `ok` is true if everything was proved, and `failed` if something is invalid. If neither is true,
    a limit was reached. `reason` says what was proved or what went wrong, and `proved` lists each
    claim.
    """

    ok: bool
    failed: bool
    reason: str
    cost: int | None = None
    certificates: int = 0
    proofs: int = 0
    """How many clausal proofs were checked."""
    proved_again: int = 0
    proved: tuple[Proved, ...] = ()
    outside_accepted: int = 0
    """How many certificates an outside checker accepted. It was not given the others."""
    known_counterexamples: int = 0
    """How many counterexamples the sweeps hold outside their ranges."""
    classes: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    """How many claim "yes", "feasible", "optimal", "uncoverable" and any other "no"."""

    def __bool__(self) -> bool:
        return self.ok
