"""Run someone else's checker of DRAT proofs."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ocp_verify.formats.files import write_file
from ocp_verify.model.errors import EngineError, InputError, SetupError, quote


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
