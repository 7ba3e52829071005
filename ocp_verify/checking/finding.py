"""Find every certificate and sweep below a folder, including those that are missing."""

import re
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from ocp_verify.certificates import layout
from ocp_verify.certificates.opening import LEGACY
from ocp_verify.formats.certificate import MANIFEST, UNFINISHED, field
from ocp_verify.formats.files import errors_prefixed_with, format_suffix, read_text
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.errors import InputError
from ocp_verify.sweep.storage import names as sweep_folder
from ocp_verify.sweep.storage.database import Store
from ocp_verify.sweep.storage.legacy import CERTIFICATES

_OF_A_CERTIFICATE = {MANIFEST, UNFINISHED, "proof.drat", "proof.lrat"}
_OF_A_SWEEP = {sweep_folder.MANIFEST, sweep_folder.DATABASE}
MANIFESTS = (MANIFEST, sweep_folder.MANIFEST, layout.LIST)
_BEFORE_LISTS = (LEGACY, "ocp-certificate/2")
"""The versions that were written for several files with no list of them."""
_NUMBERED = re.compile(r"([1-9][0-9]{0,8})-.*\.\w+")


class Found(NamedTuple):
    kind: Literal["certificate", "sweep"]
    folder: Path


def find(folder: Path, seen: set[Path] | None = None) -> Iterator[Found]:
    """Search a folder at every depth. A damaged or missing certificate is yielded, so it fails."""
    seen = set() if seen is None else seen
    if folder.resolve() in seen:  # a link has led back to it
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
    found_below: list[Found] = []
    for subfolder in below:
        found_below += find(subfolder, seen)
    yield from found_below

    # A run over several files promised a certificate for each. One that is not there must fail.
    with errors_prefixed_with(folder):
        promised = layout.listed(folder) if layout.LIST in names else _implied(below)
    there = {one.folder.resolve() for one in found_below if one.kind == "certificate"}
    for name in promised:
        if (folder / name).resolve() not in there:
            yield Found("certificate", folder / name)


def _version(folder: Path) -> str | None:
    with suppress(InputError):
        return field(parse_json(read_text(folder / MANIFEST)), "format", str)
    return None


def _owned_by_sweep(folder: Path) -> Iterator[Path]:
    """Yield the certificate folders that belong to a sweep of version 1.

    The check of the sweep covers these, so they are not checked a second time.
    """
    paths = sorted(folder.glob(f"{CERTIFICATES}/*/m*-b*-*"))  # KEY/m1-b15-4_5_6
    if not paths:
        return
    database = folder / sweep_folder.DATABASE  # if it does not open, the sweep's check says so
    with suppress(InputError), closing(Store(database, "", writable=False)) as store:
        for path in paths:
            items = path.name.rpartition("-")[2].replace("_", " ")
            if store.holds(path.parent.name, items) and _version(path) in (LEGACY, None):
                yield path


def _implied(below: list[Path]) -> list[str]:
    """List the certificates that an early release should have written as 1-FILE, 2-FILE and so on.

    It kept no list, so only the numbers show a gap. With 1-a.json and 3-c.json, "2-*" is missing.
    """
    numbered = {}
    for path in below:
        match = _NUMBERED.fullmatch(path.name)
        if match:
            numbered[path] = int(match[1])
    # A name such as 2026-12-21.v1 is neither an instance file's, nor next in the count.
    members = {}
    for path, number in numbered.items():
        if format_suffix(path) in (".json", ".nmr") or number <= len(numbered) + 1:
            members[path] = number
    unlisted = [number for path, number in members.items() if _version(path) in _BEFORE_LISTS]
    if not unlisted:
        return []
    promised = [path.name for path in members]
    taken = set(members.values())
    first_missing = next(number for number in count(1) if number not in taken)
    if first_missing < max(unlisted):
        promised.append(f"{first_missing}-*")
    return promised
