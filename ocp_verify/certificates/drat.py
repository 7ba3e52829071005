"""The one place that calls the proof checker, which shares no code with any solver we run."""

from contextlib import suppress
from importlib import import_module


def proof_fault(formula: str, proof: str) -> str | None:
    """Say why a DRAT proof does not refute a DIMACS formula, or return None if it does."""
    import dratify

    if proof[-200:].split()[-2:] not in (["0"], ["0", "0"]):
        return "it does not end with the empty clause, so it has been cut short"
    with suppress(ImportError):
        import_module("cdclkit.native")  # registers a compiled build of the same checker
    try:
        result = dratify.check_proof(dratify.parse_dimacs(formula), proof)
    except ValueError as error:
        return str(error)
    return None if result.ok is True and result.reached_empty else result.reason
