"""Replay a DRAT proof with dratify, which shares no code with any solver that we run."""

from contextlib import suppress
from importlib import import_module


def proof_fault(formula: str, proof: str, *, build: str = "auto") -> str | None:
    """Say why a proof does not refute a DIMACS formula, or return None if it does.

    Only steps that follow by unit propagation count: dratify's test for RAT steps is unsound
    after a deletion, and our solver writes none.
    """
    import dratify

    other_format = _other_format(proof)
    if other_format:
        return f"it is {other_format}, and not a DRAT proof in text"
    # Each clause ends in 0, so the empty one is a 0 that stands first or follows another.
    last_words = proof[-200:].split()[-2:]
    if last_words not in (["0"], ["0", "0"]):
        return "it does not end with the empty clause, so it has been cut short"
    with suppress(ImportError):
        import_module("cdclkit.native")  # registers a compiled build of the same checker
    try:
        clauses = dratify.parse_dimacs(formula)
        result = dratify.check_proof(clauses, proof, check_rat=False, engine=build)
    except ValueError as error:
        return str(error)
    if result.ok is True and result.reached_empty:
        return None
    if result.failed_step > 0:
        return (
            f"step {result.failed_step} does not follow by unit propagation; "
            "a proof that needs more, such as a RAT step, is not accepted"
        )
    return result.reason or "it never derives the empty clause"


def _other_format(proof: str) -> str | None:
    if "\0" in proof[:10_000]:  # each step of a binary proof ends with a zero byte
        return "in a binary format, such as binary DRAT"
    words = next((line.split() for line in proof[:10_000].splitlines() if line.strip()), [])
    if words.count("0") == 2 or words[1:2] == ["d"]:
        return "an LRAT proof"
    return None
