"""Commands that write an instance in some form."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import Budget, Encoding, File, Json, Output, emit, load_with_budget
from ocp_verify.formats import instance_json
from ocp_verify.formats.files import display_name, naming
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError, quote, suggest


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
    words = " ".join(items).replace(",", " ").split()
    for place, word in enumerate(words, 1):
        if not re.fullmatch("-?[0-9]+", word):
            raise InputError(f"item {place} is {quote(word)}; items are positive whole numbers")
    emit(instance_json.dumps(api.reduce(map(from_decimal, words), t=t)), output)


def export(
    file: File,
    to: Annotated[str, typer.Option(metavar="FORMAT", help="dimacs, opb, smtlib or json.")],
    budget: Budget = None,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Write the question for another solver.

    \b
    Example:
      ocp-verify export cases/testB.json --to dimacs --budget 291 -o testB.cnf
    """
    from ocp_verify.solving.export import FORMULAS

    if to not in (known := [*FORMULAS, "json"]):
        raise InputError(f"--to {quote(to)} is no format; {suggest(to, known)}")
    instance = load_with_budget(file, budget, encoding)
    with naming(file):
        origin = Path(display_name(file)).name
        text = instance_json.dumps(instance) if to == "json" else FORMULAS[to](instance, origin)
    emit(text, output)
