"""The `verify` command."""

import sys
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
    progress_bar,
    say,
    say_json,
)
from ocp_verify.report import sweep_text
from ocp_verify.report.tables import plural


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
    engine: Annotated[
        str, typer.Option(metavar="NAMES", help="Any of sat, smt and dp, with commas.")
    ] = "sat,smt",
    raw: Raw = False,
    reduction: Reduction = None,
    coverings: Annotated[
        int | None, typer.Option(metavar="N", help="On each yes, map back up to N coverings.")
    ] = None,
    lemmas: Annotated[
        bool, typer.Option("--lemmas", help="Also try to break each of the paper's lemmas.")
    ] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Have the checker confirm every answer.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Store results and a report here; resume from them."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    timeout: Timeout = None,
    max_time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="A hard limit for the whole run.")
    ] = None,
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
    try:
        with progress_bar(api.sweep_size(source, **bounds)) as show:

            def progress(counts: api.Counts) -> None:
                show(counts.instances, plural(counts.failed, "counterexample"))

            result = api.verify(
                source=source,
                **bounds,
                engine=engine,
                raw=raw,
                reduction=reduction,
                coverings=coverings,
                lemmas=lemmas,
                certify=certify,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
                timeout=timeout,
                max_time=max_time,
                progress=progress if sys.stderr.isatty() else None,
                announce=complain,
            )
    except api.Interrupted as stopped:
        if as_json:
            say_json({**sweep_text.as_json(stopped.result), "ok": False, "interrupted": True})
        else:
            say(sweep_text.interrupted(stopped.result, out))
        leave(Exit.INTERRUPTED)
    result = api.keep_counterexample(result)
    if as_json:
        say_json(sweep_text.as_json(result))
    else:
        say(sweep_text.summary(result, out))
    leave_check(failed=result.failed > 0, ok=result.ok)
