"""Find everything below a folder that claims something, or that was meant to."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from ocp_verify.formats.certificate import MANIFEST, UNFINISHED
from ocp_verify.model.errors import InputError
from ocp_verify.sweep import folder as sweep_folder

_OF_A_FILE = re.compile(r"([1-9][0-9]*)-.*\.\w+")
"""How `solve` names the subfolder of each of several files."""
_OF_A_CERTIFICATE = {MANIFEST, UNFINISHED, "proof.drat"}
_OF_A_SWEEP = {sweep_folder.MANIFEST, sweep_folder.DATABASE}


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
        below = [entry for entry in below if entry.name != sweep_folder.CERTIFICATES]
    if names & _OF_A_CERTIFICATE:
        yield Found("certificate", folder)
    numbers = set()
    for entry in below:
        inside = list(find(entry, seen))
        yield from inside
        if numbered := _OF_A_FILE.fullmatch(entry.name):
            numbers.add(int(numbered[1]))
            yield from [] if inside else [Found("certificate", entry)]
    if numbers and (gap := min(set(range(1, len(numbers) + 2)) - numbers)) < max(numbers):
        yield Found("certificate", folder / f"{gap}-*")
