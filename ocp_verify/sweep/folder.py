"""The folder of a sweep, format `ocp-sweep/1`."""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self

from ocp_verify.certificates import layout
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import naming, write_file, writing
from ocp_verify.model.errors import InputError
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.results import Outcome, Plan, SweepResult
from ocp_verify.sweep.store import Store

FORMAT = "ocp-sweep/1"
MANIFEST = "sweep.json"
DATABASE = "results.sqlite"
REPORT = "report.html"
CERTIFICATES = "certificates"


def key_of(plan: Plan) -> str:
    """Name a reduction with its options. Whatever is stored under one key is used for no other."""
    facts = [plan.reduction.identity, plan.engines, plan.raw, plan.lemmas, plan.certify]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def source_name(source: ThreePartition) -> str:
    name = f"m{source.m}-b{source.b}-" + "_".join(map(str, source.items))
    return (
        name
        if len(name) < 200
        else f"{name[:160]}-{hashlib.sha256(name.encode()).hexdigest()[:32]}"
    )


def certificate_path(folder: Path, key: str, source: ThreePartition) -> Path:
    return folder / CERTIFICATES / key / source_name(source)


class Folder:
    """A sweep folder, locked for one run."""

    def __init__(self, path: Path, plan: Plan, store: Store) -> None:
        self._path, self._plan, self._store, self._key = path, plan, store, key_of(plan)

    @classmethod
    @contextmanager
    def opened(cls, path: Path, plan: Plan, max_m: int, max_b: int) -> Iterator[Self]:
        with _locked(path):
            if (path / MANIFEST).exists():
                with naming(path):
                    layout.read_manifest(path / MANIFEST, FORMAT)
            elif (path / REPORT).exists():
                raise InputError(f"{path}: a sweep would replace {REPORT}; use a new folder")
            with closing(Store(path / DATABASE, key_of(plan))) as store:
                write_file(path / MANIFEST, _manifest(plan, max_m, max_b))
                yield cls(path, plan, store)

    def get(self, source: ThreePartition) -> Outcome | None:
        """Return the stored outcome, unless a certificate that belongs with it is gone or cut."""
        place = certificate_path(self._path, self._key, source)
        if self._plan.certify and not layout.looks_whole(place):
            return None
        return self._store.get(source)

    def put(self, source: ThreePartition, outcome: Outcome | str) -> None:
        """Store the certificate first, so that a stored result always has a whole one."""
        if isinstance(outcome, Outcome) and outcome.certificate:
            self._store.put(source, "its certificate was being written")
            layout.store(certificate_path(self._path, self._key, source), outcome.certificate)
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


def _manifest(plan: Plan, max_m: int, max_b: int) -> str:
    """Say what the latest run on a folder set out to do. It holds no verdict."""
    manifest = {
        "format": FORMAT,
        "max_m": max_m,
        "max_b": max_b,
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
    name = f"{source_name(ThreePartition(smallest.items))}-{key_of(result.plan)[:8]}"
    path = folder / f"counterexample-{name}.json"
    write_file(path, instance_json.dumps(instance))
    return replace(result, counterexamples=(replace(smallest, file=str(path)), *others))
