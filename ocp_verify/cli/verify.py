"""The `verify` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    Jobs,
    Json,
    Raw,
    Reduction,
    Source,
    Timeout,
    complain,
    leave_check,
    progress_bar,
    say,
    say_json,
)
from ocp_verify.report import sweep_text


def verify(
    source: Source = "3-partition",
    max_m: Annotated[
        int | None,
        typer.Option(metavar="M", help="For 3-partition: the most triplets. Default: 3."),
    ] = None,
    max_b: Annotated[
        int | None, typer.Option(metavar="B", help="And the largest triplet sum. Default: 20.")
    ] = None,
    max_elements: Annotated[
        int | None, typer.Option(metavar="N", help="For exact-cover (default 9), set-cover (4).")
    ] = None,
    max_sets: Annotated[
        int | None, typer.Option(metavar="K", help="For exact-cover (default 5), set-cover (4).")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAMES", help="Any of sat, smt, dp.")] = "sat,smt",
    raw: Raw = False,
    reduction: Reduction = None,
    lemmas: Annotated[bool, typer.Option("--lemmas", help="Also try to break each lemma.")] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Write certificates to --out.")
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
    """
    bounds: dict[str, Any] = {
        "max_m": max_m,
        "max_b": max_b,
        "max_elements": max_elements,
        "max_sets": max_sets,
    }
    size, exact = api.sweep_size(source, **bounds)
    with progress_bar(size if exact else None) as show:

        def progress(counts: api.Counts) -> None:
            show(counts.instances, f"{counts.no_hard} hard no, {counts.failed} counterexamples")

        result = api.verify(
            source=source,
            **bounds,
            engine=engine,
            raw=raw,
            reduction=reduction,
            lemmas=lemmas,
            certify=certify,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            max_time=max_time,
            progress=progress,
            announce=complain,
        )
    result = api.keep_counterexample(result)
    if as_json:
        say_json(sweep_text.as_json(result))
    else:
        say(sweep_text.summary(result, out))
    leave_check(failed=result.failed > 0, ok=result.ok)
