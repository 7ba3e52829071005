"""The table of the classes of a sweep's sources. Each check supplies its own row of the other."""

from ocp_verify.report.tables import ClassRow
from ocp_verify.sweep.results import SweepResult


def class_names(result: SweepResult) -> dict[str, str]:
    """Name the classes. A user's problem often has only one kind of no-instance."""
    if result.plan.problem.user and not result.no_uncoverable:
        return {"yes": "yes", "no_hard": "no"}
    return {"yes": "yes", "no_uncoverable": "uncoverable", "no_hard": "hard no"}


def classes(result: SweepResult) -> list[ClassRow]:
    meanings = _meanings(result)
    rows = []
    for key, name in class_names(result).items():
        rows.append(ClassRow(getattr(result, key), name, meanings[name]))
    if result.undecided:
        rows.append(ClassRow(result.undecided, "undecided", "a limit or an error came first"))
    return rows


def _meanings(result: SweepResult) -> dict[str, str]:
    problem = result.plan.problem
    if problem.user:
        return {
            "yes": "`solve` found a witness",
            "no": "`solve` found no witness",
            "uncoverable": "no, and a required label of the image is in no edge",
            "hard no": "no, although every required label of the image is in an edge",
        }
    member, group = "element", "set"
    if problem.name == "3-partition":
        member, group = "item", "triplet that sums to B"
    article = "an" if problem.witness[0] in "aeiou" else "a"
    return {
        "yes": f"{article} {problem.witness} exists",
        "uncoverable": f"no, because some {member} is in no {group}",
        "hard no": f"no, although every {member} is in a {group}",
    }
