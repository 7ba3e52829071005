"""Split the lines of a table into cells, for `.nmr` files, sets and orders alike."""

import csv
import re
from collections.abc import Sequence

from ocp_verify.model.errors import InputError

QUOTED = r'"(?:[^"]|"")*+"'
"""Text in double quotes. As in CSV, a quote inside it is doubled."""
NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")

# A # begins no comment in a spreadsheet's error value, or at the end of a name such as C#.
_HASH = r"(?:(?<![A-Za-z])#|#(?! *(?:[,;|\t')\]}#]|\s*$|\s//)))(?!N/A|NAME\?|[A-Z/0]+!)"
_QUOTED_OR_COMMENT = re.compile(rf"({QUOTED})|^\s*[%!].*|^sep=.$|(?:^|\s)//.*|{_HASH}.*")
_ONE_CELL = re.compile(rf"\s*({QUOTED})[\s,;]*")


def without_comment(line: str) -> str:
    return _QUOTED_OR_COMMENT.sub(lambda match: match[1] or "", line)


def out_of_its_cell(line: str) -> str:
    """Remove the quotes that a spreadsheet puts around a whole row in one cell, as in "1,2"."""
    cell = _ONE_CELL.fullmatch(line)
    return cell[1][1:-1].replace('""', '"') if cell else line


def cells_of(line: str, separator: str, number: int) -> list[str]:
    """Split the line of that number, and remove the padding and the quotes of each cell.

    >>> cells_of('''"mill, old", 'a', a',''', ",", 1)
    ['mill, old', 'a', "a'", '']
    """
    if separator == " ":
        line = " ".join(line.split())  # also the spaces of other scripts, and the no-break one
    elif separator != "\t":
        line = line.replace("\t", " ")
    try:
        [cells] = csv.reader([line], delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None
    return [re.sub(r"^'(.*)'$", r"\1", cell.strip()) for cell in cells]


def are_column_names(cells: Sequence[str]) -> bool:
    """Tell the names of columns from a damaged row. pandas may name them 0, 1, 2."""
    is_counted = list(cells) == [str(column) for column in range(len(cells))]
    return any(cells) and all(cells) and (is_counted or not any(map(NUMBER.fullmatch, cells)))


def heads_row_numbers(header: Sequence[str]) -> bool:
    """Tell whether the first column has no name, as the row numbers of pandas and R have none."""
    names = list(header[1:])
    while names and names[-1] == "":  # a separator at the end of the line
        names.pop()
    return header[0] == "" and are_column_names(names)


def below_header(text: str, header: int | None) -> str:
    """Empty the first `header` lines, so that the others keep their numbers."""
    lines = text.split("\n")
    above = min(header or 0, len(lines))
    return "\n".join([""] * above + lines[above:])
