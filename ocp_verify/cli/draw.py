"""The `draw` command."""

from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import Encoding, Exit, File, Timeout, complain, leave
from ocp_verify.formats.files import display_name, naming, write_file
from ocp_verify.formats.loading import load
from ocp_verify.model.errors import InputError
from ocp_verify.report.answers_text import solution_headline


def draw(
    file: File,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="PICTURE", help="A .svg or .png file.")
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
    format = output.suffix.lower().removeprefix(".")
    if format not in ("svg", "png"):
        raise InputError(f"{output}: the name of a picture must end in .svg or .png")
    instance = load(file, encoding=encoding)
    with naming(file):
        solution = api.solve(instance, engine=engine, timeout=timeout)
    from ocp_verify.report import pictures

    title = solution_headline(Path(display_name(file)).name, solution)
    write_file(output, pictures.draw(instance, solution.order or (), title, format))
    if solution.reason and solution.status != "infeasible":
        complain(f"{output} shows no proven optimum: {solution.reason}")
        leave(Exit.LIMIT)
