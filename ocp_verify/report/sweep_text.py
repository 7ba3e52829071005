"""The result of a sweep in words, and as JSON."""

import json
import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.reductions.problems import RANGE_OPTIONS
from ocp_verify.report.tables import duration, plural, printable, steps_table, table
from ocp_verify.sweep.folder import REPORT
from ocp_verify.sweep.results import Counterexample, Counts, Plan, SweepResult, Undecided

if TYPE_CHECKING:
    from ocp_verify.sweep.forecast import Forecast

BROKEN = {
    "completeness": "Completeness fails (a yes becomes a no)",
    "soundness": "Soundness fails (a no becomes a yes)",
    "witness": "A witness map fails",
    "tightness": "The budget is not tight",
    "lemma": "A lemma fails",
    "disagreement": "No verdict",
}


def scope(result: SweepResult) -> str:
    plan = result.plan
    what = (
        "The paper's reduction"
        if plan.reduction.is_paper
        else f"The reduction {plan.reduction.name}"
    )
    how = "on the instances as they are" if plan.raw else "after simplification"
    engines = " and ".join(plan.engines)
    return f"{what} on {plan.problem.scope(result.bounds)}, by {engines}, {how}"


def verdict(result: SweepResult) -> str:
    counts = (
        f"{plural(result.instances, 'instance')}: {result.yes:,} yes, "
        f"{result.no_uncoverable:,} uncoverable, {result.no_hard:,} hard no"
    )
    if result.undecided:
        counts += f", {result.undecided:,} undecided"
    if result.failed:
        return f"FAILED: {counts}, {plural(result.failed, 'counterexample')}."
    if not result.ok:
        return f"UNDECIDED: {counts}. The range is not verified."
    return f"VERIFIED: {counts}, no counterexample."


def remarks(result: SweepResult) -> list[str]:
    """Say what the verdict does and does not cover."""
    said = []
    plan = result.plan
    if not plan.reduction.maps:
        said.append(
            "Only the answers were compared: this reduction comes with no witness maps, stated "
            "optimum or lemmas, so those were not checked."
        )
    elif result.ok:
        exact = "C, and C - 1 was a no" if plan.reduction.is_paper else "the stated optimum"
        said.append(f"On each yes, both witness maps held, and the least cost was exactly {exact}.")
        if plan.lemmas:
            said.append(
                "SAT found no covering within C that breaks Lemma 1, 2 or 3 on any raw instance; "
                "on each yes, it found violations once the budget was loosened."
            )
    if plan.certify and result.ok:
        said.append("Certificates were written; `ocp-verify check` on the folder checks them.")
    if not result.budget_tested:
        held = "No hard no was decided" if result.undecided else "The range held no hard no"
        said.append(
            f"{held}, so a budget that is too large was not tested. "
            f"The smallest hard no is {plan.problem.smallest_hard_no}."
        )
    if result.reused:
        said.append(f"Results reused from the folder: {result.reused:,}.")
    if result.not_reached:
        said.append(
            f"The run has not finished: no result yet for {result.not_reached:,}. "
            "With --out, the same command goes on from what is stored."
        )
    said += [f"Undecided: {one.source}: {one.reason}." for one in result.undecided_sources[:3]]
    return said


def expected_time(found: "Forecast", jobs: int) -> str:
    how = "at least" if found.cut_short else "about" if found.sampled >= 50 else "very roughly"
    seconds, remark = found.core_seconds / jobs, f"give or take {duration(2 * found.error / jobs)}"
    if seconds < found.handling_seconds:
        seconds, remark = found.handling_seconds, "which is the time to hand the instances out"
    return (
        f"expected time: {how} {duration(seconds)} for the whole range on {plural(jobs, 'core')}, "
        f"{remark}; of {found.sampled} instances sampled, the slowest took "
        f"{duration(found.slowest)}"
    )


def summary(result: SweepResult, folder: Path | None) -> str:
    columns = ("instances", "yes", "no_uncoverable", "no_hard", "undecided", "failed")
    rows = [(m, *(f"{getattr(c, key):,}" for key in columns)) for m, c in result.by_m.items()]
    size = result.plan.problem.axes[0].symbol
    header = (size, "instances", "yes", "uncoverable", "hard no", "undecided", "counterexamples")
    blocks = [f"{printable(scope(result))} ({result.seconds:.1f} s).", table(header, rows, ">" * 7)]
    blocks.append("\n".join(map(printable, [verdict(result), *remarks(result)])))
    blocks += [explain(found, result.plan) for found in result.counterexamples[:1]]
    blocks += [printable(f"Report: {folder / REPORT}")] if folder else []
    return "\n\n".join(blocks)


def explain(found: Counterexample, plan: Plan) -> str:
    lines = [
        f"Smallest counterexample: {found.source}",
        f"{BROKEN[found.broken]}: {found.reason} (found by {found.engine}).",
    ]
    if found.instance and found.order is not None:
        checked = check_covering(found.instance, found.order, found.instance.budget)
        lines += ["", steps_table(checked.steps, whole=True), printable(total(checked))]
    if found.file:
        lines += [
            "",
            f"Saved as: {printable(found.file)}",
            f"Replay:   {printable(replay(found, plan))}",
        ]
    return "\n".join(lines)


def total(checked: Checked) -> str:
    return f"For this covering, {checked.reason or f'the cost is {readable(checked.cost or 0)}'}."


def replay(found: Counterexample, plan: Plan, file: str | None = None) -> str:
    """Write the command that shows the failure again on the saved file."""
    file = file or os.path.abspath(found.file or "")
    if found.broken in ("soundness", "completeness"):
        words = ["decide", file, "--engine", found.engine, *["--raw"] * plan.raw]
    else:
        words = ["check", file, "--order", json.dumps(found.order)]
    return shlex.join(["ocp-verify", *words])


def as_json(result: SweepResult) -> dict[str, Any]:
    size = next(iter(result.plan.problem.smallest_hard_no.fields))
    return {
        "ok": result.ok,
        **_counts(result),
        "counterexamples": [
            _flat(found) | {"replay": replay(found, result.plan) if found.file else None}
            for found in result.counterexamples
        ],
        "undecided_sources": [_flat(one) for one in result.undecided_sources],
        "not_reached": result.not_reached,
        "budget_tested": result.budget_tested,
        "by_m": [{size: m, **_counts(counts)} for m, counts in result.by_m.items()],
        "source": result.plan.problem.name,
        **{option: getattr(result, option) for option in RANGE_OPTIONS},
        "reduction": result.plan.reduction.name,
        "engines": result.plan.engines,
        "raw": result.plan.raw,
        "lemmas": result.plan.lemmas and result.plan.reduction.is_paper,
        "seconds": round(result.seconds, 3),
    }


def _flat(one: Counterexample | Undecided) -> dict[str, Any]:
    own = {key: value for key, value in vars(one).items() if key not in ("source", "instance")}
    return {**one.source.fields, **own}


def _counts(counts: Counts) -> dict[str, int]:
    return {key: getattr(counts, key) for key in ("instances", *Counts.__dataclass_fields__)}
