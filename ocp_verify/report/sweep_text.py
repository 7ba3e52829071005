"""The result of a sweep in words, and as JSON."""

import json
import os
import shlex
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.report.tables import duration, plural, printable, prose, steps_table, table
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
    counts = _in_words(result)
    if result.failed:
        return f"FAILED: {counts}, {plural(result.failed, 'counterexample')}."
    if not result.ok:
        return f"UNDECIDED: {counts}. The range is not verified."
    return f"VERIFIED: {counts}, no counterexample."


def _in_words(result: SweepResult) -> str:
    classes = [f"{getattr(result, key):,} {name}" for key, name in class_names(result).items()]
    classes += [f"{result.undecided:,} undecided"] if result.undecided else []
    return f"{plural(result.instances, 'instance')}: {', '.join(classes)}"


def class_names(result: SweepResult) -> dict[str, str]:
    """A user's problem has only one kind of no."""
    if result.plan.problem.user:
        return {"yes": "yes", "no_hard": "no"}
    return {"yes": "yes", "no_uncoverable": "uncoverable", "no_hard": "hard no"}


def remarks(result: SweepResult) -> list[str]:
    """Say what the verdict does and does not cover. Code stands between backticks."""
    said = [*_on_the_proof(result), *_on_the_range(result)]
    if result.plan.certify:
        said.append(f"The checker confirmed {result.certified:,} of the answers by certificates.")
    if result.plan.problem.user:
        said.append(
            "Taken on trust: that `instances` leaves no source out, that `solve` gives None only "
            "for a no, and that `is_witness` defines your problem."
        )
    if result.reused:
        said.append(f"Results reused from the folder: {result.reused:,}.")
    if result.not_reached:
        said.append(
            f"The run ended early, with no result for {plural(result.not_reached, 'instance')}. "
            "With `--out`, the same command goes on from what is stored."
        )
    said += [f"Undecided: {one.source}: {one.reason}." for one in result.undecided_sources[:3]]
    return said


def _on_the_proof(result: SweepResult) -> Iterator[str]:
    plan, maps = result.plan, result.plan.reduction.maps
    given = [name for name in ("forward", "backward") if getattr(maps, name)]
    if not given:
        yield (
            "Only the answers were compared: this reduction comes with no witness maps, stated "
            "optimum or lemmas, so those were not checked."
        )
    if not given or not result.ok or not result.yes:
        return
    if maps.optimum:
        exact = "C" if plan.reduction.is_paper else "the stated optimum"
        yield f"On each yes, both witness maps held, and the least cost was exactly {exact}."
    elif len(given) == 2:
        yield "On each yes, both witness maps held, with every assert in them."
    else:
        yield f"On each yes, `{given[0]}` held. The other map was not given, so it was not checked."
    if plan.coverings:
        yield (
            f"Mapped back {plural(result.coverings, 'covering')}, up to {plan.coverings:,} on each "
            f"yes; on {result.all_coverings:,} of {plural(result.yes, 'yes', 'yeses')} that was "
            "all of them."
        )
    elif maps.backward and plan.reduction.is_users:
        yield "`backward` saw one covering from each engine; `--coverings N` tries more."
    if plan.lemmas and plan.reduction.is_paper:
        yield (
            "SAT found no covering within C that breaks Lemma 1, 2 or 3 on any raw instance; "
            "on each yes, it found violations once the budget was loosened."
        )


def _on_the_range(result: SweepResult) -> Iterator[str]:
    def none(noun: str) -> str:
        return f"No {noun} was decided" if result.undecided else f"The range held no {noun}"

    if not result.yes:
        yield f"{none('yes')}, so neither completeness nor any witness map was tested."
    if not result.budget_tested:
        if (smallest := result.plan.problem.smallest_hard_no) is None:
            yield f"{none('no')}, so soundness was not tested."
        else:
            untested = f"{none('hard no')}, so a budget that is too large was not tested."
            yield f"{untested} The smallest hard no is {smallest}."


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


def by_size(result: SweepResult) -> tuple[list[str], list[list[str]]]:
    """Give the header and the rows of the table of counts."""
    names = {"instances": "instances", **class_names(result), "undecided": "undecided"}
    names["failed"] = "counterexamples"
    rows = [[str(m), *(f"{getattr(c, key):,}" for key in names)] for m, c in result.by_m.items()]
    return [result.plan.problem.axes[0].symbol, *names.values()], rows


def _counts_table(result: SweepResult) -> str:
    header, rows = by_size(result)
    return table(header, rows, ">" * len(header))


def summary(result: SweepResult, folder: Path | None) -> str:
    blocks = [prose(f"{scope(result)} ({result.seconds:.1f} s)."), _counts_table(result)]
    blocks.append("\n".join(map(prose, [verdict(result), *remarks(result)])))
    blocks += [explain(found, result.plan) for found in result.counterexamples[:1]]
    blocks += [printable(f"Report: {folder / REPORT}")] if folder else []
    return "\n\n".join(blocks)


def interrupted(result: SweepResult, folder: Path | None) -> str:
    lines = [f"INTERRUPTED: {_in_words(result)}; {plural(result.failed, 'counterexample')} so far."]
    if folder:
        lines.append(f"The results are kept in {folder}. Run the same command again to resume.")
    else:
        lines.append("Nothing is kept. With --out DIR, the same command would resume from there.")
    blocks = [_counts_table(result), "\n".join(map(prose, lines))]
    blocks += [explain(found, result.plan) for found in result.counterexamples[:1]]
    return "\n\n".join(blocks)


def explain(found: Counterexample, plan: Plan) -> str:
    lines = [
        prose(f"Smallest counterexample: {found.source}"),
        prose(f"{BROKEN[found.broken]}: {found.reason} (found by {found.engine})."),
    ]
    if found.instance and found.order is not None:
        checked = check_covering(found.instance, found.order, found.instance.budget)
        lines += ["", steps_table(checked.steps, whole=True), prose(total(checked))]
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
    elif found.order is None:
        words = ["decide", file]
    else:
        words = ["check", file, "--order", json.dumps(found.order)]
    return shlex.join(["ocp-verify", *words])


def as_json(result: SweepResult) -> dict[str, Any]:
    example = result.plan.problem.smallest_hard_no
    size = next(iter(example.fields)) if example else "size"
    bounds = [field.name for field in fields(result) if field.name.startswith("max_")]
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
        **{option: getattr(result, option) for option in bounds},
        "reduction": result.plan.reduction.name,
        "engines": result.plan.engines,
        "raw": result.plan.raw,
        "lemmas": result.plan.lemmas and result.plan.reduction.is_paper,
        "max_coverings": result.plan.coverings or None,
        "seconds": round(result.seconds, 3),
    }


def _flat(one: Counterexample | Undecided) -> dict[str, Any]:
    own = {key: value for key, value in one.shown_fields().items() if key != "source"}
    return {**one.source.fields, **own}


def _counts(counts: Counts) -> dict[str, int]:
    return {key: getattr(counts, key) for key in ("instances", *Counts.__dataclass_fields__)}
