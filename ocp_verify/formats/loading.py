"""Open an instance file of either format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.files import PathLike, format_suffix, naming, read_text
from ocp_verify.model.instance import Instance

_LOOKS_LIKE_JSON = re.compile(r'(?:\s++|(?:#|//)[^\n]*+)*+(?:\{|/\*|\[\s*[\[{"\d\]])')


@dataclass(frozen=True)
class Loaded:
    """An instance, with the rows it came from if it is a `.nmr` file."""

    instance: Instance
    table: nmr.Table | None = None

    def reordered(self, order: Sequence[str]) -> str:
        """Write the file again with its edges in this order, and the unused ones last."""
        if self.table:
            return nmr.reordered(self.table, order)
        return instance_json.dumps(self.instance, first=order)


def read(path: PathLike, encoding: str | None = None) -> Loaded:
    with naming(path):
        text, suffix = read_text(path, encoding), format_suffix(path)
        if suffix == ".json" or (suffix != ".nmr" and _LOOKS_LIKE_JSON.match(text)):
            return Loaded(instance_json.loads(text))
        table = nmr.parse(text)
        return Loaded(nmr.instance_of(table.rows.values()), table)


def load(path: PathLike, *, encoding: str | None = None) -> Instance:
    """Read a JSON or `.nmr` instance file, compressed or not; `-` is standard input.

    `encoding` names a legacy code page. Unicode files need none.
    """
    return read(path, encoding).instance
