"""Read a certificate's files and fields, trusting nothing about their shape."""

import re
from pathlib import Path
from typing import Any, TypeVar

from ocp_verify.formats.files import naming, read_text
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.formats.loading import load
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance

FORMAT = "ocp-certificate/2"
MANIFEST = "certificate.json"
UNFINISHED = "unfinished.txt"
"""Stands in a folder from the start of a run until its certificate is whole."""
MAX_PROOF_BYTES = 1 << 30

Field = TypeVar("Field")


class InvalidError(InputError):
    """The certificate does not prove its claim."""


class UnknownFormatError(InputError):
    """The folder may be fine, but this version cannot tell."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise InvalidError(otherwise)


def field(record: object, key: str, kind: type[Field]) -> Field:
    value = record.get(key) if isinstance(record, dict) else None
    if type(value) is not kind:
        raise InvalidError(f'"{key}" is {quote(value)}; expected a value of type {kind.__name__}')
    return value


def numbers(value: object, below: int, length: int | None = None) -> list[int]:
    """Read a list of distinct numbers of labels, edges or states."""
    if (
        not isinstance(value, list)
        or not all(type(number) is int and 0 <= number < below for number in value)
        or not len(set(value)) == len(value) == (len(value) if length is None else length)
    ):
        raise InvalidError(
            f"{quote(value)} is not {length or 'some'} distinct numbers below {below}"
        )
    return value


def mapping(value: object, below: int) -> dict[int, int]:
    """Read pairs of edges, each an edge and its image, as a one-to-one map."""
    if not isinstance(value, list):
        raise InvalidError(f"{quote(value)} is not a list of pairs")
    images = {pair[0]: pair[1] for pair in (numbers(pair, below, 2) for pair in value)}
    require(len(value) == len(set(images.values())), "a map of edges is not one-to-one")
    return images


def hexadecimal(value: object) -> int:
    if not isinstance(value, str) or not re.fullmatch("[0-9a-f]+", value):
        raise InvalidError(f"{quote(value)} is not a hexadecimal number")
    return int(value, 16)


def open_folder(folder: Path) -> tuple[Any, Instance]:
    stale = f"the latest run on this folder wrote no certificate: see {UNFINISHED}"
    require(not (folder / UNFINISHED).exists(), stale)
    with naming(MANIFEST):
        manifest = parse_json(read_text(folder / MANIFEST))
        field(manifest, "format", str)
    instance = load(stored := instance_path(folder))
    rows_only = stored.suffix == ".nmr"  # which cannot hold a budget
    return manifest, instance.with_budget(manifest.get("budget")) if rows_only else instance


def instance_path(folder: Path) -> Path:
    rows, sets = folder / "instance.nmr", folder / "instance.json"
    both = rows.exists() and sets.exists()
    require(not both, f"there are both {rows.name} and {sets.name}; which one is it about?")
    return rows if rows.exists() else sets


def read_proof(path: Path) -> str:
    try:
        require(path.stat().st_size <= MAX_PROOF_BYTES, f"{path.name} is above the limit of 1 GiB")
        require(path.is_file(), f"{path.name} is not a plain file")
        return path.read_text("utf-8-sig", "replace")
    except OSError as error:
        raise InvalidError(f"{path.name}: cannot read the file: {error.strerror}") from None


def proof_names(index: int) -> tuple[str, str]:
    """Name the files of a certificate's first formula and proof, its second, and so on."""
    suffix = f"-{index + 1}" if index else ""
    return f"formula{suffix}.cnf", f"proof{suffix}.drat"
