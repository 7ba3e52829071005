"""Read a certificate's files and fields, trusting nothing about their shape."""

import re
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ocp_verify.formats import nmr
from ocp_verify.formats.files import decode, errors_prefixed_with, read_text, unreadable
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.formats.loading import load
from ocp_verify.model.errors import InputError, UnreadError, quote
from ocp_verify.model.instance import Instance

FORMAT = "ocp-certificate/6"
FORMATS = (*(f"ocp-certificate/{version}" for version in (2, 3, 4, 5)), FORMAT)
"""What the checker reads. Each version only adds rules to the one before."""
MANIFEST = "certificate.json"
UNFINISHED = "unfinished.txt"
"""This file is in a folder from the start of a run until its certificate is complete."""
MAX_PROOF_BYTES = 1 << 30

_RUN = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")

Field = TypeVar("Field")


class InvalidError(InputError):
    """The certificate does not prove its claim."""


class RefusedProofError(InvalidError):
    """A clausal proof does not refute its formula."""


class UnknownFormatError(InputError):
    """The folder may be valid, but this version does not know its format."""


def require(condition: object, otherwise: str) -> None:
    """Raise `InvalidError` unless the condition holds. Unlike `assert`, this is never skipped."""
    if not condition:
        raise InvalidError(otherwise)


def field(record: object, key: str, kind: type[Field]) -> Field:
    """Read a key of a JSON object. It must be there, and be of exactly this type."""
    value = record.get(key) if isinstance(record, dict) else None
    if type(value) is not kind:
        raise InvalidError(f'"{key}" is {quote(value)}; expected a value of type {kind.__name__}')
    return value


def numbers(value: object, below: int, length: int | None = None) -> list[int]:
    """Read a list of distinct numbers of labels, edges or states."""
    if not isinstance(value, list) or not _are_distinct_numbers(value, below, length):
        wanted = f"{length or 'some'} distinct numbers below {below}"
        raise InvalidError(f"{quote(value)} is not {wanted}")
    return value


def _are_distinct_numbers(values: list[Any], below: int, length: int | None) -> bool:
    if not set(map(type, values)) <= {int}:  # by exact type, as True would pass for 1
        return False
    if values and (min(values) < 0 or max(values) >= below):
        return False
    if length is not None and len(values) != length:
        return False
    return len(set(values)) == len(values)


def runs(entries: list[object], below: int, length: int | None = None) -> list[int]:
    """Read distinct numbers, of which a run may be written as "first-last"."""
    found: list[object] = []
    for entry in entries:
        ends = _RUN.fullmatch(entry) if isinstance(entry, str) else None
        # A run that does not fit stays text, and is refused. So a short file fills no memory.
        if ends and int(ends[1]) <= int(ends[2]) < below and len(found) < below:
            found += range(int(ends[1]), int(ends[2]) + 1)
        else:
            found.append(entry)
    return numbers(found, below, length)


def mapping(value: object, below: int) -> dict[int, int]:
    """Read pairs of edges, each an edge and its image, as a one-to-one map."""
    if not isinstance(value, list):
        raise InvalidError(f"{quote(value)} is not a list of pairs")
    images = {}
    for pair in value:
        edge, image = numbers(pair, below, length=2)
        images[edge] = image
    # An edge or an image that came twice would leave fewer distinct images than pairs.
    require(len(set(images.values())) == len(value), "a map of edges is not one-to-one")
    return images


def hexadecimal(value: object) -> int:
    if not isinstance(value, str) or not re.fullmatch("[0-9a-f]+", value):
        raise InvalidError(f"{quote(value)} is not a hexadecimal number")
    return int(value, 16)


def open_folder(folder: Path) -> tuple[Any, Instance]:
    stale = f"the latest run on this folder wrote no certificate: see {UNFINISHED}"
    require(not (folder / UNFINISHED).exists(), stale)
    with errors_prefixed_with(MANIFEST):
        manifest = parse_json(read_text(folder / MANIFEST))
        field(manifest, "format", str)
    stored = instance_path(folder)
    if stored.suffix == ".nmr":  # which cannot hold a budget
        with errors_prefixed_with(stored):
            rows = nmr.parse(read_text(stored), may_begin_with_counts=False).rows
        return manifest, nmr.instance_of(rows.values()).with_budget(manifest.get("budget"))
    instance = load(stored)
    if "labels" in manifest:
        instance = _numbered(instance, manifest)
    return manifest, instance


def _numbered(instance: Instance, manifest: object) -> Instance:
    """Put the labels and edges in the order that the manifest lists.

    The proof refers to them by number, and a tool may have reordered the keys of the JSON file.
    """
    data = instance.to_dict()
    for key, listed in (("weights", "labels"), ("edges", "edges")):
        names = field(manifest, listed, list)
        same = all(isinstance(name, str) for name in names) and sorted(names) == sorted(data[key])
        require(same, f'"{listed}" does not name exactly the {listed} of the instance')
        data[key] = {name: data[key][name] for name in names}
    return Instance.from_dict(data)


def instance_path(folder: Path) -> Path:
    rows = folder / "instance.nmr"
    sets = folder / "instance.json"
    both = rows.exists() and sets.exists()
    require(not both, f"there are both {rows.name} and {sets.name}; which one is it about?")
    return rows if rows.exists() else sets


def read_proof(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_PROOF_BYTES:
            raise UnreadError(f"{path.name} is above the limit of 1 GiB")
        require(path.is_file(), f"{path.name} is not a plain file")
        return decode(path.read_bytes())
    except OSError as error:
        raise unreadable(error, f"{path.name}: ") from None


class ProofNames(NamedTuple):
    formula: str
    drat: str
    lrat: str


def proof_names(index: int) -> ProofNames:
    """Name the files of a certificate's first formula and proof, its second, and so on."""
    suffix = f"-{index + 1}" if index else ""
    return ProofNames(f"formula{suffix}.cnf", f"proof{suffix}.drat", f"proof{suffix}.lrat")
