"""Read the status and the model that a general SAT, pseudo-Boolean or SMT solver prints.

This is the one reader of such output, for `check --model` and for `crosscheck`.
"""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from ocp_verify.formats.solver_output import GIVING_UP, UnreadableError, tagged_lines
from ocp_verify.model.errors import quote

Status = Literal["sat", "unsat", "unknown"]

_STATUSES: dict[str, Status] = {
    "sat": "sat",
    "satisfiable": "sat",
    "optimum found": "sat",  # a pseudo-Boolean solver may say so, even with nothing to optimise
    "unsat": "unsat",
    "unsatisfiable": "unsat",
    **dict.fromkeys(GIVING_UP, "unknown"),
}
_STATUS = re.compile(rf"^(?:([sc]) +)?({'|'.join(_STATUSES)})[ \t\r]*$", re.M | re.I)
_COMMENT = re.compile(r"\s*(?:c\b|;|\*)")
_STATISTICS = re.compile(r"\((?:\s*+:[\w-]++[^():]*+)++\)")
"""A list of attributes in SMT-LIB, such as (:conflicts 3 :time 0.01)."""

_BARE_LITERALS = re.compile(r"\s*+-?\d++(?:\s++-?\d++)*+\s*+")
_LITERAL = re.compile(r"([-~]?)x?([0-9]{1,18})")
_NUMBERED_NAME = re.compile(r"(?:k!|x)([0-9]{1,18})")
"""How Z3 names the variables of a DIMACS or OPB file."""
_VALUE = r"true|false|[#0]b[01]+|#x[0-9a-fA-F]+|\(_\s+bv\d+\s+\d+\)"
_SORT = r"\(\s*\)\s+(?:Bool|\(_\s+BitVec\s+\d+\))"
_BINDING = re.compile(
    rf"\(\s*(?:define-fun\s+|=\s+)?\|?([\w!]+)\|?\s+(?:{_SORT}\s+)?({_VALUE})\s*\)"
)
_PARENTHESIS = re.compile(r"\((?:define-fun\s+\|?([\w!]+))?|\)")
_TRUTHS = {"true": True, "#b1": True, "(_ bv1 1)": True}
_TRUTHS |= {"false": False, "#b0": False, "(_ bv0 1)": False}


class UnknownLayoutError(UnreadableError):
    """The output seems to give a value, in a form that this reader does not know."""

    def __init__(self, line: str) -> None:
        super().__init__(f"it prints what may be a model, in no known layout: {quote(line)}")


class Reply(NamedTuple):
    """What a solver has printed."""

    status: Status | None
    output: str
    after: list[str]
    """The lines after the status, or all if there is none, without comments and statistics."""

    def literals(self) -> set[int] | None:
        """Return the true literals, or None if there are none.

        A model is `v` lines, such as `v 1 -2` or `v x1 -x2`. MiniSat and Yices print bare literals
        instead, and Z3 prints definitions.
        """
        lines = [*tagged_lines(self.output, "v"), *filter(_BARE_LITERALS.fullmatch, self.after)]
        true = set()
        for word in " ".join(lines).split():
            match = _LITERAL.fullmatch(word)
            if match is None:
                raise UnreadableError("its model holds something other than literals")
            true.add(-int(match[2]) if match[1] else int(match[2]))
        for name, value in _bindings(self.output):
            if numbered := _NUMBERED_NAME.fullmatch(name):
                variable = int(numbered[1])
                true.add(variable if _truth(name, value) else -variable)
        return true - {0} if lines or true else None

    def values(self, booleans: Collection[str], others: Collection[str]) -> list[tuple[str, str]]:
        """Return the values of these SMT-LIB constants. A Boolean's is "true" or "false".

        A solver may leave a constant out, but if it names one, the value must be understood.
        """
        constants = {*booleans, *others}
        found = []
        for name, value in _bindings(_without_other_definitions(self.output, constants)):
            if name in booleans:
                found.append((name, "true" if _truth(name, value) else "false"))
            elif name in others:
                found.append((name, value))
        unbound = constants.difference(name for name, _ in found)
        for line in _without_other_definitions("\n".join(self.after), constants).splitlines():
            if not unbound.isdisjoint(re.findall(r"\w+", line)):
                raise UnknownLayoutError(line)
        return found


def _bindings(text: str) -> list[tuple[str, str]]:
    """Find each `(define-fun name () sort value)`, `(name value)` or `(= name value)`."""
    found = _BINDING.findall(text)
    return [(name, re.sub("^0b", "#b", " ".join(value.split()))) for name, value in found]


def _without_other_definitions(text: str, constants: Collection[str]) -> str:
    """Remove each complete `define-fun` that defines none of the constants.

    Z3 repeats the formula's own definitions in a model. They mention constants, but give no values.
    """
    kept = []
    kept_until = 0
    start = 0
    depth = 0  # of parentheses, within a definition that is being removed
    for match in _PARENTHESIS.finditer(text):
        if depth:
            depth += -1 if match[0] == ")" else 1
            if not depth:
                kept.append(text[kept_until:start])
                kept_until = match.end()
        elif match[1] and match[1] not in constants:
            start = match.start()
            depth = 1
    return " ".join([*kept, text[kept_until:]])


def _truth(name: str, value: str) -> bool:
    if value not in _TRUTHS:
        raise UnknownLayoutError(f"{name} {value}")
    return _TRUTHS[value]


def read_reply(output: str) -> Reply:
    """Find the status. Raises `UnreadableError` if the solver contradicts itself."""
    firm = []
    weak = []
    for match in _STATUS.finditer(output):
        tag = (match[1] or "").lower()
        word = match[2].lower()
        # CaDiCaL gives up in a comment, and `unsupported` may be the response to an option.
        is_weak = tag == "c" or (not tag and word == "unsupported")
        if not is_weak:
            firm.append(match)
        elif word in GIVING_UP:
            weak.append(match)
    matches = firm or weak
    statuses = {_STATUSES[match[2].lower()] for match in matches}
    if len(statuses) > 1:
        raise UnreadableError(f"expected one status line, and found {len(statuses)}")
    rest = output[matches[0].end() :] if matches else output
    lines = _STATISTICS.sub("", rest).splitlines()
    after = [line for line in lines if not _COMMENT.match(line)]
    return Reply(next(iter(statuses), None), output, after)
