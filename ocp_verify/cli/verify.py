"""The `verify` command."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    Exit,
    Jobs,
    Json,
    Raw,
    Reduction,
    Source,
    Timeout,
    complain,
    leave,
    leave_check,
    leave_interrupted,
    progress_bar,
    say,
    say_json,
    signals_as_ctrl_c,
)
from ocp_verify.report import sweep_text
from ocp_verify.report.tables import plural, printable


def verify(
    source: Source = "3-partition",
    max_m: Annotated[
        int | None,
        typer.Option(metavar="M", help="For 3-partition: the most triplets. Default: 3."),
    ] = None,
    max_b: Annotated[
        int | None, typer.Option(metavar="B", help="For 3-partition: the largest B. Default: 20.")
    ] = None,
    max_elements: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The most elements. Default: 9 for exact-cover, 4 for set-cover."
        ),
    ] = None,
    max_sets: Annotated[
        int | None,
        typer.Option(
            metavar="K", help="The most sets. Default: 5 for exact-cover, 4 for set-cover."
        ),
    ] = None,
    max_size: Annotated[
        int | None, typer.Option(metavar="N", help="For your own problem: the largest size.")
    ] = None,
    min_size: Annotated[
        int | None,
        typer.Option(metavar="N", help="For your own problem: the first size. Default: 1."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SOURCE",
            help="In place of a range, this source, such as '((4, 5, 6), 15)'. May be repeated.",
        ),
    ] = None,
    engine: Annotated[
        str, typer.Option(metavar="NAMES", help="Any of sat, smt, dp and lp, with commas.")
    ] = "sat,smt",
    raw: Raw = False,
    reduction: Reduction = None,
    coverings: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Test the backward map on up to N coverings of each yes-instance."
        ),
    ] = None,
    shuffles: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Also check N other orders of each source. "
            "Default: 3 for your own reduction on a range of a built-in problem, and otherwise 0.",
        ),
    ] = None,
    lemmas: Annotated[
        bool, typer.Option("--lemmas", help="Also search for a violation of the paper's lemmas.")
    ] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Have the checker confirm every answer.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Store the results and a report here, and resume from them."
        ),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    timeout: Timeout = None,
    max_time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="A hard limit for the whole run.")
    ] = None,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first counterexample.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check a reduction on every source instance in a range.

    \b
    Examples:
      ocp-verify verify --max-m 3 --max-b 24 --engine sat
      ocp-verify verify --source exact-cover --max-elements 9 --max-sets 4
      ocp-verify verify --source cases/vertex_cover.py:problem --max-size 3 \\
          --reduction cases/vertex_cover.py:reduction --certify --out evidence
    """
    bounds: dict[str, Any] = {
        "max_m": max_m,
        "max_b": max_b,
        "max_elements": max_elements,
        "max_sets": max_sets,
        "max_size": max_size,
    }
    with api.errors_prefixed_with("--only"):
        sources = [api.read_tuple(text) for text in only] if only else None
    size = len(sources) if sources else api.sweep_size(source, **bounds)
    on_a_terminal = sys.stderr.isatty()
    signals: list[int] = []
    try:
        with signals_as_ctrl_c(signals), progress_bar(size) as show:
            line = _ProgressLine(show)
            result = api.verify(
                source=source,
                **bounds,
                min_size=min_size,
                only=sources,
                engine=engine,
                raw=raw,
                reduction=reduction,
                coverings=coverings,
                shuffles=shuffles,
                lemmas=lemmas,
                certify=certify,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
                timeout=timeout,
                max_time=max_time,
                fail_fast=fail_fast,
                progress=line.count if on_a_terminal else None,
                waiting=line.wait if on_a_terminal else None,
                announce=complain,
                log=None if on_a_terminal else complain,
            )
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, api.Interrupted):
            _show(interrupt.result, out, as_json=as_json)
        leave_interrupted(signals)
    except api.Aborted as error:
        complain(str(error))
        if error.result is not None:
            _show(error.result, out, as_json=as_json)
        leave(Exit.BAD_INPUT)
    _show(result, out, as_json=as_json)
    leave_check(failed=result.failed > 0, ok=result.ok)


class _ProgressLine:
    """The text beside the progress bar: the counterexamples, and the source that is slow."""

    def __init__(self, show: Callable[[int, str], None]) -> None:
        self._show = show
        self._counts = api.Counts()
        self._slow = ""

    def count(self, counts: api.Counts) -> None:
        self._counts = counts
        self.wait(self._slow)

    def wait(self, slow: str) -> None:
        self._slow = slow
        found = plural(self._counts.failed, "counterexample")
        self._show(self._counts.instances, printable(f"{found}; {slow}" if slow else found))


def _show(result: api.SweepResult, out: Path | None, *, as_json: bool) -> None:
    result = api.keep_counterexample(result)
    if as_json:
        say_json(sweep_text.as_json(result))
    else:
        say(sweep_text.summary(result, out))
