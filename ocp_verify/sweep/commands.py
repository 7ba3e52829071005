"""Write the commands that repeat a sweep, or its checks on one source."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ocp_verify.reductions.protocol import Source, flag
from ocp_verify.shipping.code import UserCode, needs_a_fork
from ocp_verify.sweep.findings import Counterexample
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.seeds import hash_seeds

Places = Mapping[str, str]
"""For the path of a user's file, the path of a copy to name in its place."""


class _Object(str):
    """The name of a Python object, which no command line can give."""

    def __repr__(self) -> str:
        return f"<{self}>"


def repeat(plan: Plan, sources: Range, places: Places) -> str:
    """Write the command that repeats a whole run, from inside its folder."""
    which: dict[str, Any] = dict(sources.options)
    if sources.only:
        which["only"] = [source.arguments for source in sources.only]
    if which.get("min_size") == 1:
        del which["min_size"]
    if sources.shuffles != (0 if sources.only else plan.usual_shuffles):
        which["shuffles"] = sources.shuffles
    return _written({**_keywords(plan, which, places), "out": "repeat"})


def checking_commands(
    plan: Plan, manifest: Mapping[str, Any], folder: Path, places: Places
) -> list[str]:
    """Write the commands that confirm a sweep from the copies in its folder, run beside that."""
    name = folder.resolve().name
    name = f"./{name}" if name.startswith("-") else name
    commands = []
    checked = name
    if not plan.certify:
        repeated = str(manifest["command"])
        if needs_a_fork(plan.user_code):
            commands.append(f"# First, in Python in that folder: {repeated[:-1]}, certify=True)")
        else:
            commands.append(f"(cd {shlex.quote(name)} && {repeated} --certify)")
        checked = f"{name}/repeat"
    words = ["ocp-verify", "check", checked]
    copies = {path: f"{name}/{place}" for path, place in places.items()}
    for option, user in (("--source", plan.problem.user), ("--reduction", plan.reduction.user)):
        if user and user.path:
            words += [option, _named(user.name, user, copies)]
    return [*commands, shlex.join(words)]


def replay(plan: Plan, source: Source, places: Places | None = None) -> str:
    """Write the command that runs every check of a plan on one source."""
    return _written(_keywords(plan, {"only": [source.arguments]}, places or {}))


def dependable_replay(
    result: SweepResult, found: Counterexample, places: Places | None = None
) -> str | None:
    """Write the command that reproduces a counterexample, or None if it would probably pass."""
    if result.is_erratic and not found.recurs:
        return None
    command = replay(result.plan, found.source, places)
    seed, _ = hash_seeds()
    if result.unstable and seed != 0 and not needs_a_fork(result.plan.user_code):
        return f"PYTHONHASHSEED={seed} {command}"
    return command


def with_replays(result: SweepResult) -> SweepResult:
    """Return the result with a replay command for each of its counterexamples."""
    listed = []
    for found in result.counterexamples:
        listed.append(replace(found, replay=dependable_replay(result, found)))
    return replace(result, counterexamples=tuple(listed))


def _keywords(plan: Plan, which: Mapping[str, Any], places: Places) -> dict[str, Any]:
    options = plan.changed_options
    return {
        "source": _named(plan.problem.name, plan.problem.user, places),
        "reduction": _named(plan.reduction.name, plan.reduction.user, places),
        **which,
        "engine": ",".join(options.pop("engines")),
        **options,
    }


def _named(name: str, user: UserCode | None, places: Places) -> str:
    if user is None:
        return name
    if user.path is None:
        return _Object(name)
    function = user.name.rpartition(":")[2]
    return f"{places.get(user.path, user.path)}:{function}"


def _written(keywords: Mapping[str, Any]) -> str:
    """Write a command line or, if the sweep was given objects, a call in Python."""
    if any(isinstance(value, _Object) for value in keywords.values()):
        arguments = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
        return f"ocp_verify.verify({arguments})"
    words = ["ocp-verify", "verify"]
    for name, value in keywords.items():
        if value is True:
            words.append(flag(name))
        elif isinstance(value, list):
            for entry in value:
                words += [flag(name), repr(entry)]
        else:
            words += [flag(name), str(value)]
    return shlex.join(words)
