"""Decisions and solutions for people, as JSON, and in the style of solver competitions."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ocp_verify.model.costs import exact, exact_or_none, readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.instance import Instance
from ocp_verify.report.tables import plural, printable, prose, steps_table
from ocp_verify.solving.answers import Decision, Solution

COMPETITION = {
    "yes": ("SATISFIABLE", 10),
    "feasible": ("SATISFIABLE", 10),
    "no": ("UNSATISFIABLE", 20),
    "infeasible": ("UNSATISFIABLE", 20),
    "optimal": ("OPTIMUM FOUND", 30),
    "unknown": ("UNKNOWN", 0),
}


def as_json(answer: Decision | Solution) -> dict[str, Any]:
    fields = dict(vars(answer))
    for key in fields.keys() & {"cost", "lower_bound"}:  # as text, so that no reader rounds them
        fields[key] = exact_or_none(fields[key])
    return fields


def cost_line(cost: int) -> str:
    return f"o {exact(cost)}"


def competition(answer: Decision | Solution, *, told: int | None = None) -> tuple[str, int]:
    """Return the `c`, `o`, `s` and `v` lines, and the exit status that goes with them.

    `told` is the cost on the last `o` line, if one has been printed already.
    """
    outcome = answer.answer if isinstance(answer, Decision) else answer.status
    word, status = COMPETITION[outcome]
    lines = []
    if answer.cost is not None and answer.cost != told:
        lines.append(cost_line(answer.cost))
    if answer.reason:
        lines.append(f"c {printable(answer.reason)}")
    lines.append(f"s {word}")
    if answer.order is not None:
        lines.append(" ".join(["v", *map(_token, answer.order)]))
    return "\n".join(lines), status


def _token(name: str) -> str:
    return name if re.fullmatch(r"[\w.:/+-]+", name, re.ASCII) else json.dumps(name)


def decision_text(instance: Instance, decision: Decision, *, whole: bool) -> str:
    budget = readable(instance.budget or 0)
    cost = readable(decision.cost or 0)
    headline = {
        "yes": f"yes: a covering of cost {cost} is within the budget {budget}",
        "no": f"no: there is no covering within the budget {budget}",
        "unknown": "unknown",
    }[decision.answer]
    return _with_steps(headline, instance, decision, whole)


def solution_headline(file: str, solution: Solution) -> str:
    facts = [f"{file}: {solution.status}"]
    if solution.cost is not None:
        facts.append(f"cost {readable(solution.cost)}")
    if solution.lower_bound is not None and solution.status != "optimal":
        facts.append(f"lower bound {readable(solution.lower_bound)}")
    return ", ".join(facts)


def picture_title(name: str, instance: Instance, solution: Solution) -> str:
    title = solution_headline(name, solution)
    if solution.reason:
        title += f" ({solution.reason})"
    if instance.budget is None:
        return title
    budget = readable(instance.budget)
    if solution.cost is None:
        return f"{title}; budget {budget}"
    side = "within" if solution.cost <= instance.budget else "above"
    return f"{title}; {side} the budget {budget}"


def solution_text(file: str, instance: Instance, solution: Solution, *, whole: bool) -> str:
    return _with_steps(solution_headline(file, solution), instance, solution, whole)


def solution_line(file: str, solution: Solution) -> str:
    reason = f" ({solution.reason})" if solution.reason else ""
    return printable(solution_headline(file, solution) + reason)


def batch_text(solutions: Sequence[Solution], files: int, certificates: Path | None) -> str:
    """Say what a run over several files has not proved, and where its certificates are."""
    optimal = sum(solution.status == "optimal" for solution in solutions)
    unproved = sum(solution.status == "feasible" for solution in solutions)
    text = f"\n{optimal:,} of {files:,} proved optimal"
    if unproved:
        text += f"; {unproved:,} with a covering that is not proved optimal"
    if certificates:
        written = sum(solution.certificate is not None for solution in solutions)
        text += f"; {plural(written, 'certificate')} in {printable(str(certificates))}"
    return f"{text}."


def _with_steps(headline: str, instance: Instance, answer: Decision | Solution, whole: bool) -> str:
    if answer.reason:
        headline += f" ({answer.reason})"
    blocks = [prose(headline)]
    if answer.order:
        steps = check_covering(instance, answer.order, answer.cost).steps
        blocks.append(steps_table(steps, whole=whole))
    if answer.certificate:
        lines = [printable(f"Certificate: {answer.certificate}")]
        if isinstance(answer, Solution) and answer.status == "feasible":
            lines.append("It shows only the cost of this covering, which is not proved optimal.")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)
