"""This project's own two reductions: on small instances by the engines, for all sizes by Z3."""

from collections.abc import Iterator

from ocp_verify.auditing.results import Finding
from ocp_verify.auditing.theorems import verdict
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.problems import PROBLEMS
from ocp_verify.sweep.results import Plan
from ocp_verify.sweep.run import sweep
from ocp_verify.workers import run_apart

RANGES = {"exact-cover": (9, 4), "set-cover": (3, 3)}


def counting_step(source: str) -> Iterator[Finding]:
    from ocp_verify.auditing.counting import PROOFS

    steps = list(PROOFS[source]())
    failing = [step.name for step in PROOFS[source](broken=True) if step.result == "refuted"]
    if unproved := [step for step in steps if step.result != "proved"]:
        yield Finding(None, f"the proof is open: {unproved[0].name} is {unproved[0].result}")
    elif not failing:
        yield Finding(None, "the proof does not fail for the broken variant, as it must")
    else:
        proved = f"Z3 proves the {len(steps)} obligations of the counting step"
        yield Finding(True, f"{proved}, and refutes the broken variant's {failing[0]}")


def reduction_holds(source: str, jobs: int, timeout: float | None) -> Finding:
    plans = [
        Plan(("sat", "smt"), choose(name, PROBLEMS[source]))
        for name in ("standard", "unit-weights")
    ]
    bounds = RANGES[source]
    swept = verdict(
        (sweep(plan, bounds, jobs=jobs, timeout=timeout, all_or_nothing=True) for plan in plans),
        f"SAT and SMT confirm it, with unit weights too, on {plans[0].problem.scope(bounds)}",
    )
    if not swept.holds:
        return swept
    ended = run_apart(counting_step, source, timeout=timeout)
    proof = ended.value or Finding(None, str(ended.problem))
    return Finding(True, f"{swept.evidence}; {proof.evidence}") if proof.holds else proof
