"""The folder of a sweep, format `ocp-sweep/3`.

Version 1 knew only 3-Partition, and kept each certificate as a folder. Those stay where they are.
"""

import fcntl
import hashlib
import json
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from ocp_verify.certificates import layout
from ocp_verify.formats import instance_json
from ocp_verify.formats.certificate import field
from ocp_verify.formats.files import naming, write_file, writing
from ocp_verify.model.errors import InputError
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep import evidence
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.results import Plan, SweepResult
from ocp_verify.sweep.rows import CLASSES, Row
from ocp_verify.sweep.store import Store

FORMAT = "ocp-sweep/3"
FORMATS = ("ocp-sweep/1", "ocp-sweep/2", FORMAT)
MANIFEST = "sweep.json"
DATABASE = "results.sqlite"
REPORT = "report.html"
CERTIFICATES = "certificates"

COMMIT_SECONDS = 0.1


def key_of(plan: Plan) -> str:
    """Name a reduction with its options. Whatever is stored under one key is used for no other."""
    facts = [plan.reduction.identity, plan.engines, plan.raw, plan.lemmas, plan.certify]
    facts += [plan.coverings] if plan.coverings else []
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def source_name(source: Source) -> str:
    """Name a source in a file name, as in m1-b3-1_1_1. A user's text never becomes part of one."""
    if "arguments" in source.fields:
        return f"size{source.cell[0]}-{hashlib.sha256(source.key.encode()).hexdigest()[:12]}"

    def text(value: object) -> str:
        if not isinstance(value, tuple):
            return str(value)
        return "_".join(".".join(map(str, p)) if isinstance(p, tuple) else str(p) for p in value)

    name = "-".join(k * isinstance(v, int) + text(v) for k, v in source.fields.items())
    if len(name) < 200:
        return name
    return f"{name[:160]}-{hashlib.sha256(name.encode()).hexdigest()[:32]}"


def certificate_path(folder: Path, key: str, source: Source) -> Path:
    """Say where version 1 kept a certificate."""
    return folder / CERTIFICATES / key / source_name(source)


class Folder:
    """A sweep folder, locked for one run."""

    def __init__(self, plan: Plan, store: Store, manifest: dict[str, Any]) -> None:
        self._plan, self._store, self.manifest = plan, store, manifest
        self._key, self._is_new = key_of(plan), store.is_empty()
        self._waiting: list[Row] = []
        self._due = 0.0

    @classmethod
    @contextmanager
    def opened(cls, path: Path, plan: Plan, sources: Range) -> Iterator[Self]:
        with _locked(path):
            earlier: dict[str, Any] = {}
            if (path / MANIFEST).exists():
                with naming(path):
                    earlier = layout.read_manifest(path / MANIFEST, FORMATS)
            elif (path / REPORT).exists():
                raise InputError(f"{path}: a sweep would replace {REPORT}; use a new folder")
            with closing(Store(path / DATABASE, key_of(plan))) as store:
                manifest = _manifest(plan, sources, path, earlier)
                if _was_filed_by_name(plan, earlier, manifest):
                    store.adopt(str(earlier.get("key")))
                write_file(path / MANIFEST, json.dumps(manifest, indent=2) + "\n")
                folder = cls(plan, store, manifest)
                try:
                    yield folder
                finally:
                    folder.commit(now=True)

    def get(self, sources: Sequence[str]) -> list[Row | None]:
        """Give the stored results that are decided, and as they were written."""
        if self._is_new:
            return [None] * len(sources)
        return [row if row and self._is_intact(row) else None for row in self._store.get(sources)]

    def _is_intact(self, row: Row) -> bool:
        return row.kind in CLASSES and (row.seal is None or row.seal == row.sealed(self._key).seal)

    def put(self, row: Row) -> None:
        self._waiting.append(row)

    def commit(self, *, now: bool = False) -> None:
        if self._waiting and (now or time.monotonic() >= self._due):
            self._store.put(self._waiting, certify=self._plan.certify)
            self._waiting, self._due = [], time.monotonic() + COMMIT_SECONDS


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops this lock when its holder ends, however that happens."""
    with writing(path):
        path.mkdir(parents=True, exist_ok=True)
        file = (path / "lock").open("a")
    with file:
        with writing(path):
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{path}: another run is using this folder; wait for it") from None
        yield


def _manifest(plan: Plan, sources: Range, path: Path, earlier: dict[str, Any]) -> dict[str, Any]:
    """Say what the latest run on a folder set out to do. It holds no verdict."""
    key, digests = key_of(plan), sources.digests()
    same = earlier if earlier.get("key") == key else {}
    with naming(path / MANIFEST):
        for size, digest in field(same, "sources", dict).items() if "sources" in same else ():
            if size in digests and digests[size] != digest:
                raise InputError(
                    f"`instances({size})` differs between runs: it gave other sources when this "
                    "folder was written. If you meant that, use a new folder"
                )
        before = [*field(same, "earlier_runs", list)] if "earlier_runs" in same else []
    before += [{name: same.get(name) for name in ("date", "versions")}] if same else []
    return {
        "format": FORMAT,
        "source": plan.problem.name,
        **plan.problem.named(sources.bounds),
        **({"sources": digests} if plan.problem.user else {}),
        "reduction": plan.reduction.name,
        "built_in": not plan.reduction.is_users,
        "engines": list(plan.engines),
        "raw": plan.raw,
        "lemmas": plan.lemmas,
        "certify": plan.certify,
        "coverings": plan.coverings,
        "key": key,
        **evidence.record(plan, sources.bounds, path, key),
        "earlier_runs": before,
    }


def _was_filed_by_name(plan: Plan, earlier: dict[str, Any], manifest: dict[str, Any]) -> bool:
    """Earlier versions filed a function under another key. Each image shows what still holds."""
    options = ("reduction", "built_in", "engines", "raw", "lemmas", "certify")
    return (
        earlier.get("format") != FORMAT
        and earlier.get("source", "3-partition") == manifest["source"]
        and all(earlier.get(option) == manifest[option] for option in options)
        and (user := plan.reduction.user) is not None
        and not (user.path or plan.reduction.own_maps or plan.problem.user)
    )


def with_saved_counterexample(result: SweepResult, folder: Path) -> SweepResult:
    """Write the reduced instance of the smallest counterexample, and note where."""
    if not result.counterexamples or (instance := result.counterexamples[0].instance) is None:
        return result
    smallest, *others = result.counterexamples
    name = f"{source_name(smallest.source)}-{key_of(result.plan)[:8]}"
    path = folder / f"counterexample-{name}.json"
    write_file(path, instance_json.dumps(instance))
    return replace(result, counterexamples=(replace(smallest, file=str(path)), *others))
