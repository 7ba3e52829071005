"""The files of a certificate folder, format `ocp-certificate/1`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from ocp_verify.formats.files import PathLike, naming, read_text, write_file, writing
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.formats.loading import load
from ocp_verify.model.errors import InputError, quote

FORMAT = "ocp-certificate/1"
MANIFEST = "certificate.json"
UNFINISHED = "unfinished.txt"
"""Stands in a folder from the start of a run until its certificate is whole."""

ENCODING = 2
"""Raise this whenever the simplifications or the clauses of a certificate's formula change."""

Files = Mapping[str, str]
Field = TypeVar("Field")

_WHY_UNFINISHED = """\
A run of ocp-verify was to write a certificate here, and has not done so.
Any certificate in this folder is from an earlier run. Delete this file to check that one.
"""
_OURS = re.compile(r"instance\.(json|nmr)|formula(-\d+)?\.cnf|proof(-\d+)?\.drat")


class UnknownFormatError(InputError):
    """The folder may be fine, but this version cannot tell."""


def proof_names(index: int) -> tuple[str, str]:
    """Name the formula and the proof at this place in the manifest's list."""
    suffix = f"-{index + 1}" if index else ""
    return f"formula{suffix}.cnf", f"proof{suffix}.drat"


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


def store(folder: PathLike, files: Files) -> None:
    """Replace the certificate in a folder. One that is cut short fails its check."""
    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            write_file(Path(folder, name), text)
        for path in Path(folder).iterdir():
            if _OURS.fullmatch(path.name) and path.name not in files:
                path.unlink()
        Path(folder, UNFINISHED).unlink(missing_ok=True)


def looks_whole(folder: Path) -> bool:
    """Tell quickly whether every file of a certificate is there, and none is cut short."""
    try:
        proofs = field(read_manifest(folder / MANIFEST, FORMAT), "proofs", list)
        for names in map(proof_names, range(len(proofs))):
            formula, proof = ((folder / name).read_bytes() for name in names)
            clauses = int(formula.split(maxsplit=4)[3])
            if formula.count(b" 0\n") != clauses or not (b"\n" + proof).endswith(b"\n0\n"):
                return False
        load(instance_path(folder))
    except (OSError, ValueError, IndexError):
        return False
    return True


def instance_path(folder: Path) -> Path:
    rows, sets = folder / "instance.nmr", folder / "instance.json"
    if rows.exists() and sets.exists():
        raise InputError(f"there are both {rows.name} and {sets.name}; which one is it about?")
    return rows if rows.exists() else sets


def read_manifest(path: Path, expected: str) -> dict[str, Any]:
    with naming(path.name):
        manifest = parse_json(read_text(path))
        version = field(manifest, "format", str)
    if version != expected:
        raise UnknownFormatError(
            f'{path}: the format is {quote(version)}; this version reads "{expected}"'
        )
    return dict(manifest)


def field(record: object, key: str, kind: type[Field]) -> Field:
    value = record.get(key) if isinstance(record, dict) else None
    if type(value) is not kind:
        raise InputError(f'"{key}" is {quote(value)}; expected a value of type {kind.__name__}')
    return value
