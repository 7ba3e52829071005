"""The one place that calls a proof checker. Ours shares no code with any solver that we run."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ocp_verify.formats.files import write_file
from ocp_verify.model.errors import EngineError, InputError, SetupError, quote


def proof_fault(formula: str, proof: str, *, build: str = "auto") -> str | None:
    """Say why a proof does not refute a DIMACS formula, or return None if it does.

    Only steps that follow by unit propagation count: dratify's test for RAT steps is unsound
    after a deletion, and our solver writes none.
    """
    import dratify

    if proof[-200:].split()[-2:] not in (["0"], ["0", "0"]):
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


def parse_checker(command: str) -> tuple[str, ...]:
    """Split the command line of an outside checker, which is run without a shell."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--checker {quote(command)}: {error}") from None
    if not all(any(mark in word for word in words[1:]) for mark in ("{formula}", "{proof}")):
        raise InputError(f"--checker {quote(command)}: put {{formula}} and {{proof}} in it")
    if shutil.which(words[0]) is None:
        raise InputError(f"--checker: cannot start {quote(words[0])}: no such executable file")
    return tuple(words)


def outside_fault(checker: Sequence[str], formula: str, proof: str) -> str | None:
    """Require the line `s VERIFIED` from an outside checker. Its exit status means nothing."""
    with tempfile.TemporaryDirectory(prefix="ocp-verify-") as scratch:
        cnf, drat = Path(scratch, "formula.cnf"), Path(scratch, "proof.drat")
        write_file(cnf, formula)
        write_file(drat, proof)
        words = [w.replace("{formula}", str(cnf)).replace("{proof}", str(drat)) for w in checker]
        try:
            run = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            raise SetupError(
                f"--checker: cannot start {quote(words[0])}: {error.strerror}"
            ) from None
    if run.returncode < 0:
        raise EngineError(f"the outside checker died by signal {-run.returncode}")
    lines = map(str.strip, run.stdout.decode("utf-8", "replace").splitlines())
    verdicts = {line for line in lines if line.startswith("s ")}
    if verdicts == {"s VERIFIED"}:
        return None
    said = ", ".join(map(quote, sorted(verdicts))) or 'no "s" line'
    return f'the outside checker printed {said}, not "s VERIFIED" alone'
