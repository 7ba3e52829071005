"""Check one certificate, alone or as that of a source in a sweep. This runs in a worker."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ocp_verify.certificates import bundles
from ocp_verify.certificates.checker import claims
from ocp_verify.certificates.checker.claims import Claim, Verified
from ocp_verify.certificates.outside import outside_fault
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.formats import instance_json
from ocp_verify.formats.certificate import (
    MANIFEST,
    InvalidError,
    UnknownFormatError,
    instance_path,
    open_folder,
    read_proof,
    require,
)
from ocp_verify.model.errors import InputError, SetupError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import Reduction
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.protocol import Source

LEGACY = "ocp-certificate/1"


@dataclass(frozen=True)
class Item:
    """A certificate: the `bundle` if there is one, and else the folder."""

    folder: Path
    place: str
    checker: tuple[str, ...]
    source: Source | None = None
    reduction: Reduction | None = None
    bundle: bytes | None = None


def check_item(item: Item) -> Iterator[CertificateCheck]:
    wanted = image(item.reduction, item.source) if item.reduction and item.source else None
    try:
        claim, proofs, proved_again = _verified(item, wanted)
        if item.source:
            _check_source(claim, item.source, wanted)
            _check_answer(claim, item.source, item.reduction)
    except (UnknownFormatError, SetupError):
        raise
    except InputError as error:
        yield CertificateCheck(False, True, f"{item.place}{error}")
    else:
        proved = () if item.source else (_proved(item.folder, claim),)
        yield CertificateCheck(True, False, "", None, 1, proofs, proved_again, proved)


def _verified(item: Item, wanted: Instance | None) -> Verified:
    also = partial(outside_fault, item.checker) if item.checker else None
    if item.bundle is not None:
        files = bundles.unpack(item.bundle)
        if bundles.INSTANCE in files:
            wanted = instance_json.loads(files[bundles.INSTANCE])
        if wanted is None or MANIFEST not in files:
            raise InvalidError("its certificate lacks the instance or the claim")
        return claims.check(instance_json.parse_json(files[MANIFEST]), wanted, files.get, also)
    require(item.folder.is_dir(), "its certificate is missing")
    manifest, instance = open_folder(item.folder)
    if manifest["format"] == LEGACY:
        from ocp_verify.certificates import legacy

        return legacy.check(item.folder, manifest, instance, also)
    return claims.check(manifest, instance, lambda name: read_proof(item.folder / name), also)


def _check_source(claim: Claim, source: Source, wanted: Instance | None) -> None:
    stated, found = claim.extra or {}, digest(claim.instance)
    items = stated.get("items")  # which is how version 1 named the source
    key = " ".join(map(quote, items)) if isinstance(items, list) else stated.get("source")
    built = wanted is None or wanted is claim.instance or digest(wanted) == found
    require(
        built and key == source.key and stated.get("instance_sha256") == found,
        "the certified instance is not the reduction of this source",
    )


def _check_answer(claim: Claim, source: Source, reduction: Reduction | None) -> None:
    witness, budget = source.solve() if source.is_coverable() else None, claim.instance.budget
    if budget is None:
        raise InvalidError("the certified instance has no budget")
    if (witness is not None) != (claim.kind in ("yes", "optimal")):
        direct = "a no" if witness is None else "a yes"
        raise InvalidError(f"a counterexample: the source is {direct}, but {claim.statement}")
    if witness is not None and reduction and reduction.maps:
        require(
            (claim.kind, claim.cost)
            == ("optimal", reduction.maps.optimum(source, witness, budget)),
            "the certificate does not show that the optimum is exactly the stated one",
        )


def _proved(folder: Path, claim: Claim) -> Proved:
    instance = claim.instance
    name = "" if instance.name is None else f"{quote(instance.name)}, "
    size = f"{len(instance.labels):,} labels and {len(instance.edge_names):,} edges"
    about = f"{name}{size}, as stored in {instance_path(folder)}"
    return Proved(str(folder), claim.kind, claim.statement, about, claim.cost, instance.budget)
