"""The certificate of one source in a sweep, as one compressed value.

Formulas are left out, since the checker builds them. So is the image under a built-in reduction.
"""

import json
import lzma
import zlib
from collections.abc import Mapping

from ocp_verify.formats import instance_json
from ocp_verify.formats.files import COMPRESSIONS, MAX_BYTES, check_size
from ocp_verify.model.errors import InputError, UnreadError
from ocp_verify.model.instance import Instance

INSTANCE = "instance.json"


def pack(files: Mapping[str, str], instance: Instance | None) -> bytes:
    kept = {name: text for name, text in files.items() if not name.endswith(".cnf")}
    if instance is not None:
        kept[INSTANCE] = instance_json.dumps(instance)
    data = json.dumps(kept).encode()
    check_size(len(data), "its certificate")
    return zlib.compress(data)


def unpack(bundle: bytes) -> dict[str, str]:
    """A sweep of version 2 compressed its bundles by xz."""
    by_xz = bundle.startswith(COMPRESSIONS[".xz"].magic)
    reader = lzma.LZMADecompressor(memlimit=MAX_BYTES) if by_xz else zlib.decompressobj()
    try:
        data = reader.decompress(bundle, MAX_BYTES + 1)
        files = json.loads(data) if reader.eof else None
    except (lzma.LZMAError, zlib.error, ValueError, RecursionError):
        raise InputError("its certificate is damaged") from None
    if len(data) > MAX_BYTES:
        raise UnreadError(f"its certificate holds more than {MAX_BYTES >> 20} MiB, the limit")
    if not isinstance(files, dict) or not all(isinstance(text, str) for text in files.values()):
        raise InputError("its certificate is damaged")
    return files
