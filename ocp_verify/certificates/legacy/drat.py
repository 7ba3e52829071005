"""The rule `drat`: a DRAT proof of the frozen CNF, checked by the library dratify."""

from ocp_verify.certificates.checker.proof_files import (
    OutsideChecker,
    ReadFile,
    read_layers,
    read_required,
    require_the_same_clauses,
)
from ocp_verify.certificates.checker.symmetries import read_symmetries
from ocp_verify.certificates.legacy.encoding import LAYERS, encode
from ocp_verify.engines.size import require_room
from ocp_verify.formats.certificate import ProofNames, RefusedProofError
from ocp_verify.model.errors import SetupError
from ocp_verify.model.hypergraph import Hypergraph


def check(
    graph: Hypergraph,
    least: int,
    part: object,
    names: ProofNames,
    read: ReadFile,
    outside_checker: OutsideChecker | None,
) -> None:
    layers = read_layers(part, LAYERS, least)
    require_room(graph, least - 1, "steps")
    formula = encode(graph, least - 1, layers, read_symmetries(graph, part)).formula
    check_proof(formula.dimacs(), names, read, outside_checker)


def check_proof(
    formula: str, names: ProofNames, read: ReadFile, outside_checker: OutsideChecker | None
) -> None:
    """Check a stored DRAT proof against a formula that the caller has built."""
    stored = read(names.formula)
    if stored is not None:
        require_the_same_clauses(stored, formula, names.formula)
    proof = read_required(read, names.drat)
    fault = proof_fault(formula, proof)
    if fault is None and outside_checker is not None:
        fault = outside_checker(formula, proof, None)
    if fault is not None:
        raise RefusedProofError(f"{names.drat} does not refute its formula: {fault}")


def proof_fault(formula: str, proof: str) -> str | None:
    """Say why a proof does not refute a DIMACS formula, or return None if it does.

    Only steps that follow by unit propagation count: dratify's test for RAT steps is unsound
    after a deletion, and our solver writes none.
    """
    other_format = _other_format(proof)
    if other_format:
        return f"it is {other_format}, and not a DRAT proof in text"
    # Each clause ends in 0, so the empty one is a 0 that stands first or follows another.
    last_words = proof[-200:].split()[-2:]
    if last_words not in (["0"], ["0", "0"]):
        return "it does not end with the empty clause, so it has been cut short"
    try:
        import dratify
    except ImportError:
        raise SetupError(
            "this certificate has a DRAT proof that is not a copy of an LRAT proof, and checking "
            "that needs a library: pip install dratify"
        ) from None
    try:
        clauses = dratify.parse_dimacs(formula)
        result = dratify.check_proof(clauses, proof, check_rat=False, engine="python")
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
