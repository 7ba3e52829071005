"""Keep a certificate's folder: claim it, fill it, and tell whether it is still whole."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ocp_verify.formats.certificate import (
    MANIFEST,
    UNFINISHED,
    UnknownFormatError,
    field,
    open_folder,
    proof_names,
)
from ocp_verify.formats.files import PathLike, naming, read_text, write_file, writing
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.errors import InputError, quote

_WHY_UNFINISHED = """\
A run of ocp-verify was to write a certificate here, and has not done so.
Any certificate in this folder is from an earlier run. Delete this file to check that one.
"""
_OURS = re.compile(r"instance\.(json|nmr)|formula(-\d+)?\.cnf|proof(-\d+)?\.drat")


def prepare(folder: PathLike) -> None:
    """Claim a folder for a certificate, unless that would replace a file of the user's.

    Until the certificate is stored the folder fails its check, whatever an earlier run left.
    """
    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        names = sorted(path.name for path in Path(folder).iterdir())
    clashes = [name for name in names if _OURS.fullmatch(name)]
    if clashes and MANIFEST not in names:
        raise InputError(f"{folder}: a certificate would replace {clashes[0]}; use a new folder")
    write_file(Path(folder, UNFINISHED), _WHY_UNFINISHED)


def store(folder: PathLike, files: Mapping[str, str]) -> None:
    """Replace the certificate in a folder that has been prepared."""
    with writing(folder):
        for name, text in files.items():
            write_file(Path(folder, name), text)
        for path in Path(folder).iterdir():
            if _OURS.fullmatch(path.name) and path.name not in files:
                path.unlink()
        Path(folder, UNFINISHED).unlink(missing_ok=True)


def looks_whole(folder: Path) -> bool:
    """Tell quickly whether a certificate of version 1 has all its files, and none is cut short."""
    try:
        proofs = field(open_folder(folder)[0], "proofs", list)
        for names in map(proof_names, range(len(proofs))):
            formula, proof = ((folder / name).read_bytes() for name in names)
            clauses = int(formula.split(maxsplit=4)[3])
            if formula.count(b" 0\n") != clauses or not (b"\n" + proof).endswith(b"\n0\n"):
                return False
    except (OSError, ValueError, IndexError):
        return False
    return True


def read_manifest(path: Path, formats: Collection[str]) -> dict[str, Any]:
    with naming(path.name):
        manifest = parse_json(read_text(path))
        version = field(manifest, "format", str)
    if version not in formats:
        known = " and ".join(map(quote, formats))
        raise UnknownFormatError(
            f"{path}: the format is {quote(version)}; this version reads {known}"
        )
    return dict(manifest)
