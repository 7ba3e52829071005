"""Check whatever a folder holds: a certificate, several, or those of whole sweeps."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from ocp_verify.certificates.outside import parse_checker
from ocp_verify.checking.finding import MANIFESTS, Found, find
from ocp_verify.checking.items import Item, check_item
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.checking.sweeps import StoredSweep
from ocp_verify.formats.certificate import InvalidError
from ocp_verify.model.errors import InputError, UnreadError
from ocp_verify.reductions.choice import Given
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.workers import Ended, Pool, Wait, janitor, once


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
    command = () if checker is None else parse_checker(checker)
    folder = folder.absolute()
    if folder.name in MANIFESTS and folder.is_file():
        folder = folder.parent
    batches: list[Iterable[Item | Wait]] = []
    sweeps = []
    expected = 0
    known_counterexamples = 0
    forked = False
    hash_seed = None
    try:
        with ExitStack() as stack:
            for kind, path in _find_something(folder, problem, reduction):
                place = "" if path == folder else f"{path.relative_to(folder)}: "
                if kind == "certificate":
                    batches.append([Item(path, place)])
                    expected += 1
                    continue
                sweep = StoredSweep.open(path, place, problem, reduction, stack, timeout)
                batches.append(stack.enter_context(closing(sweep.items())))
                sweeps.append(sweep.claim(has_an_outside_checker=bool(command)))
                known_counterexamples += sweep.other_counterexamples
                expected += sweep.sources.size
                if sweep.hash_seed is not None:
                    hash_seed = sweep.hash_seed
                if needs_a_fork(sweep.user_code):
                    forked = True
            scratch = stack.enter_context(janitor.scratch_folder()) if command else None
            pool = stack.enter_context(closing(Pool(forked=forked, hash_seed=hash_seed)))
            check = once(partial(check_item, command, scratch=scratch))
            ends = pool.run(check, chain(*batches), jobs=jobs, timeout=timeout)
            result = _add_up(stack.enter_context(closing(ends)), expected, progress)
    except InvalidError as error:
        return CertificateCheck(ok=False, failed=True, reason=str(error))
    except UnreadError as error:
        return CertificateCheck(ok=False, failed=False, reason=str(error))
    result = replace(result, known_counterexamples=known_counterexamples)
    if not result.ok:
        return result
    proved = tuple(sorted((*sweeps, *result.proved), key=lambda one: (one.folder, one.claim)))
    if len(proved) == 1:
        return replace(result, reason=proved[0].statement, cost=proved[0].cost, proved=proved)
    return replace(result, reason=f"each of {len(proved)} claims", proved=proved)


def _find_something(folder: Path, problem: SourceProblem | None, reduction: Given) -> list[Found]:
    """Refuse a folder with nothing to check, and an option that nothing in it would use."""
    found = list(find(folder))
    if not found:
        raise InputError(f"{folder}: contains no {MANIFESTS[0]} and no {MANIFESTS[1]}")
    has_a_sweep = any(one.kind == "sweep" for one in found)
    if not has_a_sweep and (problem is not None or reduction is not None):
        option = "--source" if problem else "--reduction"
        raise InputError(f"{folder}: {option} is for a sweep, and this folder holds none")
    return found


def _add_up(
    ends: Iterable[tuple[Item, Ended[CertificateCheck]]],
    expected: int,
    progress: Callable[[int, int], None],
) -> CertificateCheck:
    """Combine the results. `expected` was counted separately, so a skipped item is noticed."""
    checked = 0
    proofs = 0
    proved_again = 0
    outside_accepted = 0
    classes: Counter[str] = Counter()
    proved: list[Proved] = []
    why_unknown = None
    for item, ended in ends:
        one = ended.unless_bad_input().value
        if one is None:  # go on, as a later one may be invalid, which says more
            why_unknown = f"{item.where}{ended.reason}"
            continue
        if one.failed:
            return one
        checked += 1
        proofs += one.proofs
        proved_again += one.proved_again
        outside_accepted += one.outside_accepted
        classes.update(one.classes)
        proved += one.proved
        progress(checked, expected)
    if why_unknown is None and (checked != expected or checked == 0):
        why_unknown = f"only {checked:,} of the {expected:,} certificates could be reached"
    return CertificateCheck(
        ok=why_unknown is None,
        failed=False,
        reason=why_unknown or "",
        certificates=checked,
        proofs=proofs,
        proved_again=proved_again,
        proved=tuple(proved),
        outside_accepted=outside_accepted,
        classes=dict(classes),
    )
