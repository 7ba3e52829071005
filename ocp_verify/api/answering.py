"""`decide` and `solve`, on instances and on files."""

import time
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ocp_verify.certificates import layout
from ocp_verify.certificates.locks import locked
from ocp_verify.formats.files import PathLike, errors_prefixed_with, format_suffix, write_output
from ocp_verify.formats.loading import instance_files, load, read, text_for
from ocp_verify.model.errors import InputError, SetupError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import seconds
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.run import budget_of, run_decide, run_solve

Answer = TypeVar("Answer", Decision, Solution)


def given_instance(instance: object, budget: int | str | None = None) -> Instance:
    """Return the instance, under `budget` if there is one and else under its own."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {quote(instance)}; `load` reads a file")
    return instance if budget is None else instance.with_budget(budget)


def decide(
    instance: Instance,
    *,
    budget: int | str | None = None,
    engine: str = "auto",
    raw: bool = False,
    timeout: float | None = None,
    certificate: PathLike | None = None,
    announce: Callable[[str], None] | None = None,
) -> Decision:
    """Decide whether a covering costs at most `budget`, which defaults to the instance's own.

    `engine` is "auto", "sat", "smt", "dp" or "lp", and `raw` turns its shortcuts off. `timeout` is
    a hard limit in seconds. `certificate` names a folder in which to write a proof of the answer.
    `announce` is called with a note when the work on that certificate begins.

    Returns a `Decision`. After a time-out or a crash, its answer is "unknown". Raises `InputError`
    for a bad argument or a missing budget, and `LimitError` if the disk is full.
    """
    instance = given_instance(instance, budget)
    if certificate is not None and raw and engine == "sat":
        from ocp_verify.certificates.attach import decide_and_attach

        timeout = seconds(timeout)
        with locked(certificate):
            layout.prepare(certificate)
            return decide_and_attach(instance, certificate, timeout)
    return _answer(run_decide, instance, engine, raw, timeout, certificate, announce)


def solve(
    instance: Instance,
    *,
    engine: str = "auto",
    raw: bool = False,
    timeout: float | None = None,
    certificate: PathLike | None = None,
    progress: Callable[[Solution], None] | None = None,
    announce: Callable[[str], None] | None = None,
) -> Solution:
    """Find the cheapest covering, whatever the instance's budget.

    The options are those of `decide`, and `engine` can also be a heuristic: "greedy",
    "paper-greedy" or "sbbu". `progress` is called with the best covering and bound whenever one of
    them improves.

    Returns a `Solution`. After a time-out or a crash, it has the best covering and bound so far,
    and the reason. Raises `InputError` for a bad argument, and `LimitError` if the disk is full.
    """
    run = partial(run_solve, progress=progress)
    return _answer(run, given_instance(instance), engine, raw, timeout, certificate, announce)


def _answer(
    run: Callable[..., Answer],
    instance: Instance,
    engine: str,
    raw: bool,
    timeout: float | None,
    certificate: PathLike | None,
    announce: Callable[[str], None] | None,
) -> Answer:
    timeout = seconds(timeout)
    if certificate is None:
        return run(instance, engine, raw=raw, timeout=timeout)
    from ocp_verify.certificates.attach import attach

    with locked(certificate):
        layout.prepare(certificate)
        began = time.monotonic()
        answer = run(instance, engine, raw=raw, timeout=timeout)
        spent = time.monotonic() - began
        if announce:
            announce("making the certificate")
        return attach(instance, answer, certificate, raw=raw, timeout=timeout, spent=spent)


def decide_file(
    file: str, budget: str | None, encoding: str | None, certificate: Path | None, **options: Any
) -> tuple[Instance, Decision]:
    with locked(certificate):
        if certificate:  # first, so that a bad file cannot leave an earlier certificate standing
            layout.prepare(certificate)
        instance = given_instance(load(file, encoding=encoding), budget)
        with errors_prefixed_with(file):
            budget_of(instance)
        return instance, decide(instance, certificate=certificate, **options)


@dataclass(frozen=True)
class Solved:
    """The result for one of several files. `finished` is False if a limit was reached."""

    file: str
    instance: Instance
    solution: Solution
    baselines: Mapping[str, Solution]
    finished: bool
    interrupted: bool


def files_to_solve(paths: Sequence[str], certificate: Path | None) -> list[str]:
    """List the files to solve, with each folder replaced by its instance files."""
    try:
        return [file for path in paths for file in instance_files(path)]
    except InputError:
        if certificate:  # so that an earlier run's certificates cannot pass for this one's
            with locked(certificate):
                layout.prepare(certificate)
        raise


def solve_files(
    files: Sequence[str],
    *,
    encoding: str | None,
    certificate: Path | None,
    several: bool,
    output: str | None,
    compare: bool,
    progress: Callable[[Solution], None],
    **options: Any,
) -> Generator[Solved | InputError, None, None]:
    """Solve each file. A bad one is yielded as its error, so that the others are still solved.

    With `several`, each certificate gets a subfolder. Ctrl-C ends the run with the best covering
    of the current file.
    """
    with locked(certificate):
        folders = [certificate] * len(files)
        if certificate and several:  # first, so that no file can go missing unseen
            folders = [*layout.prepare_several(certificate, files)]
        elif certificate:
            layout.prepare(certificate)
        for file, folder in zip(files, folders, strict=True):
            solved = _solve_file(file, folder, encoding, output, compare, progress, options)
            yield solved
            if isinstance(solved, Solved) and solved.interrupted:
                return


def _solve_file(
    file: str,
    folder: Path | None,
    encoding: str | None,
    output: str | None,
    compare: bool,
    progress: Callable[[Solution], None],
    options: Mapping[str, Any],
) -> Solved | InputError:
    try:
        loaded = read(file, encoding)
        if output and format_suffix(output) == ".nmr" and loaded.table is None:
            text_for(loaded.instance, output)  # which refuses now, before any time is spent
        with errors_prefixed_with(file):
            solution, interrupted = _until_interrupted(
                loaded.instance, progress, certificate=folder, **options
            )
    except SetupError:
        raise
    except InputError as error:
        return error
    if output and solution.order is not None:
        write_output(output, loaded.reordered(solution.order, output))
    baselines = {}
    if compare and not interrupted:
        baselines = solve_by_heuristics(loaded.instance, options["timeout"])
    lacks_its_certificate = folder is not None and solution.certificate is None
    finished = not solution.stopped and not lacks_its_certificate
    return Solved(file, loaded.instance, solution, baselines, finished, interrupted)


def solve_by_heuristics(instance: Instance, timeout: float | None) -> dict[str, Solution]:
    found = {"greedy": solve(instance, engine="greedy", timeout=timeout)}
    if not all(instance.graph.required):  # otherwise the two are the same
        found["paper-greedy"] = solve(instance, engine="paper-greedy", timeout=timeout)
    if instance.graph.intervals is not None:
        found["sbbu"] = solve(instance, engine="sbbu", timeout=timeout)
    return found


def _until_interrupted(
    instance: Instance, progress: Callable[[Solution], None], **options: Any
) -> tuple[Solution, bool]:
    best = Solution("unknown")

    def note(solution: Solution) -> None:
        nonlocal best
        best = solution
        progress(solution)

    try:
        return solve(instance, progress=note, **options), False
    except KeyboardInterrupt:
        return Solution(best.status, best.cost, best.lower_bound, best.order, "interrupted"), True
