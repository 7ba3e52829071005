"""Hold a general SAT or SMT solver's answer on an exported formula to the exact one."""

import re
from functools import partial

from ocp_verify.crosschecking.judge import Verdict
from ocp_verify.formats.solver_output import UnreadableError, tagged_lines
from ocp_verify.model.errors import quote
from ocp_verify.workers import call_apart

_STATUS = re.compile(
    r"^(?:s +)?(sat|unsat|satisfiable|unsatisfiable|unknown|indeterminate)\s*$", re.M | re.I
)
_LITERALS = re.compile(r"\s*+-?\d++(?:\s++-?\d++)*+\s*+")
_COMMENT = re.compile(r"\s*(?:c\b|;)")
_A_VALUE = re.compile(r"\d+(?:\.\d+)?|\b(?:true|false)\b", re.I)
_FEWEST_VALUES = 3
"""Text after the status that holds fewer values than this is a log line, and no model."""

_VALUE = r"true|false|[#0]b[01]+|#x[0-9a-fA-F]+|\(_\s+bv\d+\s+\d+\)"
_SORT = r"\(\)\s+(?:Bool|\(_\s+BitVec\s+\d+\))"
_BINDING = re.compile(rf"\((?:define-fun\s+|=\s+)?\|?(\w+)\|?\s+(?:{_SORT}\s+)?({_VALUE})\s*\)")


def judge_formula(format: str, formula: str, satisfiable: bool, output: str) -> Verdict:
    """Judge the status line, and the model. One in a layout that we do not know is no pass."""
    statuses = {word.lower()[:3] for word in _STATUS.findall(output)}  # sat, uns, unk or ind
    if len(statuses) != 1:
        raise UnreadableError(f"expected one status line, and found {len(statuses)}")
    if not statuses & {"sat", "uns"}:
        return Verdict("declined")
    if ("sat" in statuses) != satisfiable:
        truth = "satisfiable" if satisfiable else "unsatisfiable"
        said = "unsatisfiable" if satisfiable else "satisfiable"
        return Verdict("wrong_answer", f"it says {said}, but the formula is {truth}")
    if not satisfiable:
        return Verdict("right")
    _, _, rest = _STATUS.split(output, maxsplit=1)
    after = [line for line in rest.splitlines() if not _COMMENT.match(line)]
    judge = _judge_literals if format == "dimacs" else _judge_bindings
    verdict = judge(formula, output, after)
    if verdict:
        return verdict
    if len(_A_VALUE.findall("\n".join(after))) >= _FEWEST_VALUES:
        return _unread(next(filter(_A_VALUE.search, after)))
    return Verdict("right")


def _unread(line: str) -> Verdict:
    return Verdict("unjudged", f"it prints what may be a model, in no known layout: {quote(line)}")


def _judge_literals(formula: str, output: str, after: list[str]) -> Verdict | None:
    """A model is `v` lines or, as MiniSat and Yices print it, bare literals after the status."""
    lines = [*tagged_lines(output, "v"), *filter(_LITERALS.fullmatch, after)]
    if not lines:
        return None
    try:
        true = {int(word) for line in lines for word in line.split()} - {0}
    except ValueError:
        raise UnreadableError("its model holds something other than literals") from None
    both = [literal for literal in true if -literal in true]
    if both:
        return Verdict("invalid_model", f"its model gives variable {max(both)} both values")
    clauses = (line for line in formula.splitlines() if line[0] not in "cp")
    for number, clause in enumerate(clauses, 1):
        if true.isdisjoint(map(int, clause.split())):
            return Verdict("invalid_model", f"its model does not satisfy clause {number}: {clause}")
    return Verdict("right", checked="model")


def _judge_bindings(formula: str, output: str, after: list[str]) -> Verdict | None:
    """A model is `(define-fun name () sort value)`, `(name value)` or `(= name value)`."""
    declared = set(re.findall(r"^\(declare-const (\w+)", formula, re.MULTILINE))
    bindings = [(name, value) for name, value in _BINDING.findall(output) if name in declared]
    unbound = declared.difference(name for name, _ in bindings)
    for line in after:  # Z3 repeats our own definitions, which test a constant in an `ite`
        if not unbound.isdisjoint(re.findall(r"(?<!\(ite )\b\w+", line)):
            return _unread(line)
    if not bindings:
        return None
    ended = call_apart(partial(_extend, formula, bindings), timeout=60)
    return ended.value or Verdict("unjudged", f"its model could not be checked: {ended.reason}")


def _extend(formula: str, bindings: list[tuple[str, str]]) -> Verdict:
    """A solver may leave constants out, so its values need only extend to a model."""
    import z3

    pinned = "".join(f"(assert (= {name} {re.sub('^0b', '#b', v)}))" for name, v in bindings)
    assertions = formula[formula.index("\n(set-logic") : formula.rindex("(check-sat)")]
    solver = z3.SolverFor("QF_BV")
    try:
        solver.from_string(assertions + pinned)
    except z3.Z3Exception:
        return Verdict("invalid_model", "its model gives a constant a value of the wrong sort")
    verdict = solver.check()
    if verdict == z3.unsat:
        return Verdict("invalid_model", "its model does not satisfy the formula")
    if verdict == z3.sat:
        return Verdict("right", checked="model")
    return Verdict("unjudged", f"its model could not be checked: {solver.reason_unknown()}")
