"""Hold a general SAT or SMT solver's answer on an exported formula to the exact one."""

import re
from collections.abc import Iterator

from ocp_verify.crosschecking.judge import Verdict
from ocp_verify.formats.solver_output import UnreadableError, tagged_lines
from ocp_verify.workers import run_apart

_STATUS = re.compile(
    r"^(?:s +)?(sat|unsat|satisfiable|unsatisfiable|unknown|indeterminate)\s*$", re.M | re.I
)
_VALUE = r"true|false|#b[01]+|#x[0-9a-fA-F]+|\(_\s+bv\d+\s+\d+\)"
_SORT = r"\(\)\s+(?:Bool|\(_\s+BitVec\s+\d+\))"
_BINDING = re.compile(rf"\((?:define-fun\s+)?\|?(\w+)\|?\s+(?:{_SORT}\s+)?({_VALUE})\s*\)")


def judge_formula(format: str, formula: str, satisfiable: bool, output: str) -> Verdict:
    """Judge the status line, and the model if there is one."""
    statuses = {word.lower()[:3] for word in _STATUS.findall(output)}
    if len(statuses) != 1:
        raise UnreadableError(f"expected one status line, and found {len(statuses)}")
    if not statuses & {"sat", "uns"}:
        return Verdict("declined")
    if ("sat" in statuses) != satisfiable:
        truth, said = ("satisfiable", "unsatisfiable")[:: 1 if satisfiable else -1]
        return Verdict("wrong_answer", f"it says {said}, but the formula is {truth}")
    if not satisfiable:
        return Verdict("right")
    if format == "dimacs":
        return _judge_assignment(formula, output)
    if not (bindings := _BINDING.findall(output)):
        return Verdict("right")
    ended = run_apart(_judge_model, (formula, bindings), timeout=60)
    return ended.value or Verdict("unjudged", f"its model could not be checked: {ended.problem}")


def _judge_assignment(formula: str, output: str) -> Verdict:
    if not (lines := tagged_lines(output, "v")):
        return Verdict("right")
    try:
        true = {int(word) for line in lines for word in line.split()} - {0}
    except ValueError:
        raise UnreadableError('a "v" line holds something other than literals') from None
    if both := [literal for literal in true if -literal in true]:
        return Verdict("invalid_model", f"its model gives variable {max(both)} both values")
    clauses = (line for line in formula.splitlines() if line[0] not in "cp")
    for number, clause in enumerate(clauses, 1):
        if true.isdisjoint(map(int, clause.split())):
            return Verdict("invalid_model", f"its model does not satisfy clause {number}: {clause}")
    return Verdict("right")


def _judge_model(task: tuple[str, list[tuple[str, str]]]) -> Iterator[Verdict]:
    """A solver may leave constants out, so its values need only extend to a model."""
    import z3

    formula, bindings = task
    declared = set(re.findall(r"^\(declare-const (\w+)", formula, re.MULTILINE))
    pinned = "".join(f"(assert (= {name} {value}))" for name, value in bindings if name in declared)
    solver = z3.SolverFor("QF_BV")
    try:
        solver.from_string(
            formula[formula.index("\n(set-logic") : formula.rindex("(check-sat)")] + pinned
        )
    except z3.Z3Exception:
        yield Verdict("invalid_model", "its model gives a constant a value of the wrong sort")
        return
    verdict = solver.check()
    if verdict == z3.unsat:
        yield Verdict("invalid_model", "its model does not satisfy the formula")
    elif verdict == z3.sat:
        yield Verdict("right")
