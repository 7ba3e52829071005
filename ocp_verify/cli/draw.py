"""The `draw` command."""

from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import Encoding, Exit, File, Timeout, complain, leave


def draw(
    file: File,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="PICTURE", help="Required: a .svg, .png or .pdf file."
        ),
    ],
    engine: Annotated[str, typer.Option(metavar="NAME", help="Any engine of solve.")] = "auto",
    timeout: Timeout = None,
    encoding: Encoding = None,
) -> None:
    """Draw an instance with its best order and each step's cost.

    \b
    Example:
      ocp-verify draw cases/testB.json -o testB.svg
    """
    instance = api.load(file, encoding=encoding)
    title = Path(api.display_name(file)).name
    solution = api.draw(instance, output, engine=engine, timeout=timeout, title=title)
    if solution.stopped:
        complain(f"{output} shows no proven optimum: {solution.reason}")
        leave(Exit.LIMIT)
