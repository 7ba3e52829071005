"""Open an instance file of either format."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.files import (
    PathLike,
    display_name,
    errors_prefixed_with,
    format_suffix,
    read_text,
)
from ocp_verify.model.errors import InputError, InputWarning
from ocp_verify.model.instance import Instance

_SPACE_AND_COMMENTS = r"(?:\s++|(?:#|//)[^\n]*+)*+"
_START_OF_JSON = r'(?:\{|/\*|\[\s*[\[{"\d\]])'  # but not a title such as [distances]
_LOOKS_LIKE_JSON = re.compile(_SPACE_AND_COMMENTS + _START_OF_JSON)


@dataclass(frozen=True)
class Loaded:
    """An instance, with the rows it came from if it is a `.nmr` file."""

    instance: Instance
    table: nmr.Table | None = None

    @property
    def rows(self) -> Sequence[str | None]:
        """The edge that each row number stands for, or None if the row is not a pruning edge."""
        if self.table:
            return [nmr.edge_name(pair) for pair in self.table.rows.values()]
        return self.instance.edge_names

    def reordered(self, order: Sequence[str], path: PathLike = "-") -> str:
        """Write the file again with its edges in this order, and the unused ones last.

        The format is the one that `path` names, or else the one that was read.
        """
        suffix = format_suffix(path)
        table = self.table
        if table is None and suffix == ".nmr":
            table = nmr.parse(text_for(self.instance, path))
        if table is None or suffix == ".json":
            return instance_json.dumps(self.instance, first=order)
        return nmr.reordered(table, order)


def read(path: PathLike, encoding: str | None = None) -> Loaded:
    with errors_prefixed_with(path):
        text = read_text(path, encoding)
        suffix = format_suffix(path)
        if suffix == ".json" or (suffix != ".nmr" and _LOOKS_LIKE_JSON.match(text)):
            return Loaded(instance_json.loads(text))
        table = nmr.parse(text)
    instance = nmr.instance_of(table.rows.values())
    if not instance.edge_names:
        cause = "no row is a pruning edge, with j > i + 3, so there is nothing to cover"
        warnings.warn(f"{display_name(path)}: {cause}", InputWarning, stacklevel=3)
    return Loaded(instance, table)


def load(path: PathLike, *, encoding: str | None = None) -> Instance:
    """Read a JSON or `.nmr` instance file, which may be compressed, and return the instance.

    The path `-` is standard input. `encoding` names a legacy code page, and Unicode files need
    none.

    Raises `InputError` if the file cannot be read or is malformed.
    """
    return read(path, encoding).instance


def instance_files(path: str) -> list[str]:
    """List the instance files in a folder, and warn about its other entries.

    A path that is not a folder is returned as the only entry.
    """
    if path == "-" or not os.path.isdir(path):
        return [path]
    try:
        names = sorted(os.listdir(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read the folder: {error.strerror}") from None
    files: list[str] = []
    others: list[str] = []
    for name in names:
        is_ours = format_suffix(name) in (".json", ".nmr") and not name.startswith(".")
        if is_ours and not os.path.isdir(Path(path, name)):
            files.append(name)
        else:
            others.append(name)
    if not files:
        raise InputError(f"{path}: the folder holds no .json or .nmr file")
    if others:
        shown = ", ".join(others[:5])
        if len(others) > 5:
            shown += f" and {len(others) - 5} more"
        message = f"{path}: only .json and .nmr files are read, so not {shown}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return [os.path.join(path, name) for name in files]


def text_for(instance: Instance, path: PathLike) -> str:
    """Write an instance in the format that `load` expects under this name."""
    if format_suffix(path) != ".nmr":
        return instance_json.dumps(instance)
    pairs = nmr.pairs_of(instance)
    if pairs is None or instance.budget is not None:
        raise InputError(
            f"{path}: only an instance that was read from a .nmr file, and has no budget, can be "
            "saved as one; save this instance as .json"
        )
    return nmr.dumps(pairs)
