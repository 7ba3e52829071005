"""Compare a SAT, pseudo-Boolean or SMT solver's answer on an export with the exact answer."""

import re
from functools import partial

from ocp_verify.crosschecking.judge import Verdict
from ocp_verify.formats.models import Reply, UnknownLayoutError, read_reply
from ocp_verify.formats.solver_output import UnreadableError
from ocp_verify.model.costs import from_decimal
from ocp_verify.workers import call_apart

_A_VALUE = re.compile(r"\d+(?:\.\d+)?|\b(?:true|false)\b", re.I)
_FEWEST_VALUES = 3
"""Text after the status with fewer values than this is a log line, and not a model."""


def judge_formula(format: str, formula: str, satisfiable: bool, output: str) -> Verdict:
    """Judge the status line and the model. A model in an unknown layout does not pass."""
    reply = read_reply(output)
    if reply.status is None:
        raise UnreadableError("expected one status line, and found 0")
    if reply.status == "unknown":
        return Verdict("declined")
    if (reply.status == "sat") != satisfiable:
        truth = "satisfiable" if satisfiable else "unsatisfiable"
        said = "unsatisfiable" if satisfiable else "satisfiable"
        return Verdict("wrong_answer", f"it says {said}, but the formula is {truth}")
    if not satisfiable:
        return Verdict("right")
    try:
        return _judge_model(format, formula, reply)
    except UnknownLayoutError as error:
        return Verdict("unjudged", str(error))


def _judge_model(format: str, formula: str, reply: Reply) -> Verdict:
    if format == "smtlib":
        verdict = _judge_bindings(formula, reply)
    else:
        verdict = _judge_literals(format, formula, reply.literals())
    if verdict:
        return verdict
    if len(_A_VALUE.findall("\n".join(reply.after))) >= _FEWEST_VALUES:
        raise UnknownLayoutError(next(filter(_A_VALUE.search, reply.after)))
    return Verdict("right")


def _judge_literals(format: str, formula: str, true: set[int] | None) -> Verdict | None:
    if true is None:
        return None
    both = [literal for literal in true if -literal in true]
    if both:
        return Verdict("invalid_model", f"its model gives variable {max(both)} both values")
    noun, holds = ("clause", _clause_holds) if format == "dimacs" else ("constraint", _row_holds)
    rows = (line for line in formula.splitlines() if line[0] not in "cp*")
    for number, row in enumerate(rows, 1):
        if not holds(row, true):
            reason = f"its model does not satisfy {noun} {number}: {row[:200]}"
            return Verdict("invalid_model", reason)
    return Verdict("right", checked="model")


def _clause_holds(clause: str, true: set[int]) -> bool:
    return not true.isdisjoint(map(int, clause.split()))


def _row_holds(row: str, true: set[int]) -> bool:
    """Evaluate a row such as `+1 x2 -4 x3 >= -3 ;`. It must hold whatever values are left out."""
    *terms, _, least, _ = row.split()
    total = 0
    for text, name in zip(terms[::2], terms[1::2], strict=True):
        coefficient = from_decimal(text.lstrip("+"))
        variable = int(name[1:])
        if variable in true or (coefficient < 0 and -variable not in true):
            total += coefficient
    return total >= from_decimal(least)


def _judge_bindings(formula: str, reply: Reply) -> Verdict | None:
    booleans = set(re.findall(r"^\(declare-const (\w+) Bool", formula, re.MULTILINE))
    numbers = set(re.findall(r"^\(declare-const (\w+) \(", formula, re.MULTILINE))
    bindings = reply.values(booleans, numbers)
    if not bindings:
        return None
    ended = call_apart(partial(_extend, formula, bindings), timeout=60)
    return ended.value or Verdict("unjudged", f"its model could not be checked: {ended.reason}")


def _extend(formula: str, bindings: list[tuple[str, str]]) -> Verdict:
    """Check that the values extend to a model. A solver may leave some constants out."""
    import z3

    pinned = "".join(f"(assert (= {name} {value}))" for name, value in bindings)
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
