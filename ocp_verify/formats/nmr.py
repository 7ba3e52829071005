"""`.nmr` distance files. A row `i j ...` with j > i + 3 is an edge over the atoms i + 3 to j."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, dropwhile
from operator import not_

from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, LimitError, UnreadError, quote
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance

MAX_ATOM = 2_000_000
MAX_LINES = 5_000_000

# A spreadsheet's error value begins with # too, but it marks a damaged row, not a comment.
_COMMENT = re.compile(r"^\s*[%!].*|(?:^|\s)//.*|#(?!N/A|NAME\?|[A-Z/0]+!).*")
_SEPARATOR = re.compile(r"\s*+[^\s,;|]*+\s*+([,;|])")
_ATOM = re.compile(r"\+?0*([0-9]{1,20})(?:\.00?)?")
_QUOTED_WHOLE = re.compile(r'\s*"((?:[^"]|"")*+)"[\s,;]*')
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")

Pair = tuple[int, int]


@dataclass(frozen=True)
class Table:
    """The lines of a file, and for each data line, by its index, the atoms in ascending order."""

    lines: Sequence[str]
    rows: dict[int, Pair]
    numbered: bool = False
    """Whether each row begins with its own number or name, as R and pandas write them."""

    def data(self, index: int) -> str:
        """Give a row as another program should get it: as written, less its number and quotes."""
        line = self.lines[index]
        if self.numbered or _QUOTED_WHOLE.fullmatch(line):
            return " ".join(_fields(line, index)[self.numbered :])
        return line

    def ascending(self, index: int) -> str:
        """Give a row with its lower atom first."""
        fields = _fields(self.data(index), index)
        if _atom(fields, 0, index) == self.rows[index][0]:
            return self.data(index)
        return " ".join([fields[1], fields[0], *fields[2:]])


def edge_name(pair: Pair) -> str | None:
    """Name a pruning edge. Any other row has no name."""
    return f"{pair[0]}-{pair[1]}" if pair[1] > pair[0] + 3 else None


def parse(text: str) -> Table:
    """Read the rows. Titles may come before them, but no line among them is ever passed over."""
    if text.count("\n") > MAX_LINES:
        raise UnreadError(f"the file has more than {MAX_LINES:,} lines, which is the limit")
    lines = text.split("\n")
    rows: dict[int, Pair] = {}
    titles: dict[int, list[str]] = {}
    widths: dict[int, int] = {}
    numbered = False
    for index, line in enumerate(lines):
        if not any(fields := _fields(line, index)):
            continue
        if not rows:
            header = next(reversed(titles.values()), [])
            named = list(reversed([*dropwhile(not_, reversed(header))]))  # less any last separator
            unnamed = header[:1] == [""] and len(header) == len(fields) and _are_names(named[1:])
            if not unnamed and not _NUMBER.fullmatch(fields[0]):
                titles[index] = fields
                continue
            if numbered := unnamed or _has_row_numbers(header, lines, index):
                _check_columns(header[unnamed:], titles.popitem()[0])
        atoms = fields[numbered:]
        i, j = _atom(atoms, 0, index), _atom(atoms, 1, index)
        rows[index] = (i, j) if i < j else (j, i)
        widths[index] = len(fields)
    if not rows:
        found = next((f"line {i + 1} begins with {quote(f[0])}; " for i, f in titles.items()), "")
        raise InputError(f"{found}the file has no row that begins with two atom numbers")
    width = _common_width(lines, widths)
    for index, fields in titles.items():
        _check_title(fields, width, index)
    return Table(lines, rows, numbered)


def table_of(lines: Sequence[str]) -> Table:
    """Make a table of lines that are known to be rows, each beginning with its two atoms."""
    rows = {}
    for index, line in enumerate(lines):
        i, j = (_atom(_fields(line, index), column, index) for column in (0, 1))
        rows[index] = (min(i, j), max(i, j))
    return Table(lines, rows)


def _has_row_numbers(header: list[str], lines: Sequence[str], first: int) -> bool:
    """Tell whether the first column numbers the rows, and raise where the file does not say.

    It can only do so if no number repeats, and if the third column then holds atoms throughout.
    """
    width, names = len(_fields(lines[first], first)), [name.lower() for name in header]
    if width < 3 or (names[:2] == ["i", "j"] and len(names) == width):
        return False
    numbers: dict[str, None] = {}
    rising = 0
    for index in range(first, len(lines)):
        if any(fields := _fields(lines[index], index)):
            atoms = [match for text in fields[1:3] if (match := _ATOM.fullmatch(text))]
            if len(atoms) < 2 or fields[0] in numbers:
                return False
            numbers[fields[0]] = None
            rising += int(atoms[0][1]) < int(atoms[1][1])
    counted = len(numbers) > 1 and any(
        [*numbers] == [*map(str, range(start, start + len(numbers)))] for start in (0, 1)
    )
    quoted = bool(re.match(r'\s*"[^"]*"\s*[\s,;|]\s*\d', lines[first]))
    like_pairs = 2 * rising >= len(numbers)
    if len(names) == width - 1 and _are_names(names):
        if (
            quoted
            or (counted and like_pairs)
            or (names[:2] == ["i", "j"] and (counted or like_pairs))
        ):
            return True
        unclear = like_pairs
    else:
        unclear = quoted or (like_pairs and (counted or width == 9))
    if unclear and not {"i", "j"} <= set(names):
        raise InputError(
            f"line {first + 1}: the first column may number the rows, or it may be atom i; remove "
            "the row numbers or, if there are none, add a header that names each column, from i j"
        )
    return False


def _are_names(header: list[str]) -> bool:
    """Tell the names of columns from a damaged row. pandas numbers columns that have none."""
    counted = header == [str(column) for column in range(len(header))]
    return len(header) > 1 and all(header) and (counted or not any(map(_NUMBER.fullmatch, header)))


def _fields(line: str, index: int) -> list[str]:
    if '"' in line and (quoted := _QUOTED_WHOLE.fullmatch(line)):
        line = quoted[1].replace('""', '"')
    if "#" in line or "/" in line or "%" in line or "!" in line:
        line = _COMMENT.sub("", line)
    fields = line.split()
    if len(fields) > 1 and fields[0].isdigit() and fields[1].isdigit():
        return fields
    line = line.lstrip("\ufeff")
    if not (separator := _SEPARATOR.match(line)):
        return [field.strip("\"'") for field in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=separator[1], skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {index + 1}: {error}") from None
    return [cell.strip().strip("'") for cell in cells]


def _atom(fields: list[str], column: int, index: int) -> int:
    text = fields[column] if column < len(fields) else ""
    match = _ATOM.fullmatch(text)
    if match and 1 <= (atom := int(match[1])) <= MAX_ATOM:
        return atom
    problem = f"is {quote(text)}" if text else "is missing"
    raise InputError(
        f"line {index + 1}: atom {'ij'[column]} {problem}; a row begins with two whole numbers "
        f"from 1 to {MAX_ATOM:,}, and a comment begins with #"
    )


def _common_width(lines: Sequence[str], widths: dict[int, int]) -> int:
    """A row of another width may have lost or gained a field, so its atoms cannot be trusted."""
    [(width, _)] = Counter(widths.values()).most_common(1)
    for index, found in widths.items():
        if found < width or (found > width and any(_fields(lines[index], index)[width:])):
            raise InputError(
                f"line {index + 1}: this row has {plural(found, 'column')} "
                f"where the others have {width}, "
                "so it may be cut short or run together; repair it, or keep only i and j everywhere"
            )
    return width


def _check_title(fields: list[str], width: int, index: int) -> None:
    numbers = [bool(_NUMBER.fullmatch(field)) for field in fields[1:4]]
    begins_like_data = any(character.isdigit() for character in fields[0])
    if (len(fields) == width and any(numbers)) or (begins_like_data and any(numbers[:1])):
        _atom(fields, 0, index)
    if len(fields) == width:
        _check_columns(fields, index)


def _check_columns(header: list[str], index: int) -> None:
    names = [name.lower() for name in header]
    if {"i", "j"} <= set(names) and set(names[:2]) != {"i", "j"}:
        raise InputError(
            f"line {index + 1}: the header puts i and j after other columns; move them first"
        )


def instance_of(pairs: Iterable[Pair]) -> Instance:
    """Build the instance: the covered atoms, each required and of weight 1."""
    edges = {name: pair for pair in pairs if (name := edge_name(pair))}
    change = [0] * (max((j for _, j in edges.values()), default=0) + 2)
    for i, j in edges.values():
        change[i + 3] += 1
        change[j + 1] -= 1
    covered = [int(depth > 0) for depth in accumulate(change)]
    rank = [0, *accumulate(covered)]
    spans = tuple(range(rank[i + 3], rank[j + 1]) for i, j in edges.values())
    labels = tuple(str(atom) for atom, inside in enumerate(covered) if inside)
    graph = Hypergraph((1,) * len(labels), (True,) * len(labels), spans)
    return Instance.from_graph(graph, labels, tuple(edges))


def pairs_of(instance: Instance) -> list[Pair] | None:
    """Recover the rows, if the instance is exactly what a `.nmr` file of them would give."""
    matches = [re.fullmatch("([0-9]{1,7})-([0-9]{1,7})", name) for name in instance.edge_names]
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    if not pairs or not all(1 <= atom <= MAX_ATOM for pair in pairs for atom in pair):
        return None
    return pairs if instance_of(pairs) == instance.with_budget(None) else None


def dumps(pairs: Iterable[Pair]) -> str:
    """Write rows of all eight columns, with stand-ins in those that OCP does not use."""
    rows = [f"{i:4} {j:4} 1 1 X X XXX XXX\n" for i, j in pairs]
    if len(rows) > MAX_LINES:
        raise LimitError(f"the file would have more than {MAX_LINES:,} lines, which is the limit")
    return "".join(rows)


def reordered(table: Table, order: Sequence[str]) -> str:
    """Write the same lines: the pruning edges of `order` after all else, the unused ones last."""
    place = {name: step for step, name in enumerate(order)}

    def position(index: int) -> int:
        name = edge_name(table.rows[index]) if index in table.rows else None
        return -1 if name is None else place.get(name, len(place))

    kept = (index for index, line in enumerate(table.lines) if line.strip())
    return "".join(table.lines[index] + "\n" for index in sorted(kept, key=position))
