"""The folder of a sweep, format `ocp-sweep/1`."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from ocp_verify.checks.certificates import layout
from ocp_verify.checks.sweep.results import Plan, SweepResult
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import write_file, writing
from ocp_verify.model.three_partition import ThreePartition

FORMAT = "ocp-sweep/1"
MANIFEST = "sweep.json"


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
    return folder / "certificates" / key / source_name(source)


def write_manifest(folder: Path, plan: Plan, max_m: int, max_b: int) -> None:
    """Say what the latest run on this folder set out to do. It holds no verdict."""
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
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if (folder / MANIFEST).exists():
        layout.read_manifest(folder / MANIFEST, FORMAT)  # refuse to replace what is not ours
    write_file(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def with_saved_counterexample(result: SweepResult, folder: Path) -> SweepResult:
    """Write the reduced instance of the smallest counterexample, and note where."""
    if not result.counterexamples or (instance := result.counterexamples[0].instance) is None:
        return result
    smallest, *others = result.counterexamples
    name = f"{source_name(ThreePartition(smallest.items))}-{key_of(result.plan)[:8]}"
    path = folder / f"counterexample-{name}.json"
    write_file(path, instance_json.dumps(instance))
    return replace(result, counterexamples=(replace(smallest, file=str(path)), *others))
