"""The names of the files in a sweep's folder."""

import hashlib

from ocp_verify.reductions.protocol import Source

FORMAT = "ocp-sweep/7"
FORMATS = (*(f"ocp-sweep/{version}" for version in range(1, 7)), FORMAT)
MANIFEST = "sweep.json"
DATABASE = "results.sqlite"
REPORT = "report.html"
CODE = "code"


def source_name(source: Source) -> str:
    """Name a source in a file name, as in m1-b3-1_1_1. A user's text never becomes part of one."""
    if "arguments" in source.fields:
        size = source.fields["size"]
        start = "source" if size is None else f"size{size}"
        return f"{start}-{_sha256(source.key)[:12]}"
    parts = []
    for field, value in source.fields.items():
        if isinstance(value, tuple):
            parts.append("_".join(map(_item_or_set, value)))
        else:
            parts.append(f"{field}{value}")
    name = "-".join(parts)
    if len(name) < 200:
        return name
    return f"{name[:160]}-{_sha256(name)[:32]}"


def _item_or_set(value: int | tuple[int, ...]) -> str:
    if isinstance(value, tuple):
        return ".".join(map(str, value))
    return str(value)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
