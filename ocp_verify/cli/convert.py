"""Commands that write an instance in some form."""

import re
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import Json, Output, emit
from ocp_verify.formats import instance_json
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError, quote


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
