"""The folder of a sweep, format `ocp-sweep/2`.

Version 1 knew only 3-Partition, and kept each certificate as a folder. Those stay where they are.
"""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self

from ocp_verify.certificates import bundles, layout
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import naming, write_file, writing
from ocp_verify.model.errors import InputError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.sweep.results import Outcome, Plan, SweepResult
from ocp_verify.sweep.store import Store

FORMAT = "ocp-sweep/2"
FORMATS = ("ocp-sweep/1", FORMAT)
MANIFEST = "sweep.json"
DATABASE = "results.sqlite"
REPORT = "report.html"
CERTIFICATES = "certificates"


def key_of(plan: Plan) -> str:
    """Name a reduction with its options. Whatever is stored under one key is used for no other."""
    facts = [plan.reduction.identity, plan.engines, plan.raw, plan.lemmas, plan.certify]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def source_name(source: Source) -> str:
    """Name a source in a file name, as in m1-b3-1_1_1."""

    def text(value: object) -> str:
        if not isinstance(value, tuple):
            return str(value)
        return "_".join(".".join(map(str, p)) if isinstance(p, tuple) else str(p) for p in value)

    name = "-".join(k * isinstance(v, int) + text(v) for k, v in source.fields.items())
    return (
        name
        if len(name) < 200
        else f"{name[:160]}-{hashlib.sha256(name.encode()).hexdigest()[:32]}"
    )


def certificate_path(folder: Path, key: str, source: Source) -> Path:
    """Say where version 1 kept a certificate."""
    return folder / CERTIFICATES / key / source_name(source)


class Folder:
    """A sweep folder, locked for one run."""

    def __init__(self, path: Path, plan: Plan, store: Store) -> None:
        self._path, self._plan, self._store, self._key = path, plan, store, key_of(plan)

    @classmethod
    @contextmanager
    def opened(cls, path: Path, plan: Plan, bounds: Cell) -> Iterator[Self]:
        with _locked(path):
            if (path / MANIFEST).exists():
                with naming(path):
                    layout.read_manifest(path / MANIFEST, FORMATS)
            elif (path / REPORT).exists():
                raise InputError(f"{path}: a sweep would replace {REPORT}; use a new folder")
            with closing(Store(path / DATABASE, key_of(plan))) as store:
                write_file(path / MANIFEST, _manifest(plan, bounds))
                yield cls(path, plan, store)

    def get(self, source: Source) -> Outcome | None:
        """Return the stored outcome, unless a certificate that belongs with it is gone or cut."""
        if self._plan.certify and not self._has_certificate(source):
            return None
        return self._store.get(source)

    def _has_certificate(self, source: Source) -> bool:
        if (bundle := self._store.bundle(source)) is not None:
            return bundles.is_whole(bundle)
        return layout.looks_whole(certificate_path(self._path, self._key, source))

    def put(self, source: Source, outcome: Outcome | str) -> None:
        self._store.put(source, outcome)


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


def _manifest(plan: Plan, bounds: Cell) -> str:
    """Say what the latest run on a folder set out to do. It holds no verdict."""
    manifest = {
        "format": FORMAT,
        "source": plan.problem.name,
        **plan.problem.named(bounds),
        "reduction": plan.reduction.name,
        "built_in": not plan.reduction.is_users,
        "engines": plan.engines,
        "raw": plan.raw,
        "lemmas": plan.lemmas,
        "certify": plan.certify,
        "key": key_of(plan),
    }
    return json.dumps(manifest, indent=2) + "\n"


def with_saved_counterexample(result: SweepResult, folder: Path) -> SweepResult:
    """Write the reduced instance of the smallest counterexample, and note where."""
    if not result.counterexamples or (instance := result.counterexamples[0].instance) is None:
        return result
    smallest, *others = result.counterexamples
    name = f"{source_name(smallest.source)}-{key_of(result.plan)[:8]}"
    path = folder / f"counterexample-{name}.json"
    write_file(path, instance_json.dumps(instance))
    return replace(result, counterexamples=(replace(smallest, file=str(path)), *others))
