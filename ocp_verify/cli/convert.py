"""Commands that write an instance in some form."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    Budget,
    Encoding,
    File,
    Json,
    Output,
    Timeout,
)


def reduce(
    items: Annotated[list[str], typer.Argument(metavar="ITEM...", help="3m items; B is implied.")],
    t: Annotated[int, typer.Option("--t", "-t", metavar="T", help="A closing token's weight.")] = 1,
    output: Output = "-",
    as_json: Json = True,
) -> None:
    """Print the reduction of a 3-Partition instance as an instance file.

    \b
    Example:
      ocp-verify reduce 4 4 4 4 5 6 6 6 6 -o hard.json
    """
    words: list[Any] = " ".join(items).replace(",", " ").split()
    api.export(api.reduce(words, t=t), output, to="json")


def export(
    file: File,
    to: Annotated[str, typer.Option(metavar="FORMAT", help="dimacs, opb, smtlib or json.")],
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
    with api.naming(file):
        api.export(
            instance,
            output,
            to=to,
            budget=budget,
            simplify=simplify,
            timeout=timeout,
            origin=origin,
        )
