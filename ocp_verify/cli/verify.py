"""The `verify` command."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.checks.sweep.folder import with_saved_counterexample
from ocp_verify.checks.sweep.results import Counts
from ocp_verify.cli.common import Jobs, Json, Raw, Timeout, leave_check, progress_bar, say, say_json
from ocp_verify.reduction.choice import BUILT_IN
from ocp_verify.reduction.enumeration import check_range, range_size
from ocp_verify.report import sweep_text


def verify(
    max_m: Annotated[int, typer.Option(metavar="M", help="The most triplets.")] = 3,
    max_b: Annotated[int, typer.Option(metavar="B", help="The largest triplet sum.")] = 20,
    engine: Annotated[str, typer.Option(metavar="NAMES", help="Any of sat, smt, dp.")] = "sat,smt",
    raw: Raw = False,
    reduction: Annotated[
        str, typer.Option(metavar="R", help=f"FILE.py:FUNCTION, or one of {', '.join(BUILT_IN)}.")
    ] = "paper",
    lemmas: Annotated[bool, typer.Option("--lemmas", help="Also try to break each lemma.")] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Write certificates to --out.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The sweep's folder.")] = None,
    jobs: Jobs = None,
    timeout: Timeout = None,
    as_json: Json = False,
) -> None:
    """Check the reduction on every 3-Partition instance in a range.

    \b
    Example:
      ocp-verify verify --max-m 3 --max-b 24 --engine sat
    """
    check_range(max_m, max_b)
    size, exact = range_size(max_m, max_b)
    with progress_bar(size if exact else None) as show:

        def progress(counts: Counts) -> None:
            show(counts.instances, f"{counts.no_hard} hard no, {counts.failed} counterexamples")

        result = api.verify(
            max_m=max_m,
            max_b=max_b,
            engine=engine,
            raw=raw,
            reduction=reduction,
            lemmas=lemmas,
            certify=certify,
            out=out,
            jobs=jobs,
            timeout=timeout,
            progress=progress,
        )
    if result.counterexamples and out is None:
        result = with_saved_counterexample(result, Path(tempfile.mkdtemp(prefix="ocp-verify-")))
    if as_json:
        say_json(sweep_text.as_json(result))
    else:
        say(sweep_text.summary(result))
    leave_check(failed=result.failed > 0, ok=result.ok)
