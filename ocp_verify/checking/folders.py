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
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.workers import Ended, Pool, Wait, once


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
    sweeps = []
    size = 0
    forked = False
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
                forked = forked or needs_a_fork(sweep.user_code)
            pool = stack.enter_context(closing(Pool(forked=forked)))
            check = once(partial(check_item, words))
            ends = pool.run(check, chain(*batches), jobs=jobs, timeout=timeout)
            result = _add_up(stack.enter_context(closing(ends)), size, progress)
    except (InvalidError, UnreadError) as error:
        return CertificateCheck(False, isinstance(error, InvalidError), str(error))
    if not result.ok:
        return result
    proved = tuple(sorted((*sweeps, *result.proved), key=lambda one: (one.folder, one.claim)))
    if len(proved) == 1:
        return replace(result, reason=proved[0].statement, cost=proved[0].cost, proved=proved)
    return replace(result, reason=f"each of {len(proved)} claims", proved=proved)


def _add_up(
    ends: Iterable[tuple[Item, Ended[CertificateCheck]]],
    size: int,
    progress: Callable[[int, int], None],
) -> CertificateCheck:
    """`size` is counted apart from the items, so that one that is skipped shows."""
    total: Counter[str] = Counter()
    proved: list[Proved] = []
    why_unknown = None
    for item, ended in ends:
        one = ended.unless_bad_input().value
        if one is None:
            why_unknown = f"{item.where}{ended.reason}"
            continue
        if one.failed:
            return one
        total.update(certificates=1, proofs=one.proofs, proved_again=one.proved_again)
        proved += one.proved
        progress(total["certificates"], size)
    checked = total["certificates"]
    if why_unknown is None and checked != max(size, 1):  # to check nothing is no pass
        why_unknown = f"only {checked:,} of the {size:,} certificates could be reached"
    return CertificateCheck(
        why_unknown is None, False, why_unknown or "", None, proved=tuple(proved), **total
    )
