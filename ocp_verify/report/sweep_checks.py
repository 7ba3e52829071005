"""The two tables below the verdict of a sweep: the classes of its sources, and its checks.

Every count comes from what was recorded for each source, and never from an option. A run can stop
early, or reuse results that an earlier release stored.
"""

from collections import Counter
from collections.abc import Iterator

from ocp_verify.report.tables import CheckRow, ClassRow, plural
from ocp_verify.sweep.outcomes import UNRECORDED, Check
from ocp_verify.sweep.results import SweepResult

_ENGINES = {
    "sat": "SAT engine (CaDiCaL)",
    "smt": "SMT engine (Z3)",
    "dp": "DP engine",
    "lp": "LP engine",
}
_METHODS = {
    "formula": "by the encoding",
    "search": "by search",
    "counting": "by counting",
    "no_solver": "without a solver",
    "uncoverable": "uncoverable",
    UNRECORDED: "not recorded",
}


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


def checks(result: SweepResult) -> list[CheckRow]:
    """List each check that had something to run on, with how many sources passed and failed it."""
    if result.contradiction:  # the engines or the checker are at fault, so no count means anything
        return []
    rows = []
    for section in (_engines, _witness_maps, _optimum, _lemmas, _evidence, _later_passes):
        for row in section(result):
            if row.passed:
                rows.append(row)
            elif row.total:
                rows.append(row._replace(method=""))
    return rows


def _row(result: SweepResult, check: Check, name: str, total: int, method: str) -> CheckRow:
    passed = result.record.get(check, 0)
    return CheckRow(name, passed, total, method, result.failed_checks.get(check, 0))


def _by_method(counts: Counter[str], *, raw: bool) -> str:
    names = (_METHODS | {"formula": "by the full encoding"}) if raw else _METHODS
    return ", ".join(f"{counts[key]:,} {name}" for key, name in names.items() if counts[key])


def _engines(result: SweepResult) -> Iterator[CheckRow]:
    for engine, methods in result.settled_by.items():
        failed = result.changed_answers.get(engine, 0)
        agreed = methods.total() - failed
        method = _by_method(methods, raw=result.plan.raw)
        yield CheckRow(f"{_ENGINES[engine]} agrees", agreed, result.instances, method, failed)


def _witness_maps(result: SweepResult) -> Iterator[CheckRow]:
    plan = result.plan
    witness = plan.problem.witness
    asserts = ", with the map's asserts" if plan.reduction.user else ""
    if plan.reduction.forward:
        name = f"forward map: {witness} to covering"
        yield _row(result, Check.FORWARD, name, result.yes, f"one {witness} each{asserts}")
    if plan.reduction.backward:
        name = f"backward map: covering to {witness}"
        method = f"one covering from each engine{asserts}"
        yield _row(result, Check.BACKWARD, name, result.yes, method)
    if plan.coverings:
        method = (
            f"{plural(result.coverings, 'covering')}, up to {plan.coverings:,} each; "
            f"{result.all_coverings:,} had no others"
        )
        yield _row(result, Check.COVERINGS, "backward map, on more coverings", result.yes, method)
    method = "each step as early and as late as it can come"
    row = _row(result, Check.OTHER_ORDERS, "backward map, on other orders", 0, method)
    yield row._replace(total=row.passed + row.failed)  # not every covering has another order


def _optimum(result: SweepResult) -> Iterator[CheckRow]:
    plan = result.plan
    if plan.reduction.least_cost is None:
        return
    optimum = "the budget" if plan.reduction.has_lemmas else "as stated"
    for engine in plan.engines:
        method = _by_method(result.means(f"{engine}-below"), raw=False)
        if plan.raw:
            method = f"with shortcuts: {method}"
        name = f"the optimum is {optimum} ({engine.upper()})"
        yield _row(result, Check.OPTIMUM, name, result.yes, method)


def _lemmas(result: SweepResult) -> Iterator[CheckRow]:
    if result.lemmas:
        method = "SAT finds no violation within the budget"
        yield _row(result, Check.LEMMAS, "Lemmas 1 to 3 hold", result.instances, method)
        method = "SAT finds violations under a larger budget"
        yield _row(result, Check.LOOSENED, "the check of the lemmas can fail", result.yes, method)


def _evidence(result: SweepResult) -> Iterator[CheckRow]:
    same = result.rebuilt - result.unstable
    name = "a second build gives the same image"
    yield CheckRow(name, same, result.rebuilt, "built alone, in another process", result.unstable)
    if result.plan.certify:
        proofs = result.record.get(Check.DRAT, 0)
        method = f"{proofs:,} with a clausal proof" if proofs else ""
        name = "the checker accepts the certificate"
        yield CheckRow(name, result.certified, result.instances, method)


def _later_passes(result: SweepResult) -> Iterator[CheckRow]:
    passed = result.shuffled - result.shuffled_failed
    total = result.shuffled + result.shuffled_undecided
    method = f"up to {result.shuffles:,} of each, and more of rare hard no-instances"
    yield CheckRow("rearranged sources pass too", passed, total, method, result.shuffled_failed)
    refused = result.refused_witnesses
    method = "offered the witnesses of other sources of that size"
    yield CheckRow("is_witness accepts nothing for a no", refused, refused, method)
