"""Check the stored certificate of one source: for `check`, and before a sweep reuses it."""

from pathlib import Path

from ocp_verify.certificates import bundles
from ocp_verify.certificates.checker import claims
from ocp_verify.certificates.checker.claims import Claim, Verified
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.certificates.opening import check_stored
from ocp_verify.formats import instance_json
from ocp_verify.formats.certificate import MANIFEST, InvalidError, require
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.images import digest, ordered_digest
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.storage import legacy


def confirm(
    source: Source,
    wanted: Instance | None,
    stored: bytes | Path,
    outside_checker: OutsideChecker | None = None,
) -> Verified:
    """Check a bundle or a folder, and that it is about this source and its image, if given."""
    if isinstance(stored, Path):
        verified = check_stored(stored, outside_checker)
    else:
        files = bundles.unpack(stored)
        instance = wanted
        if bundles.INSTANCE in files:
            instance = instance_json.loads(files[bundles.INSTANCE])
        if instance is None or MANIFEST not in files:
            raise InvalidError("its certificate lacks the instance or the claim")
        manifest = instance_json.parse_json(files[MANIFEST])
        verified = claims.check(manifest, instance, files.get, outside_checker)
    about = _is_about(verified.claim, source, wanted)
    require(about, "the certified instance is not the reduction of this source")
    return verified


def _is_about(claim: Claim, source: Source, wanted: Instance | None) -> bool:
    stated = claim.extra or {}
    if legacy.certified_source(stated) != source.key:
        return False
    if claim.instance is wanted:  # it was checked on the image itself
        return True
    if wanted is not None and digest(wanted) != digest(claim.instance):
        return False
    return stated.get("instance_sha256") == ordered_digest(claim.instance)


def require_answer(claim: Claim, *, is_yes: bool, optimum: int | None) -> None:
    """Require a claim to match the source's answer, and the optimum if one is stated."""
    if claim.instance.budget is None:
        raise InvalidError("the certified instance has no budget")
    if is_yes != (claim.kind in ("yes", "optimal")):
        direct = "a yes-instance" if is_yes else "a no-instance"
        raise InvalidError(f"a counterexample: the source is {direct}, but {claim.statement}")
    require(
        optimum is None or (claim.kind, claim.cost) == ("optimal", optimum),
        "the certificate does not show that the optimum is exactly the stated one",
    )
