"""`.nmr` distance files. A row `i j ...` with j > i + 3 is an edge over the atoms i + 3 to j."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ocp_verify.formats.tables import (
    NUMBER,
    are_column_names,
    cells_of,
    heads_row_numbers,
    out_of_its_cell,
    without_comment,
)
from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, InputWarning, LimitError, UnreadError, quote
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance

MAX_ATOM = 2_000_000
MAX_LINES = 5_000_000
USUAL_COLUMNS = 8

_SEPARATOR = re.compile(r"\s*+[^\s,;|]*+\s*+([,;|])")
_ATOM = re.compile(r"\+?0*([0-9]{1,20})(?:\.00?)?")
_QUOTED_FIRST_FIELD = re.compile(r'\s*"[^"]*"\s*[\s,;|]\s*\d')
_OTHER_FORMATS = {
    "a NEF or NMR-STAR restraint file": re.compile(
        r"^[ \t]*(?:(?:data|save)?_nef_|_Entry\.|_Gen_dist_constraint)", re.M
    ),
    "an XPLOR or CNS restraint file": re.compile(
        r"^[ \t]*assi\w*\s*\([\s(]*(?:resi|seg|name|atom)", re.I | re.M
    ),
    "a CYANA restraint file (.upl or .lol)": re.compile(
        r"^[ \t]*(?:\d+[ \t]+[A-Z][\w+-]*[ \t]+[A-Z]\S*[ \t]+){2}\d", re.M
    ),
}

Pair = tuple[int, int]
_FIRST_TWO = (0, 1)


@dataclass(frozen=True)
class Table:
    """The lines of a file, and for each data line, by its index, the atoms in ascending order."""

    lines: Sequence[str]
    rows: dict[int, Pair]
    columns: Pair = _FIRST_TWO
    """The columns of the two atoms."""

    def data(self, index: int) -> str:
        """Return a row as it was written, but from its atoms on, and not as one quoted cell."""
        line = self.lines[index]
        if self.columns == _FIRST_TWO and out_of_its_cell(line) == line:
            return line
        fields = _fields(line, index)
        first, second = self.columns
        return " ".join([fields[first], *fields[second:]])

    def ascending(self, index: int) -> str:
        """Give a row with its lower atom first."""
        fields = _fields(self.data(index), index)
        if _atom(fields, 0, index) == self.rows[index][0]:
            return self.data(index)
        return " ".join([fields[1], fields[0], *fields[2:]])


def edge_name(pair: Pair) -> str | None:
    """Name a pruning edge. Any other row has no name."""
    i, j = pair
    return f"{i}-{j}" if j > i + 3 else None


def parse(text: str, *, may_begin_with_counts: bool = True) -> Table:
    """Read the rows. Titles may precede them, but no line between them is ever skipped."""
    _refuse_other_formats(text)
    if text.count("\n") > MAX_LINES:
        raise UnreadError(f"the file has more than {MAX_LINES:,} lines, which is the limit")
    lines = text.split("\n")
    rows: dict[int, Pair] = {}
    titles: dict[int, list[str]] = {}
    widths: dict[int, int] = {}
    named: dict[int, Pair] = {}  # by the width of a header, the columns that it gives the atoms
    columns = _FIRST_TWO
    for index, line in enumerate(lines):
        fields = _fields(line, index)
        if not any(fields):
            continue
        if not rows:  # this is a title, or the first row
            columns = named.get(len(fields), _FIRST_TWO)
            if columns == _FIRST_TWO and not NUMBER.fullmatch(fields[0]):
                titles[index] = fields
                named[len(fields)] = _atom_columns(fields)
                continue
            header = next(reversed(titles.values()), [])
            if columns == _FIRST_TWO and _has_row_numbers(header, lines, index):
                columns = _atom_columns(["", *header])
            if columns != _FIRST_TWO:
                titles.popitem()
        rows[index] = _pair(fields, columns, index)
        widths[index] = len(fields)
    if not rows:
        cause = "the file has no row that begins with two atom numbers"
        if titles:
            first = min(titles)
            cause = f"line {first + 1} begins with {quote(titles[first][0])}; {cause}"
        raise InputError(cause)
    if may_begin_with_counts and columns == _FIRST_TWO:
        _drop_the_counts(lines, rows, widths)
    width = _common_width(lines, widths)
    for index, fields in titles.items():
        _check_title(fields, width, index)
    return Table(lines, rows, columns)


def _refuse_other_formats(text: str) -> None:
    """Raise if the text is a restraint file of another format.

    Some of those have rows that begin with two numbers, which would be mistaken for atoms.
    """
    for name, pattern in _OTHER_FORMATS.items():
        if pattern.search(text[:100_000]):
            raise InputError(
                f"this looks like {name}, which names atoms by residue. Atom numbers are needed: "
                "number the atoms in their DMDGP order, and write a row `i j` for each distance"
            )


def _drop_the_counts(lines: Sequence[str], rows: dict[int, Pair], widths: dict[int, int]) -> None:
    """Leave out a first line such as `7 18`, if 7 atoms and 18 rows follow it."""
    first = next(iter(rows))
    if widths[first] != 2 or len(rows) == 1:
        return
    fields = _fields(lines[first], first)
    atoms = _atom(fields, 0, first)
    count = _atom(fields, 1, first)
    others = [index for index in rows if index != first]
    last_atom = max(rows[index][1] for index in others)
    if count != len(others) or atoms < last_atom:
        return
    # Among rows of two columns it could be a row itself, though hardly with an atom beyond all.
    is_narrower = widths[others[0]] > 2
    if is_narrower or atoms == last_atom < count:
        del rows[first], widths[first]
        meaning = "is taken as the numbers of atoms and of rows, and not as a row"
    elif atoms == last_atom:
        meaning = "is taken as a row; if it counts the atoms and the rows, begin it with #"
    else:
        return
    warnings.warn(f'line {first + 1}, "{atoms} {count}", {meaning}', InputWarning, stacklevel=2)


def table_of(lines: Sequence[str]) -> Table:
    """Make a table of lines that are known to be rows, each beginning with its two atoms."""
    pairs = [_pair(_fields(line, index), _FIRST_TWO, index) for index, line in enumerate(lines)]
    return Table(lines, dict(enumerate(pairs)))


def _atom_columns(header: list[str]) -> Pair:
    """Give the columns that are named i and j, or else the first two after any row numbers."""
    names = [name.lower() for name in header]
    if "i" in names and "j" in names:
        first, second = sorted([names.index("i"), names.index("j")])
        return first, second
    return (1, 2) if len(header) > 2 and heads_row_numbers(header) else _FIRST_TWO


def _has_row_numbers(header: list[str], lines: Sequence[str], first: int) -> bool:
    """Tell whether the first column numbers the rows, and raise where the file does not say.

    It can only do so if no number repeats, and if the third column then holds atoms throughout.
    """
    width = len(_fields(lines[first], first))
    names = [name.lower() for name in header]
    begins_with_i_and_j = names[:2] == ["i", "j"]
    if width < 3 or (begins_with_i_and_j and len(names) == width):
        return False
    first_column: dict[str, None] = {}  # a set that keeps its order
    rising = 0
    for index in range(first, len(lines)):
        fields = _fields(lines[index], index)
        if not any(fields):
            continue
        atoms = [int(match[1]) for match in map(_ATOM.fullmatch, fields[1:3]) if match]
        if len(atoms) < 2 or fields[0] in first_column:
            return False
        first_column[fields[0]] = None
        if atoms[0] < atoms[1]:
            rising += 1

    # Three signs of row numbers: they count, R quotes them, and i < j in the next two columns.
    counted = _is_a_count(list(first_column))
    quoted = bool(_QUOTED_FIRST_FIELD.match(lines[first]))
    like_pairs = 2 * rising >= len(first_column)
    if len(names) == width - 1 and are_column_names(
        names
    ):  # as R's write.table leaves out one name
        if quoted or (counted and like_pairs):
            return True
        if begins_with_i_and_j and (counted or like_pairs):
            return True
        unclear = like_pairs
    else:
        has_one_column_more = width == USUAL_COLUMNS + 1
        unclear = quoted or (like_pairs and (counted or has_one_column_more))
    if unclear and not {"i", "j"} <= set(names):
        raise InputError(
            f"line {first + 1}: the first column may number the rows, or it may be atom i; remove "
            "the row numbers or, if there are none, add a header that names each column "
            "and begins i j"
        )
    return False


def _is_a_count(column: list[str]) -> bool:
    """Tell whether a column is 0, 1, 2 and so on, or 1, 2, 3 and so on."""
    numbers = [str(number) for number in range(len(column) + 1)]
    return len(column) > 1 and column in (numbers[:-1], numbers[1:])


def _fields(line: str, index: int) -> list[str]:
    """Split a line into fields. There can be millions, so a cheap test precedes each pattern."""
    if '"' in line:
        line = out_of_its_cell(line)
    if "#" in line or "/" in line or "%" in line or "!" in line:
        line = without_comment(line)
    fields = line.split()
    if len(fields) > 1 and fields[0].isdigit() and fields[1].isdigit():
        return fields
    separator = _SEPARATOR.match(line)
    return cells_of(line.lstrip("\ufeff"), separator[1] if separator else " ", index + 1)


def _pair(fields: list[str], columns: Pair, index: int) -> Pair:
    i = _atom(fields, columns[0], index)
    j = _atom(fields, columns[1], index, "j")
    return (i, j) if i < j else (j, i)


def _atom(fields: list[str], column: int, index: int, name: str = "i") -> int:
    text = fields[column] if column < len(fields) else ""
    match = _ATOM.fullmatch(text)
    atom = int(match[1]) if match else 0
    if 1 <= atom <= MAX_ATOM:
        return atom
    fault = f"is {quote(text)}" if text else "is missing"
    raise InputError(
        f"line {index + 1}: atom {name} {fault}; a row begins with two whole numbers "
        f"from 1 to {MAX_ATOM:,}, and a comment begins with #"
    )


def _common_width(lines: Sequence[str], widths: dict[int, int]) -> int:
    """Return the number of columns, and refuse a row that has another number.

    Such a row may have lost or gained a field, so its atoms cannot be trusted.
    """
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
    """Refuse a title that looks like a row whose first atom is damaged."""
    numbers = [bool(NUMBER.fullmatch(field)) for field in fields[1:4]]
    begins_like_data = any(character.isdigit() for character in fields[0])
    if (len(fields) == width and any(numbers)) or (begins_like_data and any(numbers[:1])):
        _atom(fields, 0, index)  # which raises, and names the field


def instance_of(pairs: Iterable[Pair]) -> Instance:
    """Build the instance: the covered atoms, each required and of weight 1."""
    edges = {}
    for pair in pairs:
        name = edge_name(pair)
        if name:
            edges[name] = pair
    last_atom = max((j for _, j in edges.values()), default=0)
    change = [0] * (last_atom + 2)  # in the number of edges through an atom, from the one before
    for i, j in edges.values():
        change[i + 3] += 1
        change[j + 1] -= 1
    covered = [int(depth > 0) for depth in accumulate(change)]
    rank = [0, *accumulate(covered)]  # the covered atoms below each, which is its label's number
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
    """Write rows of all eight columns, with placeholders in those that OCP does not use."""
    rows = [f"{i:4} {j:4} 1 1 X X XXX XXX\n" for i, j in pairs]
    if len(rows) > MAX_LINES:
        raise LimitError(f"the file would have more than {MAX_LINES:,} lines, which is the limit")
    return "".join(rows)


def reordered(table: Table, order: Sequence[str]) -> str:
    """Write the same lines in a new order: all other lines, then `order`, then the unused edges."""
    place = {name: step for step, name in enumerate(order)}

    def position(index: int) -> int:
        name = edge_name(table.rows[index]) if index in table.rows else None
        if name is None:
            return -1
        return place.get(name, len(place))

    kept = (index for index, line in enumerate(table.lines) if line.strip())
    return "".join(table.lines[index] + "\n" for index in sorted(kept, key=position))
