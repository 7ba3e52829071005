"""Check whatever a folder holds: a certificate, several, or those of a whole sweep."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from ocp_verify.certificates import layout
from ocp_verify.certificates.check import InvalidError, check_certificate
from ocp_verify.certificates.layout import UnknownFormatError, field
from ocp_verify.certificates.make import Claim
from ocp_verify.formats.files import naming
from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, quote
from ocp_verify.reductions.choice import BUILT_IN, Reduction
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.three_partition.enumeration import check_range, classify, sources
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep import folder as sweep_folder
from ocp_verify.workers import Pool, check_timeout, job_count


@dataclass(frozen=True)
class FolderCheck:
    """`ok` if all was proved, `failed` if something is invalid, and neither if a limit was met."""

    ok: bool
    failed: bool
    reason: str
    cost: int | None = None
    certificates: int = 0
    proofs: int = 0
    proved_again: int = 0


@dataclass(frozen=True)
class _Item:
    """One certificate. In a sweep it must be about the image of `source`."""

    folder: Path
    place: str = ""
    source: ThreePartition | None = None
    reduction: Reduction | None = None


def check_folder(
    folder: Path,
    *,
    reduction: Reduction | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] = lambda done: None,
) -> FolderCheck:
    """Check a folder. A user's reduction is run only if it is given here, never from the folder."""
    check_timeout(timeout)
    jobs = job_count(jobs)
    folder = folder.absolute()
    items: Iterable[_Item]
    statement = None
    if (folder / sweep_folder.MANIFEST).exists():
        try:
            items, statement = _sweep_items(folder, reduction)
        except UnknownFormatError:
            raise
        except InputError as error:
            return FolderCheck(False, True, str(error))
    elif (folder / layout.MANIFEST).exists():
        items = [_Item(folder)]
    else:
        found = sorted(path.parent for path in folder.glob(f"*/{layout.MANIFEST}"))
        if not found:
            raise InputError(f"{folder}: holds no {layout.MANIFEST} and no {sweep_folder.MANIFEST}")
        # `solve` numbers a subfolder for each file. One that it could not fill must not pass.
        numbered = [p for p in folder.iterdir() if p.is_dir() and re.match(r"[0-9]+-", p.name)]
        items = [_Item(path, f"{path.name}: ") for path in sorted({*found, *numbered})]
        statement = f"the claim of each of {len(found)} certificates"
    result = _check_all(items, jobs, timeout, progress)
    return replace(result, reason=statement, cost=None) if result.ok and statement else result


def _sweep_items(folder: Path, given: Reduction | None) -> tuple[Iterator[_Item], str]:
    manifest = layout.read_manifest(folder / sweep_folder.MANIFEST, sweep_folder.FORMAT)
    with naming(sweep_folder.MANIFEST):
        max_m, max_b = field(manifest, "max_m", int), field(manifest, "max_b", int)
        check_range(max_m, max_b)
        if not field(manifest, "certify", bool):
            raise InvalidError("this sweep stored no certificates; run it again with --certify")
        name, key = field(manifest, "reduction", str), field(manifest, "key", str)
        if given is None and field(manifest, "built_in", bool):
            if name not in BUILT_IN:
                raise InvalidError(f"{quote(name)} is no built-in reduction")
            given = Reduction(name)
    statement = (
        f"the reduction {given.name if given else name} keeps the answer of every 3-Partition "
        f"instance with m <= {max_m} and B <= {max_b}; none is missing"
    )
    if given is None:
        statement += (
            ". The reduced instances were taken as stored: "
            "add --reduction FILE.py:FUNCTION to confirm that your function makes them"
        )
    items = (
        _Item(sweep_folder.certificate_path(folder, key, source), f"{source}: ", source, given)
        for source in sources(max_m, max_b)
    )
    return items, statement


def _check_all(
    items: Iterable[_Item], jobs: int, timeout: float | None, progress: Callable[[int], None]
) -> FolderCheck:
    total: Counter[str] = Counter()
    last, unfinished = FolderCheck(False, True, "there is nothing to check"), None
    with (
        closing(Pool()) as pool,
        closing(pool.run(_check_item, items, jobs=jobs, timeout=timeout)) as ends,
    ):
        for item, ended in ends:
            if ended.bad_input:
                raise InputError(ended.problem)
            if ended.value is None:
                unfinished = FolderCheck(False, False, f"{item.place}{ended.problem}")
                continue
            last = ended.value
            if last.failed:
                return last
            total.update(certificates=1, proofs=last.proofs, proved_again=last.proved_again)
            progress(total["certificates"])
    last = unfinished or last
    return FolderCheck(last.ok, last.failed, last.reason, last.cost, **total)


def _check_item(item: _Item) -> Iterator[FolderCheck]:
    wanted = image(item.reduction, item.source) if item.reduction and item.source else None
    try:
        if not item.folder.is_dir():
            raise InvalidError("its certificate is missing")
        verified = check_certificate(item.folder)
        claim = verified.claim
        if item.source:
            stored = claim.extra.get("instance_sha256") if wanted is None else digest(wanted)
            if digest(claim.instance) != stored or claim.extra.get("items") != [*item.source.items]:
                raise InvalidError("the stored instance is not the reduction of this source")
            _check_answer(claim, item.source, bool(item.reduction and item.reduction.is_paper))
    except UnknownFormatError:
        raise
    except InputError as error:
        yield FolderCheck(False, True, f"{item.place}{error}")
    else:
        yield FolderCheck(
            True, False, _statement(claim), claim.cost, 1, verified.proofs, verified.proved_again
        )


def _check_answer(claim: Claim, source: ThreePartition, is_paper: bool) -> None:
    has_partition = classify(source) == "yes"
    if has_partition != (claim.kind in ("yes", "optimal")):
        direct = "a yes" if has_partition else "a no"
        raise InvalidError(f"a counterexample: the source is {direct}, but {_statement(claim)}")
    if (
        has_partition
        and is_paper
        and (claim.kind, claim.cost) != ("optimal", claim.instance.budget)
    ):
        raise InvalidError("the certificate does not show that the optimum is exactly C")


def _statement(claim: Claim) -> str:
    cost, budget = readable(claim.cost or 0), readable(claim.instance.budget or 0)
    return {
        "yes": f"a covering of cost {cost} is within the budget {budget}",
        "no": f"no covering is within the budget {budget}",
        "optimal": f"the optimum is {cost}",
        "infeasible": "the instance has no covering at all",
    }[claim.kind]
