"""Check whatever a folder holds: a certificate, several, or those of whole sweeps."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ocp_verify.certificates.layout import read_manifest
from ocp_verify.certificates.outside import parse_checker
from ocp_verify.checking.finding import find
from ocp_verify.checking.items import Item, check_item
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.formats.certificate import (
    MANIFEST,
    InvalidError,
    UnknownFormatError,
    field,
    require,
)
from ocp_verify.formats.files import naming
from ocp_verify.model.errors import InputError, quote
from ocp_verify.reductions.choice import Reduction, UserFunction, choose
from ocp_verify.reductions.problems import problem_named
from ocp_verify.reductions.protocol import Cell, Problem, Source, range_size
from ocp_verify.sweep import folder as sweep_folder
from ocp_verify.sweep.store import Store
from ocp_verify.workers import Pool


class _Sweep(NamedTuple):
    problem: Problem
    bounds: Cell
    key: str
    built_in: Reduction | None
    store: Store | None


def check_folder(
    folder: Path,
    *,
    reduction: str | UserFunction | None,
    checker: str | None,
    jobs: int,
    timeout: float | None,
    progress: Callable[[int, int], None],
) -> CertificateCheck:
    """Check a folder. A user's reduction is run only if it is given here, never from the folder."""
    words = () if checker is None else parse_checker(checker)
    folder = folder.absolute()
    if not (found := list(find(folder))):
        raise InputError(f"{folder}: holds no {MANIFEST} and no {sweep_folder.MANIFEST}")
    if reduction is not None and all(kind != "sweep" for kind, _ in found):
        raise InputError(f"{folder}: --reduction is for a sweep, and this folder holds none")
    batches: list[Iterable[Item]] = []
    sweeps, size = [], 0
    with ExitStack() as stack:
        try:
            for kind, path in found:
                item = Item(path, f"{path.relative_to(folder)}: " * (path != folder), words)
                if kind == "certificate":
                    batches.append([item])
                    size += 1
                    continue
                sweep = _open_sweep(item, stack)
                given = (
                    sweep.built_in if reduction is None else choose(reduction, sweep.problem.name)
                )
                batches.append(_items(replace(item, reduction=given), sweep))
                sweeps.append(Proved(str(path), "sweep", _statement(sweep, given)))
                size += range_size(sweep.problem, sweep.bounds)[0]
            result = _check_all(chain(*batches), size, jobs, timeout, progress)
        except InvalidError as error:
            return CertificateCheck(False, True, str(error))
    if not result.ok:
        return result
    proved = tuple(sorted((*sweeps, *result.proved), key=lambda one: (one.folder, one.claim)))
    if len(proved) == 1:
        return replace(result, reason=proved[0].statement, cost=proved[0].cost, proved=proved)
    return replace(result, reason=f"each of {len(proved)} claims", proved=proved)


def _open_sweep(item: Item, stack: ExitStack) -> _Sweep:
    try:
        manifest = read_manifest(item.folder / sweep_folder.MANIFEST, sweep_folder.FORMATS)
        with naming(sweep_folder.MANIFEST):
            problem = problem_named(manifest.get("source", Reduction.source))
            bounds = problem.bounds(
                {a.option: field(manifest, a.option, int) for a in problem.axes}
            )
            plain = "this sweep stored no certificates; run it again with --certify"
            require(field(manifest, "certify", bool), plain)
            name, key = field(manifest, "reduction", str), field(manifest, "key", str)
            built_in = None
            if field(manifest, "built_in", bool):
                require(name in problem.constructions, f"{quote(name)} is no built-in reduction")
                built_in = Reduction(name, source=problem.name)
        store = None
        if manifest["format"] == sweep_folder.FORMAT:
            store = Store(item.folder / sweep_folder.DATABASE, key, writable=False)
            stack.callback(store.close)
    except UnknownFormatError:
        raise
    except InputError as error:
        raise InvalidError(f"{item.place}{error}") from None
    return _Sweep(problem, bounds, key, built_in, store)


def _items(whole: Item, sweep: _Sweep) -> Iterator[Item]:
    def bundle(source: Source) -> bytes | None:
        try:
            return sweep.store.bundle(source) if sweep.store else None
        except InputError as error:
            raise InvalidError(str(error)) from None

    for source in sweep.problem.sources(sweep.bounds):
        folder = sweep_folder.certificate_path(whole.folder, sweep.key, source)
        place = f"{whole.place}{source}: "
        yield replace(whole, folder=folder, place=place, source=source, bundle=bundle(source))


def _statement(sweep: _Sweep, given: Reduction | None) -> str:
    scope = f"{sweep.problem.scope(sweep.bounds)}; none is missing"
    if given:
        return f"the reduction {given.name} keeps the answer of {scope}"
    return (
        f"a stored instance has the answer of {scope}. Those instances were taken as stored: "
        "add --reduction FILE.py:FUNCTION to confirm that your function makes them"
    )


def _check_all(
    items: Iterable[Item],
    size: int,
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
        closing(pool.run(check_item, items, jobs=jobs, timeout=timeout)) as ends,
    ):
        for item, ended in ends:
            if (one := ended.unless_bad_input().value) is None:
                reason = f"{item.place}{ended.problem}"
                continue
            if one.failed:
                return one
            total.update(certificates=1, proofs=one.proofs, proved_again=one.proved_again)
            proved += one.proved
            progress(total["certificates"], size)
    if reason is None and total["certificates"] < max(size, 1):
        reason = f"only {total['certificates']:,} of {size:,} certificates were reached"
    return CertificateCheck(
        reason is None, False, reason or "", None, proved=tuple(proved), **total
    )
