"""What the computation behind a claim returns."""

from typing import NamedTuple


class Finding(NamedTuple):
    holds: bool | None
    """None if a limit was reached first."""
    evidence: str
