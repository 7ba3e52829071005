"""Check whatever a folder holds: a certificate, several, or those of whole sweeps."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from ocp_verify.certificates.outside import parse_checker
from ocp_verify.checking.finding import MANIFESTS, find
from ocp_verify.checking.items import Item, check_item
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.checking.sweeps import StoredSweep
from ocp_verify.formats.certificate import InvalidError
from ocp_verify.model.errors import InputError, UnreadError
from ocp_verify.reductions.choice import Given
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.workers import Pool, Wait


def check_folder(
    folder: Path,
    *,
    problem: SourceProblem | None,
    reduction: Given,
    checker: str | None,
    jobs: int,
    timeout: float | None,
    progress: Callable[[int, int], None],
) -> CertificateCheck:
    """Check a folder. A user's code is run only if it is given here, never from the folder."""
    words = () if checker is None else parse_checker(checker)
    folder = folder.absolute()
    if folder.name in MANIFESTS and folder.is_file():
        folder = folder.parent
    batches: list[Iterable[Item | Wait]] = []
    sweeps, size = [], 0
    try:
        if not (found := list(find(folder))):
            raise InputError(f"{folder}: holds no {MANIFESTS[0]} and no {MANIFESTS[1]}")
        if (problem or reduction is not None) and all(kind != "sweep" for kind, _ in found):
            option = "--source" if problem else "--reduction"
            raise InputError(f"{folder}: {option} is for a sweep, and this folder holds none")
        with ExitStack() as stack:
            for kind, path in found:
                place = f"{path.relative_to(folder)}: " * (path != folder)
                if kind == "certificate":
                    batches.append([Item(path, place)])
                    size += 1
                    continue
                sweep = StoredSweep.open(path, place, problem, reduction, stack, timeout)
                batches.append(stack.enter_context(closing(sweep.items())))
                sweeps.append(Proved(str(path), "sweep", sweep.statement))
                size += sweep.sources.size
            result = _check_all(chain(*batches), size, words, jobs, timeout, progress)
    except (InvalidError, UnreadError) as error:
        return CertificateCheck(False, isinstance(error, InvalidError), str(error))
    if not result.ok:
        return result
    proved = tuple(sorted((*sweeps, *result.proved), key=lambda one: (one.folder, one.claim)))
    if len(proved) == 1:
        return replace(result, reason=proved[0].statement, cost=proved[0].cost, proved=proved)
    return replace(result, reason=f"each of {len(proved)} claims", proved=proved)


def _check_all(
    items: Iterable[Item | Wait],
    size: int,
    checker: tuple[str, ...],
    jobs: int,
    timeout: float | None,
    progress: Callable[[int, int], None],
) -> CertificateCheck:
    """`size` is counted apart from the items, so that one that is skipped shows."""
    total: Counter[str] = Counter()
    proved: list[Proved] = []
    reason = None
    with (
        closing(Pool()) as pool,
        closing(pool.run(partial(check_item, checker), items, jobs=jobs, timeout=timeout)) as ends,
    ):
        for item, ended in ends:
            if (one := ended.unless_bad_input().value) is None:
                reason = f"{item.where}{ended.problem}"
                continue
            if one.failed:
                return one
            total.update(certificates=1, proofs=one.proofs, proved_again=one.proved_again)
            proved += one.proved
            progress(total["certificates"], size)
    if reason is None and total["certificates"] != max(size, 1):
        reason = f"only {total['certificates']:,} of the {size:,} certificates could be reached"
    return CertificateCheck(
        reason is None, False, reason or "", None, proved=tuple(proved), **total
    )
