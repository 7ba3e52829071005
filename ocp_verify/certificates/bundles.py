"""The certificate of one source in a sweep, as one compressed value.

Formulas are left out, since the checker builds them. So is the image under a built-in reduction.
"""

import json
import lzma
from collections.abc import Mapping

from ocp_verify.formats import instance_json
from ocp_verify.formats.files import MAX_BYTES
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance

INSTANCE = "instance.json"
_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 20}]


def pack(files: Mapping[str, str], instance: Instance | None) -> bytes:
    kept = {name: text for name, text in files.items() if not name.endswith(".cnf")}
    if instance is not None:
        kept[INSTANCE] = instance_json.dumps(instance)
    return lzma.compress(json.dumps(kept).encode(), filters=_FILTERS)


def unpack(bundle: bytes) -> dict[str, str]:
    reader = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=MAX_BYTES)
    try:
        data = reader.decompress(bundle, MAX_BYTES)
        files = json.loads(data) if reader.eof else None
    except (lzma.LZMAError, ValueError, RecursionError):
        files = None
    if not isinstance(files, dict) or not all(isinstance(text, str) for text in files.values()):
        raise InputError(f"its certificate is damaged, or holds more than {MAX_BYTES >> 20} MiB")
    return files


def is_whole(bundle: bytes) -> bool:
    """Tell by its checksum whether a bundle is still as it was written."""
    try:
        return bool(unpack(bundle))
    except InputError:
        return False
