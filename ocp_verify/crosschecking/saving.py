"""Save a fault: the case as found and as shrunk, and the command that shows it again."""

import json
import os
import shlex
import shutil
from dataclasses import replace
from itertools import count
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
from ocp_verify.workers import janitor

_WORST_RATIO = "worst_ratio"
_REPLAY = "replay.sh"


class OutFolder:
    """The folder of a run's faults. A temporary one stays only if something is saved in it.

    A fault of an earlier run is never overwritten. If its place is needed, it is moved aside.
    """

    def __init__(self, given: Path | None) -> None:
        self._root = given or janitor.new_folder()
        self._is_temporary = given is None
        self._ours: set[Path] = set()
        self._moved: dict[Path, Path] = {}
        """For each folder of ours that took an earlier one's place, where that one is now."""
        with writing(self._root):
            self._root.mkdir(parents=True, exist_ok=True)

    def folder(self, name: str) -> Path:
        """Return this run's subfolder of that name, and create it if it is new."""
        folder = self._root / name
        if folder in self._ours:
            return folder
        with writing(folder):
            if _holds_a_case(folder) and name != _WORST_RATIO:
                self._moved[folder] = _move_aside(folder)
            folder.mkdir(exist_ok=True)
        self._ours.add(folder)
        janitor.forget(str(self._root))
        return folder

    def remove(self, name: str) -> None:
        self._ours.discard(self._root / name)
        shutil.rmtree(self._root / name, ignore_errors=True)

    def save_worst_case(self, trial: Trial) -> str:
        """Save the case on which a heuristic is furthest from the optimum, and return its file."""
        return str(_save_trial(self.folder(_WORST_RATIO), "original", trial))

    def earlier_faults(self) -> tuple[str, ...]:
        """List the folders of earlier runs. One whose fault this run has saved again is dropped."""
        for ours, earlier in self._moved.items():
            if _cases_in(ours) == _cases_in(earlier):
                shutil.rmtree(earlier, ignore_errors=True)
        others = set(self._root.iterdir()) - self._ours
        return tuple(sorted(str(folder) for folder in others if _holds_a_case(folder)))

    def close(self) -> None:
        if self._is_temporary and not self._ours:
            janitor.remove_folder(self._root)


def _holds_a_case(folder: Path) -> bool:
    return (folder / "original.answer").is_file()


def _cases_in(folder: Path) -> dict[str, bytes]:
    files = [path for path in folder.glob("*.*") if path.suffix in (*SUFFIXES.values(), ".stdout")]
    return {path.name: path.read_bytes() for path in files}


def _move_aside(folder: Path) -> Path:
    names = (folder.with_name(f"{folder.name}.earlier-{number}") for number in count(1))
    moved = folder.rename(next(name for name in names if not name.exists()))
    if (moved / _REPLAY).is_file():
        script = (moved / _REPLAY).read_bytes()
        old, new = (os.fsencode(path.absolute()) + b"/" for path in (folder, moved))
        (moved / _REPLAY).write_bytes(script.replace(old, new))
    return moved


def save(
    solver: SolverUnderTest, command: str | None, folder: Path, original: Trial, shrunk: Shrunk
) -> Fault:
    """Save a fault. `command` runs the solver, or is None if no copy of it shows the fault."""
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
        write_file(folder / _REPLAY, script)
    reason = verdict.reason
    if verdict.kind != kind:
        reason = f"once shrunk, {verdict.kind}: {reason}"
    edges, labels, _ = case.size
    return Fault(
        kind=kind,
        count=1,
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
    case_options: dict[str, Any],
) -> Fault:
    """Save a fault that did not recur in a new process. Only the whole run can show it again."""
    fault = save(solver, None, folder, trial, Shrunk(trial))
    with writing(folder):
        (folder / _REPLAY).unlink(missing_ok=True)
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
