"""Open a sweep's folder for `check`. No code of the user's runs, unless it is given again."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ocp_verify.certificates.layout import read_manifest
from ocp_verify.checking.items import Item, Swept
from ocp_verify.formats.certificate import InvalidError, UnknownFormatError, field, require
from ocp_verify.formats.files import naming
from ocp_verify.model.errors import InputError, UnreadError, quote
from ocp_verify.reductions.choice import Chosen, Given, choose
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.reductions.problems import PROBLEMS
from ocp_verify.reductions.protocol import Cell, SourceProblem
from ocp_verify.sweep.folder import DATABASE, FORMATS, MANIFEST
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.store import Store
from ocp_verify.workers import WAIT, Wait


@dataclass(frozen=True)
class StoredSweep:
    folder: Path
    place: str
    swept: Swept
    sources: Range
    store: Store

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
        with _as_invalid(place):
            manifest = read_manifest(folder / MANIFEST, FORMATS)
            with naming(MANIFEST):
                problem, bounds, built_in = _described(manifest)
                key = field(manifest, "key", str)
            store = stack.enter_context(closing(Store(folder / DATABASE, key, writable=False)))
            if not problem.code:
                stored = _stored_sources(problem, bounds, manifest, store)
        if given and given.code != problem.code:
            raise InputError(f"{folder}: this sweep is about {problem.name}, not {given.name}")
        if problem.code:
            sources = Range.of(problem, bounds)
        elif given is None:
            sources = stored
        else:
            problem = own_problem(problem.name, given.user)
            sources = Range.of(problem, bounds, timeout)
            other = f"{place}`instances` does not give the sources that this sweep checked"
            require(sources.digests() == stored.digests(), other)
        chosen = built_in if reduction is None else choose(reduction, problem)
        return cls(folder, place, Swept(key, problem, chosen), sources, store)

    def items(self) -> Generator[Item | Wait, None, None]:
        with closing(self.sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                with _as_invalid(self.place):
                    rows = self.store.get(chunk.keys)
                for key, row in zip(chunk.keys, rows, strict=True):
                    yield Item(self.folder, self.place, self.swept, chunk.cell, key, row)

    @property
    def statement(self) -> str:
        """Say what is proved once every certificate has been accepted, and what was trusted."""
        problem, reduction = self.swept.problem, self.swept.reduction
        scope = problem.scope(self.sources.bounds)
        if not self.swept.can_solve:
            scope = scope.replace("every ", "every stored ", 1)
        if reduction is None:
            said = [f"a stored image has the same answer as {scope}; none is missing"]
        else:
            name = (
                "the paper's reduction" if reduction.is_paper else f"the reduction {reduction.name}"
            )
            said = [f"{name} gives an image with the same answer for {scope}; none is missing"]
        if not self.swept.can_solve:
            said.append(
                "The sources and their answers were taken as stored: add --source FILE.py:NAME "
                "to confirm that your problem gives them"
            )
        if reduction is None:
            said.append(
                "The images were taken as stored: add --reduction FILE.py:NAME to confirm that "
                "your reduction makes them"
            )
        return ". ".join(said)


@contextmanager
def _as_invalid(place: str) -> Iterator[None]:
    """What is wrong with the folder's own files fails the check, unless they were not read."""
    try:
        yield
    except (UnknownFormatError, UnreadError):
        raise
    except InputError as error:
        raise InvalidError(f"{place}{error}") from None


def _described(manifest: dict[str, Any]) -> tuple[SourceProblem, Cell, Chosen | None]:
    name = "3-partition" if manifest["format"] == FORMATS[0] else field(manifest, "source", str)
    if "sources" not in manifest and name not in PROBLEMS:
        raise UnknownFormatError(f"this version has no source problem {quote(name)}")
    problem = own_problem(name, None) if "sources" in manifest else PROBLEMS[name]
    bounds = problem.bounds({a.option: field(manifest, a.option, int) for a in problem.axes})
    plain = "this sweep stored no certificates; run it again with --certify"
    require(field(manifest, "certify", bool), plain)
    if not field(manifest, "built_in", bool):
        return problem, bounds, None
    if (reduction := field(manifest, "reduction", str)) not in problem.constructions:
        raise UnknownFormatError(f"this version has no built-in reduction {quote(reduction)}")
    return problem, bounds, Chosen(reduction, problem=problem)


def _stored_sources(
    problem: SourceProblem, bounds: Cell, manifest: dict[str, Any], store: Store
) -> Range:
    """List a user's sources from the store. They must be those that the run set out to check."""
    keys = store.sources_by_size(bounds[0])
    sources = Range.of_list(problem, bounds, {(size,): some for size, some in keys.items()})
    whole = sources.size and sources.digests() == field(manifest, "sources", dict)
    require(whole, f"a source is missing: the store does not hold just those of {MANIFEST}")
    return sources
