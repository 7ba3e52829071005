"""How public objects show themselves: as a short `repr`, and as a table in a notebook."""

import dataclasses
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from ocp_verify.model.costs import readable

MOST_ITEMS = 50
_CELL = 'style="text-align: left"'


def printable(text: str) -> str:
    """Escape the characters that a terminal or a web page would treat as controls."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plural(count: int, noun: str, many: str | None = None) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {many or noun + 's'}"


def short(value: object) -> str:
    """Like `repr`, but accept a huge integer, and abbreviate a long tuple."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"<{readable(value)}>"
    if type(value) is not tuple:
        return repr(value)
    items = [short(item) for item in value[:MOST_ITEMS]]
    if len(value) == 1:
        return f"({items[0]},)"
    if len(value) > MOST_ITEMS:
        items.append(f"<{len(value) - MOST_ITEMS:,} more>")
    return f"({', '.join(items)})"


def html_table(header: Sequence[str], rows: Iterable[Iterable[object]], total: int = 0) -> str:
    """Build an HTML table of the first few of `total` rows. The text of each cell is escaped."""
    lines = ["".join(f"<th {_CELL}>{_html(name)}</th>" for name in header)]
    lines += ["".join(f"<td {_CELL}>{_html(cell)}</td>" for cell in row) for row in rows]
    if total > MOST_ITEMS:
        lines.append(f'<td {_CELL} colspan="{len(header)}">and {total - MOST_ITEMS:,} more</td>')
    # The classes keep a notebook from reading a name between dollars as mathematics.
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def _html(value: object) -> str:
    if isinstance(value, tuple) and value and isinstance(value[0], ShortRepr):
        rows = [item.shown_fields() for item in value[:MOST_ITEMS]]
        return html_table([*rows[0]], (row.values() for row in rows), len(value))
    if isinstance(value, tuple):
        items = [_html(item) for item in value[:MOST_ITEMS]]
        if len(value) > MOST_ITEMS:
            items.append(f"and {len(value) - MOST_ITEMS:,} more")
        return ", ".join(items)
    if value is None:
        return ""
    text = value if isinstance(value, str) else short(value)
    return escape(printable(text))


class ShortRepr:
    """Gives a dataclass, declared with `repr=False`, a short `repr` and a table in a notebook."""

    def shown_fields(self: Any) -> dict[str, object]:
        shown = {}
        if hasattr(self, "ok"):  # the verdict comes first, even where it is a property
            shown["ok"] = self.ok
        for field in dataclasses.fields(self):
            if field.repr:
                shown[field.name] = getattr(self, field.name)
        return shown

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={short(value)}" for key, value in self.shown_fields().items())
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        fields = self.shown_fields()
        rows = [(name, value) for name, value in fields.items() if value not in (None, ())]
        return html_table((type(self).__name__, ""), rows)
