"""Check whatever a folder holds: a certificate, several, or those of whole sweeps."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from ocp_verify.certificates import layout
from ocp_verify.certificates.check import InvalidError, check_certificate
from ocp_verify.certificates.drat import parse_checker
from ocp_verify.certificates.layout import UnknownFormatError, field
from ocp_verify.certificates.make import Claim
from ocp_verify.checking.finding import find
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.formats.files import naming
from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, SetupError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import BUILT_IN, Reduction
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.three_partition.enumeration import check_range, classify, sources
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep import folder as sweep_folder
from ocp_verify.workers import Pool


@dataclass(frozen=True)
class _Item:
    """One certificate. In a sweep it must be about the image of `source`."""

    folder: Path
    place: str
    checker: tuple[str, ...]
    source: ThreePartition | None = None
    reduction: Reduction | None = None


def check_folder(
    folder: Path,
    *,
    reduction: Reduction | None,
    checker: str | None,
    jobs: int,
    timeout: float | None,
    progress: Callable[[int], None],
) -> CertificateCheck:
    """Check a folder. A user's reduction is run only if it is given here, never from the folder."""
    words = () if checker is None else parse_checker(checker)
    folder = folder.absolute()
    if not (found := list(find(folder))):
        raise InputError(f"{folder}: holds no {layout.MANIFEST} and no {sweep_folder.MANIFEST}")
    if reduction and all(kind != "sweep" for kind, _ in found):
        raise InputError(f"{folder}: --reduction is for a sweep, and this folder holds none")
    batches: list[Iterable[_Item]] = []
    sweeps = []
    for kind, path in found:
        item = _Item(path, f"{path.relative_to(folder)}: " * (path != folder), words)
        if kind == "certificate":
            batches.append([item])
            continue
        try:
            items, statement = _sweep_items(item, reduction)
        except UnknownFormatError:
            raise
        except InputError as error:
            return CertificateCheck(False, True, f"{item.place}{error}")
        batches.append(items)
        sweeps.append(Proved(str(path), "sweep", statement))
    result = _check_all(chain(*batches), jobs, timeout, progress)
    if not result.ok:
        return result
    proved = tuple(sorted((*sweeps, *result.proved), key=lambda one: (one.folder, one.claim)))
    if len(proved) == 1:
        return replace(result, reason=proved[0].statement, cost=proved[0].cost, proved=proved)
    return replace(result, reason=f"each of {len(proved)} claims", proved=proved)


def _sweep_items(sweep: _Item, given: Reduction | None) -> tuple[Iterator[_Item], str]:
    manifest = layout.read_manifest(sweep.folder / sweep_folder.MANIFEST, sweep_folder.FORMAT)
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
    scope = f"every 3-Partition instance with m <= {max_m} and B <= {max_b}; none is missing"
    if given:
        statement = f"the reduction {given.name} keeps the answer of {scope}"
    else:
        statement = (
            f"a stored instance has the answer of {scope}. Those instances were taken as stored: "
            "add --reduction FILE.py:FUNCTION to confirm that your function makes them"
        )
    items = (
        replace(
            sweep,
            folder=sweep_folder.certificate_path(sweep.folder, key, source),
            place=f"{sweep.place}{source}: ",
            source=source,
            reduction=given,
        )
        for source in sources(max_m, max_b)
    )
    return items, statement


def _check_all(
    items: Iterable[_Item], jobs: int, timeout: float | None, progress: Callable[[int], None]
) -> CertificateCheck:
    total: Counter[str] = Counter()
    proved: list[Proved] = []
    unfinished = None
    with (
        closing(Pool()) as pool,
        closing(pool.run(_check_item, items, jobs=jobs, timeout=timeout)) as ends,
    ):
        for item, ended in ends:
            if (one := ended.unless_bad_input().value) is None:
                unfinished = f"{item.place}{ended.problem}"
                continue
            if one.failed:
                return one
            total.update(certificates=1, proofs=one.proofs, proved_again=one.proved_again)
            proved += one.proved
            progress(total["certificates"])
    ok = unfinished is None and total["certificates"] > 0
    reason = unfinished or "there is nothing to check"
    return CertificateCheck(ok, False, reason, None, proved=tuple(proved), **total)


def _check_item(item: _Item) -> Iterator[CertificateCheck]:
    wanted = image(item.reduction, item.source) if item.reduction and item.source else None
    try:
        if not item.folder.is_dir():
            raise InvalidError("its certificate is missing")
        verified = check_certificate(item.folder, item.checker)
        claim = verified.claim
        if item.source:
            stored = claim.extra.get("instance_sha256") if wanted is None else digest(wanted)
            if digest(claim.instance) != stored or claim.extra.get("items") != [*item.source.items]:
                raise InvalidError("the stored instance is not the reduction of this source")
            _check_answer(claim, item.source, bool(item.reduction and item.reduction.is_paper))
    except (UnknownFormatError, SetupError):
        raise
    except InputError as error:
        yield CertificateCheck(False, True, f"{item.place}{error}")
    else:
        proved = () if item.source else (_proved(item.folder, claim),)
        yield CertificateCheck(
            True, False, "", None, 1, verified.proofs, verified.proved_again, proved
        )


def _check_answer(claim: Claim, source: ThreePartition, is_paper: bool) -> None:
    has_partition = classify(source) == "yes"
    says_yes = claim.kind in ("yes", "optimal")
    if has_partition != says_yes:
        direct = "a yes" if has_partition else "a no"
        raise InvalidError(f"a counterexample: the source is {direct}, but {_statement(claim)}")
    if says_yes and is_paper and (claim.kind, claim.cost) != ("optimal", claim.instance.budget):
        raise InvalidError("the certificate does not show that the optimum is exactly C")


def _proved(folder: Path, claim: Claim) -> Proved:
    about = _about(claim.instance, layout.instance_path(folder))
    budget = claim.instance.budget
    return Proved(str(folder), claim.kind, _statement(claim), about, claim.cost, budget)


def _about(instance: Instance, path: Path) -> str:
    name = "" if instance.name is None else f"{quote(instance.name)}, "
    size = f"{len(instance.labels):,} labels and {len(instance.edge_names):,} edges"
    return f"{name}{size}, as stored in {path}"


def _statement(claim: Claim) -> str:
    cost, budget = readable(claim.cost or 0), readable(claim.instance.budget or 0)
    return {
        "yes": f"a covering of cost {cost} is within the budget {budget}",
        "no": f"no covering is within the budget {budget}",
        "optimal": f"the optimum is {cost}",
        "infeasible": "the instance has no covering at all",
    }[claim.kind]
