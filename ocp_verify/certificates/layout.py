"""Reserve a folder for a certificate, and store the certificate in it."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from ocp_verify.formats.certificate import (
    MANIFEST,
    UNFINISHED,
    UnknownFormatError,
    field,
    open_folder,
    require,
)
from ocp_verify.formats.files import PathLike, errors_prefixed_with, read_text, write_file, writing
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.errors import InputError, quote

LIST = "certificates.json"
LIST_FORMAT = "ocp-certificates/1"

_WHY_UNFINISHED = """\
A run of ocp-verify was to write a certificate here, and has not done so.
Any certificate in this folder is from an earlier run. Delete this file to check that one.
"""
_OURS = re.compile(r"instance\.(json|nmr)|formula(-\d+)?\.cnf|proof(-\d+)?\.[dl]rat")


def prepare(folder: PathLike) -> None:
    """Reserve a folder for a certificate, unless that would replace a file of the user's.

    Until the certificate is stored, the folder fails its check, whatever an earlier run left in it.
    """
    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        names = sorted(path.name for path in Path(folder).iterdir())
    clashes = [name for name in names if _OURS.fullmatch(name)]
    if MANIFEST in names and UNFINISHED not in names:
        clashes = _foreign_files(Path(folder), clashes)
    elif MANIFEST in names:  # a run was cut short, perhaps between two of its files
        clashes = []
    if clashes:
        raise InputError(f"{folder}: a certificate would replace {clashes[0]}; use a new folder")
    write_file(Path(folder, UNFINISHED), _WHY_UNFINISHED)


def _foreign_files(folder: Path, names: list[str]) -> list[str]:
    """Return those of the named files that do not belong to the certificate in this folder."""
    try:
        manifest = parse_json(read_text(folder / MANIFEST))
        version = field(manifest, "format", str)
    except InputError:
        return [*names, MANIFEST]
    if not version.startswith("ocp-certificate/"):
        return [*names, MANIFEST]
    instances = [name for name in names if name.startswith("instance.")]
    try:
        _, instance = open_folder(folder)
    except InputError:
        return instances
    order = manifest.get("order")
    is_about_another = isinstance(order, list) and not set(map(str, order)) <= set(instance.edges)
    return instances if is_about_another else []


def store(folder: PathLike, files: Mapping[str, str]) -> None:
    """Replace the certificate in a folder that has been prepared."""
    with writing(folder):
        for name, text in files.items():
            write_file(Path(folder, name), text)
        for path in Path(folder).iterdir():
            if _OURS.fullmatch(path.name) and path.name not in files:
                path.unlink()
        Path(folder, UNFINISHED).unlink(missing_ok=True)


def prepare_several(folder: Path, files: Sequence[str]) -> list[Path]:
    """Reserve a subfolder for each file, and list them all so that a missing one is noticed."""
    names = [f"{place}-{Path(file).name}" for place, file in enumerate(files, 1)]
    if (folder / LIST).exists():
        with errors_prefixed_with(folder):
            listed(folder)  # which refuses a file of the user's
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    record = {"format": LIST_FORMAT, "folders": names}
    write_file(folder / LIST, json.dumps(record, indent=2) + "\n")
    for name in names:
        prepare(folder / name)
    if not (folder / MANIFEST).exists():  # each subfolder now has its own such file
        with writing(folder):
            (folder / UNFINISHED).unlink(missing_ok=True)
    return [folder / name for name in names]


def listed(folder: Path) -> list[str]:
    """Name the subfolders that the latest run over several files meant to fill."""
    names = field(read_manifest(folder / LIST, [LIST_FORMAT]), "folders", list)
    are_subfolders = all(map(_is_a_subfolder, names))
    require(names and are_subfolders, f'{LIST}: "folders" is not a list of subfolders')
    return names


def _is_a_subfolder(name: object) -> bool:
    """Refuse a name that would lead out of the folder, such as ".." or "a/b"."""
    if not isinstance(name, str) or "\0" in name:
        return False
    return name == Path(name).name and name.strip(".") != ""


def read_manifest(path: Path, formats: Collection[str]) -> dict[str, Any]:
    with errors_prefixed_with(path.name):
        manifest = parse_json(read_text(path))
        version = field(manifest, "format", str)
    if version not in formats:
        known = ", ".join(map(quote, formats))
        raise UnknownFormatError(
            f"{path}: the format is {quote(version)}; this version reads {known}"
        )
    return dict(manifest)
