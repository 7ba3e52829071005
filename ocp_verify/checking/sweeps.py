"""Open a sweep's folder for `check`. The user's code runs only if it is given again.

The manifest only states the claim, and is not trusted. If it says "m ≤ 3 and B ≤ 20", the 163
sources are listed again here, and each must have a certificate about its own image.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from ocp_verify.certificates.layout import read_manifest
from ocp_verify.checking.items import Item, Reference
from ocp_verify.checking.results import Proved
from ocp_verify.formats.certificate import InvalidError, UnknownFormatError, field, require
from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.model.errors import InputError, UnreadError, known_to_exist, quote
from ocp_verify.reductions.choice import PROBLEMS, Given, built_in_reductions, choose
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.own_problem import own_problem, with_code
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.shipping.code import UserCode
from ocp_verify.shipping.reads import sha256_of
from ocp_verify.sweep.listing import Range, given_source
from ocp_verify.sweep.results import about_other_counterexamples, listed_form, shared_assumptions
from ocp_verify.sweep.storage import legacy
from ocp_verify.sweep.storage.database import Store
from ocp_verify.sweep.storage.names import CODE, DATABASE, FORMATS, MANIFEST
from ocp_verify.sweep.storage.reuse import ReuseRules, as_invalid
from ocp_verify.workers import WAIT, Wait


@dataclass(frozen=True)
class StoredSweep:
    folder: Path
    place: str
    reference: Reference
    sources: Range
    store: Store
    hash_seed: int | None
    """The seed under which the sweep built its images, if it is on record."""
    other_counterexamples: int
    """How many counterexamples the folder holds outside the range."""

    @classmethod
    def open(
        cls,
        folder: Path,
        place: str,
        given: SourceProblem | None,
        reduction: Given,
        stack: ExitStack,
        timeout: float | None,
    ) -> Self:
        """Open the folder. `given` and `reduction` are the user's code, if that was named."""
        with _as_invalid(place):
            manifest = legacy.with_defaults(read_manifest(folder / MANIFEST, FORMATS))
            with errors_prefixed_with(MANIFEST):
                problem = _problem(manifest)
                chosen = _built_in_reduction(manifest, problem)
                plan_key = field(manifest, "key", str)
                _require_unchanged_files(folder, manifest)
            store = stack.enter_context(closing(Store(folder / DATABASE, plan_key, writable=False)))
            sources = _sources(manifest, problem, store)
            if "shuffles" in manifest:
                sources = replace(sources, shuffles=field(manifest, "shuffles", int))
            others = _other_counterexamples(sources, store)
        if given and given.module != problem.module:
            raise InputError(f"{folder}: this sweep is about {problem.name}, not {given.name}")
        if given and given.user:
            problem = with_code(problem, problem.name, given.user)
            if not sources.only:
                listed = Range.of(problem, sources.bounds, timeout)
                other = f"{place}`instances` does not give the sources that this sweep checked"
                require(listed.digests() == sources.digests(), other)
        if reduction is not None:
            chosen = choose(reduction, problem)
        reference = Reference(ReuseRules(folder, plan_key), problem, chosen)
        takes_something_as_stored = chosen is None or not reference.can_solve
        if takes_something_as_stored:
            with _as_invalid(place):
                _require_finished(manifest)
        return cls(folder, place, reference, sources, store, _hash_seed(manifest), others)

    @property
    def user_code(self) -> list[UserCode | None]:
        reduction = self.reference.reduction
        return [self.reference.problem.user, reduction.user if reduction else None]

    def items(self) -> Generator[Item | Wait, None, None]:
        with closing(self.sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                with _as_invalid(self.place):
                    rows = self.store.get(chunk.keys)
                for key, row in zip(chunk.keys, rows, strict=True):
                    yield Item(self.folder, self.place, self.reference, chunk.cell, key, row)

    def claim(self, *, has_an_outside_checker: bool) -> Proved:
        """Say what is proved once every certificate has been accepted, and what is assumed."""
        reduction = self.reference.reduction
        scope = self.sources.scope
        if reduction is None:
            said = [f"a stored image has the same answer as its source, for {scope}"]
        else:
            said = [f"{reduction.title} gives an image with the same answer for {scope}"]
        if self.sources.only:
            said.append("No range was checked")
        elif self.reference.problem.is_built_in:
            said[0] += "; none is missing"
        if self.other_counterexamples:
            said.append(about_other_counterexamples(self.other_counterexamples))
        if has_an_outside_checker:
            said.append(
                "The outside checker saw no source and no claim of optimality, so it confirms "
                "only the answers of the images"
            )
        if not self.reference.can_solve:
            said.append(
                "The sources and their answers were taken as stored: add --source FILE.py:NAME "
                "to confirm that your problem gives them"
            )
        if reduction is None:
            said.append(
                "The images were taken as stored: add --reduction FILE.py:NAME to confirm that "
                "your reduction makes them"
            )
        said.append("Not checked: witness maps and lemmas, since certificates show only answers")
        if self.reference.problem.is_built_in and not self.sources.only:
            listed = listed_form(self.reference.problem)
            said[-1] += f"; other orders of the sources, each of which is listed {listed}"
        trusted = shared_assumptions(self.reference.problem, is_a_range=not self.sources.only)
        if reduction and reduction.user:
            trusted.append("that `build` depends only on its arguments, which `verify` tests")
        said.append(f"Assumed: {'; '.join(trusted)}")
        return Proved(str(self.folder), "sweep", ". ".join(said), sentences=tuple(said))


@contextmanager
def _as_invalid(place: str) -> Iterator[None]:
    """Turn an error in the folder's files into a failed check, unless they could not be read."""
    try:
        yield
    except (UnknownFormatError, UnreadError):
        raise
    except InputError as error:
        raise InvalidError(f"{place}{error}") from None


def _problem(manifest: dict[str, Any]) -> SourceProblem:
    """Return the problem that the manifest names. A user's problem has no code at this point."""
    name = field(manifest, "source", str)
    if "sources" in manifest:  # only the sweep of a user's problem lists its sources
        min_size = field(manifest, "min_size", int) if "min_size" in manifest else 1
        return own_problem(name, None, min_size)
    if name not in PROBLEMS:
        raise UnknownFormatError(f"this version has no source problem {quote(name)}")
    return PROBLEMS[name]


def _built_in_reduction(manifest: dict[str, Any], problem: SourceProblem) -> AnyReduction | None:
    plain = "this sweep stored no certificates; run it again with --certify"
    require(field(manifest, "certify", bool), plain)
    if not field(manifest, "built_in", bool):
        return None
    name = field(manifest, "reduction", str)
    known = built_in_reductions(problem)
    if name not in known:
        raise UnknownFormatError(f"this version has no built-in reduction {quote(name)}")
    return known[name]


def _sources(manifest: dict[str, Any], problem: SourceProblem, store: Store) -> Range:
    """Return the sources of the sweep.

    A user's sources are read from the database, and must match the digests in the manifest.
    """
    with errors_prefixed_with(MANIFEST):
        if "only" in manifest:
            given = field(manifest, "only", list)
            require(given, '"only" names no source')
            return Range.of_only(problem, [given_source(problem, one) for one in given])
        options = {axis.option: field(manifest, axis.option, int) for axis in problem.axes}
        bounds = problem.bounds(options)
    if problem.is_built_in:
        return Range.of(problem, bounds)
    keys = store.sources_by_size(problem.axes[0].least, bounds[0])
    sources = Range.of_list(problem, bounds, {(size,): some for size, some in keys.items()})
    is_whole = sources.size > 0 and sources.digests() == field(manifest, "sources", dict)
    require(is_whole, f"a source is missing: the database does not have the sources in {MANIFEST}")
    return sources


def _other_counterexamples(sources: Range, store: Store) -> int:
    """Count the stored counterexamples that the range does not list.

    If the sweep had rearranged sources, one of the same sizes refutes it, and this raises.
    """
    unlisted = store.counterexamples()
    if not unlisted:
        return 0
    with closing(sources.chunks()) as chunks:
        for chunk in chunks:
            if chunk is not WAIT:
                for key in chunk.keys:
                    unlisted.pop(key, None)
    for key, cell in unlisted.items():
        if sources.shuffles and cell in sources.sizes:
            [row] = store.get([key])
            fault = as_invalid(known_to_exist(row, "the row"))
            raise InvalidError(f"{quote(key)}, a rearranged source: {fault}")
    return len(unlisted)


def _require_unchanged_files(folder: Path, manifest: dict[str, Any]) -> None:
    """Compare the copies of the user's files with the hashes that the sweep recorded."""
    recorded = field(manifest, "files", dict) if "files" in manifest else {}
    for name, sha256 in recorded.items():
        is_inside = Path(name).parts[:1] == (CODE,) and ".." not in Path(name).parts
        require(is_inside and "\0" not in name, f"{quote(name)} is not a file under {CODE}/")
        found = sha256_of(str(folder / name))
        if found is None and legacy.may_lack_copies(manifest):
            continue
        require(found is not None, f"it lists {name}, which is missing or cannot be read")
        require(found == sha256, f"it has another hash for {name}, so that file has been changed")


def _hash_seed(manifest: dict[str, Any]) -> int | None:
    match manifest.get("hash_seeds"):
        case [int(first), _] if 0 <= first < 2**32:
            return int(first)
    return None


def _require_finished(manifest: dict[str, Any]) -> None:
    """Refuse a run that stopped: its folder may hold rows from other code than it shows."""
    stopped = "the latest run on this folder did not finish; run the same command again"
    require(field(manifest, "finished", bool), stopped)
