"""A *bundle*: the certificate of one source in a sweep, as one compressed value.

It omits the formulas, since the checker builds them, and the image under a built-in reduction.
"""

import json
import lzma
import zlib
from collections.abc import Mapping, Sequence

from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.formats import instance_json
from ocp_verify.formats.certificate import MANIFEST, proof_names
from ocp_verify.formats.files import COMPRESSIONS, MAX_BYTES, check_size
from ocp_verify.model.errors import InputError, UnreadError
from ocp_verify.model.instance import Instance

INSTANCE = "instance.json"


def pack(files: Mapping[str, str], instance: Instance | None) -> bytes:
    kept = dict(files)
    if instance is not None:
        kept[INSTANCE] = instance_json.dumps(instance)
    data = json.dumps(kept).encode()
    check_size(len(data), "its certificate")
    return zlib.compress(data)


def unpack(bundle: bytes) -> dict[str, str]:
    """Return the files of a bundle by name. It is compressed by zlib, or by xz in ocp-sweep/2."""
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


def as_a_folder(
    bundle: bytes, claim: Claim, refutations: Sequence[tuple[str, str]]
) -> dict[str, str]:
    """Return the files of a certificate folder for a bundle that has been checked.

    A sweep claims only that each answer is preserved. So a claim of optimality is written as the
    "yes" that it implies, and an outside checker need not know our rules for lower bounds.
    """
    stored = unpack(bundle)
    manifest = dict(claim.extra or {})
    instance = claim.instance
    files = {INSTANCE: instance_json.dumps(instance)}
    if claim.kind == "optimal":
        manifest = {key: value for key, value in manifest.items() if key not in ("steps", "parts")}
        manifest["claim"] = "yes"
        refutations = ()
    for index, (formula, drat) in enumerate(refutations):
        names = proof_names(index)
        files |= {names.formula: formula, names.drat: drat}
        if names.lrat in stored:
            files[names.lrat] = stored[names.lrat]
    manifest |= {"labels": instance.labels, "edges": instance.edge_names}
    return {MANIFEST: json.dumps(manifest), **files}
