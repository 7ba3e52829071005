"""Check a certificate's folder, of whichever version."""

from pathlib import Path

from ocp_verify.certificates.checker import claims
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.formats.certificate import InvalidError, instance_path, open_folder, read_proof
from ocp_verify.formats.files import read_text
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.errors import UnreadError
from ocp_verify.model.instance import KEYS

LEGACY = "ocp-certificate/1"


def check_stored(folder: Path, outside_checker: OutsideChecker | None) -> claims.Verified:
    if not folder.is_dir():
        raise InvalidError("its certificate is missing")
    manifest, instance = open_folder(folder)
    try:
        if manifest["format"] == LEGACY:
            from ocp_verify.certificates.legacy import version1

            return version1.check(folder, manifest, instance, outside_checker)
        return claims.check(
            manifest, instance, lambda name: read_proof(folder / name), outside_checker
        )
    except InvalidError as error:
        # A wrong covering is wrong in any order of the keys, so let that be raised first.
        claims.read_claim(manifest, instance)
        if "labels" not in manifest and _keys_were_sorted(instance_path(folder)):
            raise UnreadError(
                "instance.json has been saved again, and the order of its keys has changed. This "
                f"proof numbers labels and edges in that order, so it no longer fits ({error}). "
                "Restore the file, or write the certificate again"
            ) from None
        raise


def _keys_were_sorted(path: Path) -> bool:
    """Tell whether the keys of instance.json are in another order than we write them in."""
    if path.suffix != ".json":
        return False
    keys = list(parse_json(read_text(path)))
    return keys != sorted(keys, key=KEYS.index)
