"""The folder of a sweep during a run: its lock, its manifest and its database."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from ocp_verify.certificates import layout
from ocp_verify.certificates.locks import locked
from ocp_verify.formats import instance_json
from ocp_verify.formats.certificate import field
from ocp_verify.formats.files import errors_prefixed_with, write_file, writing
from ocp_verify.model.errors import InputError, known_to_exist
from ocp_verify.reductions.protocol import Cell
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.sweep import commands
from ocp_verify.sweep.examining.second_build import SecondBuild
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.sweep.storage import legacy, owners
from ocp_verify.sweep.storage.database import Store
from ocp_verify.sweep.storage.evidence import Evidence
from ocp_verify.sweep.storage.names import DATABASE, FORMAT, FORMATS, MANIFEST, REPORT, source_name
from ocp_verify.sweep.storage.reuse import ReuseRules
from ocp_verify.sweep.storage.rows import Row

COMMIT_SECONDS = 0.1


class Folder:
    """A sweep folder, locked for one run."""

    def __init__(
        self, rules: ReuseRules, plan: Plan, sources: Range, store: Store, earlier: dict[str, Any]
    ) -> None:
        self.rules = rules
        self.evidence = Evidence(plan, rules.folder, rules.plan_key)
        self._plan = plan
        self._store = store
        self._is_new = store.is_empty()
        self._sources = sources
        self._unvisited_counterexamples: dict[str, Cell] = {}
        self._waiting: list[Row] = []
        self._due = 0.0
        self._earlier = earlier
        self._has_unconfirmed_rows = False
        self._intent = {
            "format": FORMAT,
            **_sources_entries(sources),
            **_plan_entries(plan),
            "key": rules.plan_key,
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "command": commands.repeat(plan, sources, self.evidence.places),
            "earlier_runs": _earlier_runs(earlier, rules),
            "owners": owners.with_this_run(plan, rules.plan_key, rules.folder, earlier),
        }
        if plan.reduction.user:
            self._intent["hash_seeds"] = _used_hash_seeds(plan)

    @classmethod
    @contextmanager
    def opened(cls, path: Path, plan: Plan, sources: Range) -> Iterator[Self]:
        with locked(path, "lock"):
            earlier = _earlier_manifest(path)
            plan_key = legacy.key_to_resume_under(plan, _plan_entries(plan), earlier)
            plan_key = owners.key_of_its_file(plan, plan_key, path, earlier)
            with closing(Store(path / DATABASE, plan_key)) as store:
                folder = cls(ReuseRules(path.absolute(), plan_key), plan, sources, store, earlier)
                folder.write_manifest(finished=False)
                _forget_other_sources(store, sources)
                folder._unvisited_counterexamples = store.counterexamples()
                try:
                    yield folder
                finally:
                    folder.commit(now=True)

    def write_manifest(self, *, finished: bool) -> None:
        """Write what this run sets out to do, and what it has read. There is no verdict in it.

        Until the run is `finished`, some rows may come from the code of an earlier run.
        """
        self.manifest = {**self._intent, **self.evidence.described()}
        if finished and self._has_unconfirmed_rows:
            finished = self._repeats_a_finished_run()
            if finished:  # the earlier run got further, so it may have read more files
                self.manifest["files"] = self._earlier["files"]
        self.manifest["finished"] = finished
        write_file(self.rules.folder / MANIFEST, json.dumps(self.manifest, indent=2) + "\n")

    def _repeats_a_finished_run(self) -> bool:
        """Tell whether the earlier run finished, with the same sources and the same code."""
        earlier = self._earlier
        if earlier.get("finished") is not True or not isinstance(earlier.get("files"), dict):
            return False
        now = json.loads(json.dumps(self.manifest))
        bounds = [axis.option for axis in self._plan.problem.axes]
        for name in ("key", "sources", "only", "shuffles", *bounds):
            if now.get(name) != earlier.get(name):
                return False
        return bool(now["files"].items() <= earlier["files"].items())

    def keep_stored_row(self) -> None:
        """Note that a source is undecided in this run, while the store has a decided row for it."""
        self._has_unconfirmed_rows = True

    def discard_counterexamples(self) -> None:
        """Delete the counterexamples without a certificate, so that they are checked again."""
        self.commit(now=True)
        self._store.forget_uncertified_failures()
        self._unvisited_counterexamples.clear()

    def count_other_counterexamples(self, *, is_complete: bool) -> int:
        """Count the stored counterexamples outside this run's range.

        A complete run has visited its whole range. For any other, go by the sizes.
        """
        cells = self._unvisited_counterexamples.values()
        if is_complete:
            return len(cells)
        return sum(not self._sources.spans(cell) for cell in cells)

    def get(self, sources: Sequence[str]) -> list[Row | None]:
        if self._is_new:
            return [None] * len(sources)
        if self._unvisited_counterexamples:
            for key in sources:
                self._unvisited_counterexamples.pop(key, None)
        return self._store.get(sources)

    def put(self, outcome: Outcome, *, is_rearranged: bool = False) -> None:
        self._waiting.append(Row.of(outcome, self.rules.plan_key, is_rearranged=is_rearranged))

    def commit(self, *, now: bool = False) -> None:
        if self._waiting and (now or time.monotonic() >= self._due):
            self._store.put(self._waiting, certify=self._plan.certify)
            self._waiting = []
            self._due = time.monotonic() + COMMIT_SECONDS


def _used_hash_seeds(plan: Plan) -> list[int | None]:
    """Give the seed of each build. A fork has the caller's seed, which Python does not reveal."""
    first, second = hash_seeds()
    second_build = known_to_exist(SecondBuild.of(plan, has_a_folder=True), "the second build")
    return [
        None if needs_a_fork(plan.user_code) else first,
        None if second_build.is_forked else second,
    ]


