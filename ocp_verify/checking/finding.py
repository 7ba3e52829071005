"""Find everything below a folder that claims something, or that was meant to."""

import re
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from ocp_verify.certificates import layout
from ocp_verify.certificates.opening import LEGACY
from ocp_verify.formats.certificate import MANIFEST, UNFINISHED, field
from ocp_verify.formats.files import format_suffix, naming, read_text
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.errors import InputError
from ocp_verify.sweep import names as sweep_folder
from ocp_verify.sweep.store import Store

_OF_A_CERTIFICATE = {MANIFEST, UNFINISHED, "proof.drat"}
_OF_A_SWEEP = {sweep_folder.MANIFEST, sweep_folder.DATABASE}
MANIFESTS = (MANIFEST, sweep_folder.MANIFEST, layout.LIST)
_BEFORE_LISTS = (LEGACY, "ocp-certificate/2")
"""The versions that were written for several files with no list of them."""


class Found(NamedTuple):
    kind: Literal["certificate", "sweep"]
    folder: Path


def find(folder: Path, seen: set[Path] | None = None) -> Iterator[Found]:
    """Search at every depth. One that is damaged or missing is found too, so that it fails."""
    seen = set() if seen is None else seen
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror}") from None
    names = {entry.name for entry in entries}
    below = [entry for entry in entries if entry.is_dir()]
    if names & _OF_A_SWEEP:
        yield Found("sweep", folder)
        seen.update(path.resolve() for path in _owned_by_sweep(folder))
    if names & _OF_A_CERTIFICATE:
        yield Found("certificate", folder)
    found = [one for entry in below for one in find(entry, seen)]
    yield from found
    with naming(folder):
        promised = layout.listed(folder) if layout.LIST in names else _implied(below)
    there = {path.resolve() for kind, path in found if kind == "certificate"}
    yield from (
        Found("certificate", folder / n) for n in promised if (folder / n).resolve() not in there
    )


def _version(folder: Path) -> str | None:
    with suppress(InputError):
        return field(parse_json(read_text(folder / MANIFEST)), "format", str)
    return None


def _owned_by_sweep(folder: Path) -> Iterator[Path]:
    """Version 1 kept a certificate, of that version, for each result in its store.

    The sweep's own check asks for those that it needs. Nothing else is left to it.
    """
    if not (paths := sorted(folder.glob(f"{sweep_folder.CERTIFICATES}/*/m*-b*-*"))):
        return
    database = folder / sweep_folder.DATABASE  # if it does not open, the sweep's check says so
    with suppress(InputError), closing(Store(database, "", writable=False)) as store:
        for path in paths:
            items = path.name.rpartition("-")[2].replace("_", " ")
            if store.holds(path.parent.name, items) and _version(path) in (LEGACY, None):
                yield path


def _implied(below: list[Path]) -> list[str]:
    """Where an earlier release wrote 1-FILE, 2-FILE and so on, the numbers are all the record."""
    numbered = {
        path: int(number[1])
        for path in below
        if (number := re.fullmatch(r"([1-9][0-9]{0,8})-.*\.\w+", path.name))
    }
    # A name such as 2026-12-21.v1 is neither an instance file's, nor next in the count.
    members = {
        path: (number, _version(path))
        for path, number in numbered.items()
        if format_suffix(path) in (".json", ".nmr") or number <= len(numbered) + 1
    }
    if not (numbers := [n for n, version in members.values() if version in _BEFORE_LISTS]):
        return []
    taken = {number for number, _ in members.values()}
    gap = next(number for number in count(1) if number not in taken)
    return [path.name for path in members] + ([f"{gap}-*"] if gap < max(numbers) else [])
