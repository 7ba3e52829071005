"""Read the status and the model that a general SAT, pseudo-Boolean or SMT solver prints."""

import re
from collections.abc import Iterable

from ocp_verify.formats.solver_output import UnreadableError, tagged_lines

_STATUS_WORDS = "sat|unsat|satisfiable|unsatisfiable|optimum found|unknown|indeterminate"
STATUS = re.compile(rf"^(?:s +)?({_STATUS_WORDS})\s*$", re.M | re.I)

_BARE_LITERALS = re.compile(r"\s*+-?\d++(?:\s++-?\d++)*+\s*+")
_LITERAL = re.compile(r"([-~]?)x?([0-9]{1,18})")
_VALUE = r"true|false|[#0]b[01]+|#x[0-9a-fA-F]+|\(_\s+bv\d+\s+\d+\)"
_SORT = r"\(\)\s+(?:Bool|\(_\s+BitVec\s+\d+\))"
_BINDING = re.compile(rf"\((?:define-fun\s+|=\s+)?\|?(\w+)\|?\s+(?:{_SORT}\s+)?({_VALUE})\s*\)")


def literals_in(output: str, other_lines: Iterable[str]) -> set[int] | None:
    """Return the true literals, or None if there is no model.

    A model is `v` lines, such as `v 1 -2` or `v x1 -x2`. MiniSat and Yices print bare literals
    instead, which are looked for in `other_lines`.
    """
    lines = [*tagged_lines(output, "v"), *filter(_BARE_LITERALS.fullmatch, other_lines)]
    if not lines:
        return None
    true = set()
    for word in " ".join(lines).split():
        match = _LITERAL.fullmatch(word)
        if match is None:
            raise UnreadableError("its model holds something other than literals")
        true.add(-int(match[2]) if match[1] else int(match[2]))
    return true - {0}


def bindings_in(output: str) -> list[tuple[str, str]]:
    """Find each `(define-fun name () sort value)`, `(name value)` or `(= name value)`."""
    return _BINDING.findall(output)