def _earlier_manifest(path: Path) -> dict[str, Any]:
    if (path / MANIFEST).exists():
        with errors_prefixed_with(path):
            return layout.read_manifest(path / MANIFEST, FORMATS)
    if (path / REPORT).exists():
        raise InputError(f"{path}: a sweep would replace {REPORT}; use a new folder")
    return {}


def _sources_entries(sources: Range) -> dict[str, Any]:
    entries: dict[str, Any] = {"source": sources.problem.name, **sources.options}
    if sources.only:
        entries["only"] = [source.arguments for source in sources.only]
    if sources.shuffles:
        entries["shuffles"] = sources.shuffles
    if not sources.problem.is_built_in:
        entries["sources"] = sources.digests()
    return entries


def _plan_entries(plan: Plan) -> dict[str, Any]:
    reduction = plan.reduction
    options = json.loads(json.dumps(plan.options))  # as they will be when they are read again
    return {"reduction": reduction.name, "built_in": reduction.user is None, **options}


def _earlier_runs(earlier: dict[str, Any], rules: ReuseRules) -> list[Any]:
    if earlier.get("key") != rules.plan_key:
        return []
    with errors_prefixed_with(rules.folder / MANIFEST):
        runs = field(earlier, "earlier_runs", list) if "earlier_runs" in earlier else []
    return [*runs, {name: earlier.get(name) for name in ("date", "versions")}]


def _forget_other_sources(store: Store, sources: Range) -> None:
    """Drop the rows of sources that a user's `instances` no longer gives at these sizes."""
    if sources.listed is None or sources.only:
        return
    wanted = {key for keys in sources.listed.values() for key in keys}
    stored = store.sources_by_size(sources.problem.axes[0].least, sources.bounds[0])
    store.forget([key for keys in stored.values() for key in keys if key not in wanted])


def with_saved_counterexamples(result: SweepResult, folder: Path, key: str) -> SweepResult:
    """Write the images of the explained counterexamples, in place of those of an earlier run."""
    ending = f"-{key[:8]}.json"
    with writing(folder):
        for stale in folder.glob(f"counterexample-*{ending}"):
            stale.unlink()
    for found in result.explained:
        if found.instance is not None:
            path = folder / f"counterexample-{source_name(found.source)}{ending}"
            write_file(path, instance_json.dumps(found.instance))
            result = result.with_counterexample(replace(found, file=str(path)))
    return result
