"""The `crosscheck` command."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ocp_verify import api
from ocp_verify.cli.common import (
    Encoding,
    Jobs,
    Json,
    complain,
    leave_check,
    leave_interrupted,
    logged,
    progress_bar,
    say,
    say_json,
    signals_as_ctrl_c,
)
from ocp_verify.report import crosscheck_text
from ocp_verify.report.tables import plural


def crosscheck(
    solver: Annotated[
        str,
        Option(
            metavar="COMMAND",
            help="Required: the command with {} for the file, or FILE.py:FUNCTION.",
        ),
    ],
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE", help="Instances to try. Default: generated cases."),
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="json, nmr, dimacs, opb or smtlib. Default: the file's own, or json.",
        ),
    ] = None,
    families: Annotated[
        list[str] | None,
        Option(
            "--family", "--families", metavar="NAMES", help=f"Any of {', '.join(api.FAMILIES)}."
        ),
    ] = None,
    count: Annotated[int, Option(metavar="N", help="How many cases to generate.")] = 200,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same cases.")] = 0,
    max_edges: Annotated[
        int | None,
        Option(metavar="N", help="The most edges in a case. Default: 8, and then larger ones."),
    ] = None,
    max_labels: Annotated[
        int | None,
        Option(metavar="N", help="The solver claims to handle N labels, so any crash is a fault."),
    ] = None,
    max_cost_bits: Annotated[
        int | None, Option(metavar="N", help="The solver claims to handle optima below 2^N.")
    ] = None,
    decide: Annotated[
        bool, Option("--decide", help="Give each case a budget, and ask yes or no.")
    ] = False,
    heuristic: Annotated[bool, Option("--heuristic", help="Accept suboptimal answers.")] = False,
    allow_unknown: Annotated[
        bool, Option("--allow-unknown", help="Pass although some answers are unknown.")
    ] = False,
    cost_pattern: Annotated[
        str | None,
        Option(metavar="REGEX", help="A regular expression whose group matches the cost."),
    ] = None,
    order_pattern: Annotated[
        str | None,
        Option(metavar="REGEX", help="A regular expression whose group matches the order."),
    ] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="A hard limit for each run.")] = 5,
    memory: Annotated[int, Option(metavar="MIB", help="The memory that a run may use.")] = 2048,
    max_output: Annotated[int, Option(metavar="MIB", help="How much a run may print.")] = 16,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where faults are saved. Default: a temporary folder."),
    ] = None,
    jobs: Jobs = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Test another solver against exact answers. Failing cases are shrunk.

    \b
    Examples:
      ocp-verify crosscheck --solver './my-solver {}'
      ocp-verify crosscheck --solver my_solver.py:solve
      ocp-verify crosscheck --solver 'cadical {}' --format dimacs
    """
    signals: list[int] = []
    total = None if files else count
    try:
        with signals_as_ctrl_c(signals), progress_bar(total) as show, logged() as log:

            def progress(done: int, note: str) -> None:
                show(done, note)
                log(f"{plural(done, 'case')}; {note}")

            report = api.crosscheck(
                solver,
                files or None,
                format=format,
                families=families or None,
                count=count,
                seed=seed,
                max_edges=max_edges,
                max_labels=max_labels,
                max_cost_bits=max_cost_bits,
                decide=decide,
                heuristic=heuristic,
                allow_unknown=allow_unknown,
                cost_pattern=cost_pattern,
                order_pattern=order_pattern,
                timeout=timeout,
                memory=memory,
                max_output=max_output,
                out=out,
                jobs=jobs,
                encoding=encoding,
                progress=progress,
                announce=complain,
            )
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, api.CrosscheckInterrupted):
            _show(interrupt.result, as_json=as_json)
        leave_interrupted(signals)
    _show(report, as_json=as_json)
    leave_check(failed=bool(report.faults), ok=report.ok)


def _show(report: api.CrosscheckResult, *, as_json: bool) -> None:
    if as_json:
        say_json(crosscheck_text.as_json(report))
    else:
        say(crosscheck_text.summary(report))
