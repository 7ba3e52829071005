"""The functions that the package exports."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path

from ocp_verify.certificates import layout
from ocp_verify.certificates.attach import Answer, attach
from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import UserFunction, choose
from ocp_verify.reductions.three_partition.phi import phi
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.registry import EXACT, check_engine
from ocp_verify.solving.run import run_decide, run_solve
from ocp_verify.sweep.results import Plan, SweepResult
from ocp_verify.sweep.run import Progress, sweep


def reduce(source: ThreePartition | Iterable[int], *, t: int = 1) -> Instance:
    """Build the paper's Φ(A, B), from a 3-Partition instance or just its items."""
    return phi(source if isinstance(source, ThreePartition) else ThreePartition(source), t)


def decide(
    instance: Instance,
    *,
    budget: int | str | None = None,
    engine: str = "auto",
    raw: bool = False,
    timeout: float | None = None,
    certificate: PathLike | None = None,
) -> Decision:
    """Decide whether a covering costs at most `budget`, which defaults to the instance's own.

    A time-out or a crash gives the answer "unknown", with the reason.
    """
    _check_instance(instance)
    if budget is not None:
        instance = instance.with_budget(budget)
    return _answer(run_decide, instance, engine, raw, timeout, certificate)


def solve(
    instance: Instance,
    *,
    engine: str = "auto",
    raw: bool = False,
    timeout: float | None = None,
    certificate: PathLike | None = None,
) -> Solution:
    """Find the cheapest covering, whatever the instance's budget.

    A time-out or a crash gives the best covering and bound so far, with the reason.
    """
    _check_instance(instance)
    return _answer(run_solve, instance, engine, raw, timeout, certificate)


def _answer(
    run: Callable[..., Answer],
    instance: Instance,
    engine: str,
    raw: bool,
    timeout: float | None,
    certificate: PathLike | None,
) -> Answer:
    if certificate is not None:
        layout.prepare(certificate)
    began = time.monotonic()
    answer = run(instance, engine, raw=raw, timeout=timeout)
    if certificate is None:
        return answer
    left = None if timeout is None else timeout - (time.monotonic() - began)
    return attach(instance, answer, certificate, raw=raw, time_left=left)


def verify(
    *,
    max_m: int = 3,
    max_b: int = 20,
    engine: str | Iterable[str] = "sat,smt",
    raw: bool = False,
    reduction: str | UserFunction = "paper",
    lemmas: bool = False,
    certify: bool = False,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Check the reduction on every 3-Partition instance with m and B up to the bounds.

    `reduction` is a built-in name, "FILE.py:FUNCTION" or a function. With `out`, results are
    stored and reused. `timeout` is for each instance and `max_time` for the whole run.
    `progress` is called with the counts after each instance.
    """
    if certify and out is None:
        raise InputError("--certify needs a folder for the certificates; give one with --out")
    plan = Plan(_engine_names(engine), choose(reduction), raw, lemmas, certify)

    def publish(result: SweepResult) -> None:
        from ocp_verify.report.page import write_report

        write_report(result, Path(out or ""))

    return sweep(
        plan,
        max_m,
        max_b,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        max_time=max_time,
        out=None if out is None else Path(out),
        progress=progress,
        publish=publish,
    )


def _engine_names(engine: str | Iterable[str]) -> tuple[str, ...]:
    names = [name.strip() for name in engine.split(",")] if isinstance(engine, str) else [*engine]
    for name in names or [""]:
        check_engine(name, EXACT)
    return tuple(name for name in EXACT if name in names)


def _check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {quote(instance)}; `load` reads a file")
