"""Run someone else's checker of DRAT proofs."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ocp_verify.formats.files import write_file
from ocp_verify.model.errors import EngineError, InputError, SetupError, quote

_ACCEPTED = {"s VERIFIED", "s VERIFIED UNSAT"}
"""What drat-trim prints, and cake_lpr."""


def parse_checker(command: str) -> tuple[str, ...]:
    """Split the command line of an outside checker, which is run without a shell."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--checker {quote(command)}: {error}") from None
    arguments = " ".join(words[1:])
    if "{formula}" not in arguments or "{proof}" not in arguments:
        raise InputError(f"--checker {quote(command)}: put {{formula}} and {{proof}} in it")
    if shutil.which(words[0]) is None:
        raise InputError(f"--checker: cannot start {quote(words[0])}: no such executable file")
    return tuple(words)


def outside_fault(checker: Sequence[str], formula: str, proof: str) -> str | None:
    """Read an outside checker's `s` line, or raise if it has no verdict. Its status is ignored."""
    with tempfile.TemporaryDirectory(prefix="ocp-verify-") as scratch:
        cnf = Path(scratch, "formula.cnf")
        drat = Path(scratch, "proof.drat")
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
    out = run.stdout.decode("utf-8", "replace").splitlines()
    err = run.stderr.decode("utf-8", "replace").splitlines()
    verdicts = {line.strip() for line in out if line.strip().startswith("s ")}
    if "s NOT VERIFIED" in verdicts:
        return 'the outside checker printed "s NOT VERIFIED"'
    if verdicts and verdicts <= _ACCEPTED:
        return None
    said = [line.strip() for line in (*out, *err) if line.strip()]
    last = f"its last line is {quote(said[-1])}" if said else "it printed nothing"
    raise EngineError(f"the outside checker reached no verdict: {last}")
