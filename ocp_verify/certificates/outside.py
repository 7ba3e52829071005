"""Run someone else's checker, on a clausal proof or on a whole certificate."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ocp_verify.formats.certificate import proof_names
from ocp_verify.formats.files import decode, write_file
from ocp_verify.model.errors import EngineError, InputError, SetupError, quote

_ACCEPTED = {"s VERIFIED", "s VERIFIED UNSAT"}
"""The lines by which drat-trim and cake_lpr accept a proof."""


def parse_checker(command: str) -> tuple[str, ...]:
    """Split the command line of an outside checker, which is run without a shell."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--checker {quote(command)}: {error}") from None
    arguments = " ".join(words[1:])
    has_a_proof = "{proof}" in arguments or "{lrat}" in arguments
    is_for_proofs = "{formula}" in arguments and has_a_proof
    is_for_folders = "{folder}" in arguments and not has_a_proof and "{formula}" not in arguments
    if not is_for_folders and (not is_for_proofs or "{folder}" in arguments):
        wanted = "put {formula} and {proof} in it, or {formula} and {lrat}, or {folder} alone"
        raise InputError(f"--checker {quote(command)}: {wanted}")
    if shutil.which(words[0]) is None:
        raise InputError(f"--checker: cannot start {quote(words[0])}: no such executable file")
    return tuple(words)


class Outside:
    """Runs an outside checker on one certificate. Each check returns the fault, or None."""

    def __init__(self, command: Sequence[str], scratch: Path | None = None) -> None:
        """Files go under `scratch`, which the caller removes even if this process is killed."""
        self._command = command
        self._scratch = scratch
        self.was_asked = False
        self.refutations: list[tuple[str, str]] = []
        """The formulas and DRAT proofs seen so far, which are needed to write a folder."""

    def takes(self, placeholder: str) -> bool:
        return any(placeholder in word for word in self._command[1:])

    def check_proof(self, formula: str, drat: str, lrat: str | None) -> str | None:
        self.refutations.append((formula, drat))
        if self.takes("{folder}") or (lrat is None and self.takes("{lrat}")):
            return None
        names = proof_names(0)
        files = {
            "{formula}": (names.formula, formula),
            "{proof}": (names.drat, drat),
            "{lrat}": (names.lrat, lrat or ""),
        }
        with tempfile.TemporaryDirectory(prefix="ocp-verify-", dir=self._scratch) as scratch:
            paths = {}
            for placeholder, (name, text) in files.items():
                if self.takes(placeholder):
                    paths[placeholder] = Path(scratch, name)
                    write_file(paths[placeholder], text)
            return self._run(paths)

    def check_folder(self, folder: Path) -> str | None:
        return self._run({"{folder}": folder})

    def check_files(self, files: Mapping[str, str]) -> str | None:
        """Write a certificate into a temporary folder, and check that."""
        with tempfile.TemporaryDirectory(prefix="ocp-verify-", dir=self._scratch) as scratch:
            for name, text in files.items():
                write_file(Path(scratch, name), text)
            return self.check_folder(Path(scratch))

    def _run(self, paths: Mapping[str, Path]) -> str | None:
        self.was_asked = True
        words = []
        for word in self._command:
            for placeholder, path in paths.items():
                word = word.replace(placeholder, str(path))
            words.append(word)
        return _verdict_of(words)


def _verdict_of(words: Sequence[str]) -> str | None:
    """Run a checker and read its `s` line, or raise if it has no verdict. Its status is ignored."""
    try:
        run = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise SetupError(f"--checker: cannot start {quote(words[0])}: {error.strerror}") from None
    if run.returncode < 0:
        raise EngineError(f"the outside checker died by signal {-run.returncode}")
    out = decode(run.stdout).splitlines()
    err = decode(run.stderr).splitlines()
    verdicts = {line.strip() for line in out if line.strip().startswith("s ")}
    if "s NOT VERIFIED" in verdicts:
        return 'the outside checker printed "s NOT VERIFIED"'
    if verdicts and verdicts <= _ACCEPTED:
        return None
    said = [line.strip() for line in (*out, *err) if line.strip()]
    last = f"its last line is {quote(said[-1])}" if said else "it printed nothing"
    raise EngineError(f"the outside checker reached no verdict: {last}")
