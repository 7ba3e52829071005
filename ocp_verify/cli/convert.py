"""Commands that write an instance in some form."""

from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    Budget,
    Encoding,
    File,
    Header,
    Json,
    Output,
    Reduction,
    Source,
    Timeout,
    complain,
)


def reduce(
    items: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ITEM", help="The 3m items, from which B is computed; or sets, as in 0,1,2."
        ),
    ] = None,
    file: Annotated[
        str | None,
        typer.Option("--from", metavar="FILE", help="Read the source from this file, or from -."),
    ] = None,
    header: Header = None,
    source: Source = "3-partition",
    reduction: Reduction = None,
    k: Annotated[
        int | None,
        typer.Option("--k", "-k", metavar="K", help="For set-cover: how many sets may be used."),
    ] = None,
    elements: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many elements there are, if some are in no set."),
    ] = None,
    t: Annotated[
        int,
        typer.Option(
            "--t", "-t", metavar="T", help="For the paper's reduction: a closing token's weight."
        ),
    ] = 1,
    output: Output = "-",
    encoding: Encoding = None,
    as_json: Json = True,
) -> None:
    """Print the reduction of a source instance as an instance file.

    \b
    Examples:
      ocp-verify reduce 4 4 4 4 5 6 6 6 6 -o hard.json
      ocp-verify reduce --source set-cover --k 2 0,1 1,2 3
      ocp-verify reduce --source exact-cover --from triples.txt
    """
    image = api.reduce_written(
        source,
        items or (),
        file,
        encoding=encoding,
        k=k,
        elements=elements,
        t=t,
        reduction=reduction,
        announce=complain,
        header=header,
    )
    api.export(image, output, to="json")


def export(
    file: File,
    to: Annotated[
        str, typer.Option(metavar="FORMAT", help="Required: dimacs, opb, smtlib or json.")
    ],
    budget: Budget = None,
    output: Output = "-",
    simplify: Annotated[
        bool, typer.Option("--simplify", help="Export only what simplification leaves.")
    ] = False,
    timeout: Timeout = None,
    encoding: Encoding = None,
) -> None:
    """Write the question for another solver.

    \b
    Example:
      ocp-verify export cases/testB.json --to dimacs --budget 291 -o testB.cnf
    """
    instance = api.load(file, encoding=encoding)
    origin = Path(api.display_name(file)).name
    try:
        with api.errors_prefixed_with(file):
            api.export(
                instance,
                output,
                to=to,
                budget=budget,
                simplify=simplify,
                timeout=timeout,
                origin=origin,
            )
    except api.TooLargeError as error:
        if simplify:
            raise
        advice = "--simplify exports only what simplification leaves"
        raise api.LimitError(f"{error}; {advice}") from None
