"""This project's own two reductions: on small instances by the engines, for all sizes by Z3."""

from functools import partial

from ocp_verify.auditing.results import Finding
from ocp_verify.auditing.theorems import found_apart, verdict
from ocp_verify.reductions.choice import PROBLEMS, choose
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.conditions import Conditions
from ocp_verify.sweep.running.run import sweep

RANGES = {"exact-cover": (9, 4), "set-cover": (3, 3)}


def counting_step(source: str) -> Finding:
    from ocp_verify.auditing.counting import PROOFS

    steps = list(PROOFS[source]())
    failing = [step.name for step in PROOFS[source](broken=True) if step.result == "refuted"]
    for step in steps:
        if step.result != "proved":
            return Finding(None, f"the proof is open: {step.name} is {step.result}")
    if not failing:
        return Finding(None, "the proof does not fail for the broken variant, as it must")
    proved = f"Z3 proves the {len(steps)} obligations of the counting step"
    return Finding(True, f"{proved}, and refutes the broken variant's {failing[0]}")


def reduction_holds(source: str, jobs: int, timeout: float | None) -> Finding:
    plans = [
        Plan(("sat", "smt"), choose(name, PROBLEMS[source]))
        for name in ("standard", "unit-weights")
    ]
    bounds = RANGES[source]
    conditions = Conditions(jobs=jobs, timeout=timeout, all_or_nothing=True)
    scope = Range.of(PROBLEMS[source], bounds).scope
    swept = verdict(
        (sweep(plan, bounds, conditions) for plan in plans),
        f"SAT and SMT confirm it, with unit weights too, on {scope}",
    )
    if not swept.holds:
        return swept
    proof = found_apart(partial(counting_step, source), timeout)
    if not proof.holds:
        return proof
    return Finding(True, f"{swept.evidence}; {proof.evidence}")
