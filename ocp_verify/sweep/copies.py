"""A cluster runs a copy of a user's code. Hold that copy, and the files it reads, to the original.

A copy can differ in ways that no inspection shows, so both are run on a sample of the sources.
That is evidence and no proof, so the summary lists the copy as taken on trust.
"""

import os
import sys
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from importlib.machinery import PathFinder
from random import Random
from typing import NamedTuple

from ocp_verify.model.errors import InputError
from ocp_verify.reductions.images import digest
from ocp_verify.shipping import reads
from ocp_verify.shipping.reads import FileRead, Reads, sha256_of
from ocp_verify.solving.answers import decide_here
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.backends import Backend, Settings
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.listing import Drawn, Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.workers import once

SAMPLE_SIZE = 20
SAMPLE_SECONDS = 10


class Behaviour(NamedTuple):
    """What the user's code makes of one source. Two honest runs may choose different witnesses."""

    answer: str
    image: str
    forward: bool | None
    backward: bool | None


class _Probe(NamedTuple):
    drawn: Drawn
    order: tuple[str, ...] | None = None
    """The covering that the original was given to map back."""


class _Probed(NamedTuple):
    source: str
    behaviour: Behaviour
    order: tuple[str, ...] | None
    reads: Reads


class Copy:
    """The plan as it is sent to a cluster, with what is known here of the original."""

    def __init__(self, plan: Plan) -> None:
        self._original = plan
        self.plan = replace(plan, reduction=plan.reduction.shipped())
        self.compared = 0
        self._sample: dict[Drawn, _Probed] = {}
        self._here: dict[str, FileRead] = {}
        self._accepted: dict[Reads, Reads] = {}

    @property
    def users_modules(self) -> frozenset[str]:
        return frozenset(file.name for file in self._here.values() if file.is_module)

    def run_original(
        self, sources: Range, here: Backend, timeout: float | None, seconds: float
    ) -> list[Reads]:
        """Run the user's own code on the sample, and return what it read."""
        deadline = time.monotonic() + min(seconds, SAMPLE_SECONDS)
        probe = once(partial(_probe, self._original, frozenset()))
        tasks = [_Probe(drawn) for drawn in _sample_of(sources)]
        settings = Settings(timeout, tuple(modules_of(self.plan.engines[0])))
        with closing(here.run(probe, tasks, settings, lambda: time.monotonic() > deadline)) as ends:
            for task, ended in ends:
                probed = ended.unless_bad_input().value
                if probed is not None:
                    self._sample[task.drawn] = probed
                    self._here.update({file.path: file for file in probed.reads.files})
        return [probed.reads for probed in self._sample.values()]

    def compare(self, cluster: Backend, timeout: float | None, stop: Callable[[], bool]) -> None:
        """Run the copy on the same sample, and refuse it at the first difference."""
        probe = once(partial(_probe, self.plan, self.users_modules))
        tasks = [_Probe(drawn, probed.order) for drawn, probed in self._sample.items()]
        with closing(cluster.run(probe, tasks, Settings(timeout, ()), stop)) as ends:
            for task, ended in ends:
                theirs = ended.unless_bad_input().value
                if theirs is not None:
                    self.as_read_here(theirs.reads)
                    _require_alike(self._sample[task.drawn], theirs)
                    self.compared += 1

    def as_read_here(self, theirs: Reads) -> Reads:
        """Find our own file for each that a worker read. Refuse the worker if one differs."""
        if theirs not in self._accepted:
            if theirs.skips_asserts:
                raise InputError(
                    "a worker of the cluster runs with Python's -O, or PYTHONOPTIMIZE, so it would "
                    "skip the asserts in your code; start it without"
                )
            if theirs.has_more_files:
                raise InputError(
                    f"your code reads more than {reads.MAX_FILES:,} files, which are too many to "
                    "compare with those of the cluster; run it without --scheduler"
                )
            self._accepted[theirs] = theirs._replace(files=tuple(map(self._twin, theirs.files)))
        return self._accepted[theirs]

    def _twin(self, theirs: FileRead) -> FileRead:
        candidates = self._paths_here(theirs)
        for path in candidates:
            known = self._here.get(path)
            if theirs.sha256 == (known.sha256 if known else sha256_of(path)):
                return theirs._replace(path=path)
        ours = candidates[0] if candidates else f"the module {theirs.name}, which is not here"
        raise InputError(
            f"a worker of the cluster reads {theirs.path}, which differs from {ours}; "
            "give every worker the same files"
        )

    def _paths_here(self, theirs: FileRead) -> list[str]:
        """Prefer what the original was seen to read. Otherwise look where it would look."""
        seen = [file for file in self._here.values() if file.is_module == theirs.is_module]
        paths = [file.path for file in seen if file.name == theirs.name]
        if paths:
            return paths
        if theirs.is_module:
            given = [os.path.dirname(code.path) for code in self._original.user_code if code.path]
            return _module_file(theirs.name, [*reversed(given), *sys.path])
        name = os.path.basename(theirs.path)
        paths = [file.path for file in seen if os.path.basename(file.path) == name]
        return paths or [os.path.abspath(theirs.name)]


def _module_file(name: str, folders: list[str]) -> list[str]:
    """Find a module's file without running it, or any package above it."""
    origin = None
    for part in name.split("."):
        spec = PathFinder.find_spec(part, folders)
        if spec is None:
            return []
        origin = spec.origin
        folders = list(spec.submodule_search_locations or ())
    return [os.path.abspath(origin)] if origin else []


def _sample_of(sources: Range) -> list[Drawn]:
    """Draw evenly from the cells. The smallest come first, as the time may not do for all."""
    rng = Random(0)
    cells = [cell for cell, count in sources.sizes.items() if count]
    sample = {sources.draw(cells[0], rng): None}
    for _ in range(10 * SAMPLE_SIZE):
        if len(sample) < SAMPLE_SIZE:
            sample[sources.draw(rng.choice(cells), rng)] = None
    return sorted(sample, key=lambda drawn: drawn.cell)


def _probe(plan: Plan, users_modules: frozenset[str], task: _Probe) -> _Probed:
    reads.start()
    case = Case(task.drawn.source(plan.problem), plan)
    forward = backward = None
    order = task.order
    if case.witness is not None and plan.reduction.forward:
        _, fault = case.witnesses.forward(case.witness, None)
        forward = fault is None
    if case.witness is not None and plan.reduction.backward:
        if order is None:
            order = decide_here(case.image, case.budget, plan.engines[0]).order
        if order is not None:
            backward = case.witnesses.backward(order) is None
    behaviour = Behaviour(case.kind, digest(case.image), forward, backward)
    return _Probed(str(case.source), behaviour, order, reads.so_far(users_modules))


def _require_alike(ours: _Probed, theirs: _Probed) -> None:
    functions = ("solve", "build", "forward", "backward")
    for function, one, other in zip(functions, ours.behaviour, theirs.behaviour, strict=True):
        if one != other:
            raise InputError(
                f"on {ours.source}, the copy of `{function}` on the cluster does not do what your "
                "own does. Give your code as FILE.py:NAME, and every worker the same files, "
                "libraries and environment; or run it without --scheduler"
            )
