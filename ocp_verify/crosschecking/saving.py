"""Save a fault: the case as found and as shrunk, and the command that shows it again."""

import json
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from ocp_verify.crosschecking.cases import SUFFIXES
from ocp_verify.crosschecking.launch import Limits
from ocp_verify.crosschecking.results import Fault
from ocp_verify.crosschecking.shrink import Shrunk
from ocp_verify.crosschecking.trials import SolverUnderTest, Trial
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import write_file, writing
from ocp_verify.model.costs import exact_or_none
from ocp_verify.solving.export import FORMULAS


def save(
    solver: SolverUnderTest,
    command: str | None,
    folder: Path,
    original: Trial,
    shrunk: Shrunk,
    count: int,
) -> Fault:
    """Save a fault. `command` runs the solver, or is None if no copy of it shows the fault."""
    with writing(folder):
        folder.mkdir(exist_ok=True)
    case = shrunk.trial.case
    verdict = shrunk.trial.verdict
    kind = original.verdict.kind
    first = _save_trial(folder, "original", original)
    file = _save_trial(folder, "shrunk", shrunk.trial)
    options = {"format": case.format, **_options(solver)}
    if command is None:
        keywords = "".join(f", {name}={value!r}" for name, value in options.items())
        replay = f"ocp_verify.crosscheck(<your function>, {str(file.absolute())!r}{keywords})"
    else:
        replay = _command_line(command, options, [str(file.absolute())])
        script = f"#!/bin/sh\ncd {shlex.quote(str(Path.cwd()))} && {replay}\n"
        write_file(folder / "replay.sh", script)
    reason = verdict.reason
    if verdict.kind != kind:
        reason = f"once shrunk, {verdict.kind}: {reason}"
    edges, labels, _ = case.size
    return Fault(
        kind=kind,
        count=count,
        reason=reason,
        origin=original.case.origin,
        file=str(file),
        original=str(first),
        edges=edges,
        labels=labels,
        replay=replay,
        minimal=shrunk.minimal,
        cause=shrunk.cause,
    )


def save_erratic(
    solver: SolverUnderTest,
    command: str | None,
    folder: Path,
    trial: Trial,
    count: int,
    case_options: dict[str, Any],
) -> Fault:
    """Save a fault that did not recur in a new process. Only the whole run can show it again."""
    fault = save(solver, None, folder, trial, Shrunk(trial), count)
    with writing(folder):
        (folder / "replay.sh").unlink(missing_ok=True)
    options = {**case_options, **_options(solver)}
    files = case_options.get("files", [])
    if command is not None and all(isinstance(file, str) for file in files):
        options.pop("files", None)
        replay = _command_line(command, options, files)
    else:
        keywords = "".join(f", {name}={value!r}" for name, value in options.items())
        given = "<your function>" if command is None else repr(command)
        replay = f"ocp_verify.crosscheck({given}{keywords})"
    cause = (
        "the fault did not recur when this case ran alone in a new process, so it depends on "
        "chance or on earlier calls. The replay repeats the whole run"
    )
    return replace(fault, replay=replay, cause=cause, minimal=False, recurs=False)


def save_worst_case(out: Path, trial: Trial) -> str:
    """Save the case on which a heuristic is furthest from the optimum, and return its file."""
    folder = out / "worst_ratio"
    with writing(folder):
        folder.mkdir(exist_ok=True)
    return str(_save_trial(folder, "original", trial))


def _options(solver: SolverUnderTest) -> dict[str, object]:
    """Give the keywords of `crosscheck` that are not at their default."""
    limits = solver.limits
    patterns = solver.patterns
    changed: dict[str, object] = {}
    for name, value, default in (
        ("cost_pattern", patterns.cost and patterns.cost.pattern, None),
        ("order_pattern", patterns.order and patterns.order.pattern, None),
        ("timeout", limits.seconds, Limits.seconds),
        ("memory", limits.memory_mib, Limits.memory_mib),
        ("max_output", limits.output_mib, Limits.output_mib),
        ("heuristic", bool(solver.heuristic), False),
        ("decide", bool(solver.decide), False),
        ("allow_unknown", bool(solver.allow_unknown), False),
    ):
        if value != default:
            changed[name] = value
    return changed


def _command_line(command: str, options: dict[str, object], files: list[str]) -> str:
    words = ["ocp-verify", "crosscheck", "--solver", command]
    for name, value in options.items():
        words.append(f"--{name.replace('_', '-')}")
        if value is not True:
            words.append(str(value))
    return shlex.join([*words, *files])


def _save_trial(folder: Path, stem: str, trial: Trial) -> Path:
    """Write the input, what the solver printed and the right answer. Return the instance file."""
    case = trial.case
    exact = case.exact
    path = folder / f"{stem}{SUFFIXES[case.format]}"
    write_file(path, case.text)
    if case.format in FORMULAS:
        path = path.with_suffix(".json")
        write_file(path, instance_json.dumps(case.instance))
    write_file(folder / f"{stem}.stdout", trial.run.stdout)
    write_file(folder / f"{stem}.stderr", trial.run.stderr)
    if exact:
        answer = {"status": exact.status, "cost": exact_or_none(exact.cost), "order": exact.order}
        write_file(folder / f"{stem}.answer", json.dumps(answer) + "\n")
    return path
