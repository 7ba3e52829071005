"""The result of a sweep in words, and as JSON."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.reductions.protocol import NO_SIZE
from ocp_verify.report.sweep_classes import class_names, classes
from ocp_verify.report.sweep_remarks import remarks, waiting_for, warnings
from ocp_verify.report.tables import (
    checks_table,
    classes_table,
    duration,
    plural,
    printable,
    prose,
    steps_table,
    table,
)
from ocp_verify.sweep.findings import Counterexample, Undecided
from ocp_verify.sweep.results import Counts, SweepResult
from ocp_verify.sweep.storage.names import REPORT

if TYPE_CHECKING:
    from ocp_verify.sweep.running.forecast import Forecast

HeaderAndRows = tuple[list[str], list[list[str]]]
"""A header, and the rows below it."""

_BOUNDS = ("max_m", "max_b", "max_elements", "max_sets", "max_size", "min_size")
_MEASURES = {
    "labels": "labels",
    "edges": "edges",
    "edge_size": "labels in an edge",
    "label_degree": "edges at a label",
    "weight": "weight",
    "budget_bits": "bits of budget",
}
BROKEN = {
    "completeness": "Completeness fails (a yes-instance becomes a no-instance)",
    "soundness": "Soundness fails (a no-instance becomes a yes-instance)",
    "witness": "A witness map fails",
    "tightness": "The budget is not tight",
    "lemma": "A lemma fails",
}


def scope(result: SweepResult) -> str:
    """Say what the run set out to do."""
    plan = result.plan
    title = plan.reduction.title
    if not plan.raw:
        how = "with shortcuts"
    elif set(plan.engines) <= {"sat", "smt"}:
        how = "answered by the full encodings"
    else:
        how = "not simplified"
    return f"{title[0].upper()}{title[1:]} on {result.scope}, {how}"


def _method(result: SweepResult) -> list[str]:
    """Explain the tables, for a reader who has seen neither the paper nor the manual."""
    sentences = [
        "Each instance is solved directly, and then reduced to OCP. An engine agrees if its "
        "answer on the reduced instance is the same."
    ]
    if result.source == "3-partition":
        sentences.append("A partition splits the 3m items into m triplets that each sum to B.")
    return sentences


def verdict(result: SweepResult) -> str:
    instances = plural(result.instances, "instance")
    decided = f"{result.instances - result.undecided:,} of {instances} decided"
    counterexamples = plural(result.failed, "counterexample")
    if result.stopped == "interrupted":
        return f"INTERRUPTED: {decided}, with {counterexamples} so far."
    if result.contradiction:
        return (
            f"UNDECIDED: {result.contradiction}. This is a fault in ocp-verify itself, and says "
            "nothing about the reduction. Please report it."
        )
    if result.shuffled_undecided:
        decided += f", with {plural(result.shuffled_undecided, 'rearrangement')} undecided"
    if result.failed:
        return f"FAILED: {counterexamples} among {_examined(result)}.{_only_the_proof(result)}"
    if result.stopped and not result.undecided:
        decided += _unfinished_check(result)
    if result.only and result.ok:
        given = plural(result.instances, "given instance")
        return f"HOLDS: the reduction preserves the answer on the {given}. No range was checked."
    if result.only:
        return f"UNDECIDED: {decided}."
    if result.ok:
        every = "the" if result.instances == 1 else "all"
        return f"VERIFIED: the reduction preserves the answer on {every} {instances}."
    return f"UNDECIDED: {decided}. The range is not verified."


def _only_the_proof(result: SweepResult) -> str:
    """If no answer changed, say so, and name what failed."""
    if not result.answers_agree:
        return ""
    if set(result.failures_by_kind) != {"witness"} or not result.failed_maps:
        return " Every answer agreed, so only the proof fails."
    if len(result.failed_maps) > 1:
        return " Every answer agreed, and only the witness maps fail."
    return f" Every answer agreed, and only the {next(iter(result.failed_maps))} map fails."


def _unfinished_check(result: SweepResult) -> str:
    """Name the check at which a run stopped, although it had decided every source."""
    if result.unfinished_check is None:
        return ""
    has_failed = any(row.failed for row in result.rows if row.check == result.unfinished_check)
    how = "failed" if has_failed and result.error else "did not finish"
    return f', but the check "{result.unfinished_check}" {how}'


def _examined(result: SweepResult) -> str:
    examined = plural(result.checked, "instance")
    if result.not_reached:
        examined = f"the {examined} checked, of {result.instances:,}"
    if result.shuffled:
        examined += f" and {plural(result.shuffled, 'rearrangement')} of them"
    return examined


def log_line(so_far: SweepResult) -> str:
    rearranged = f"{plural(so_far.shuffled, 'rearrangement')}, " if so_far.shuffled else ""
    waiting = "".join(f"; {waiting_for(slow, so_far.plan)}" for slow in so_far.slow_sources[:1])
    return (
        f"after {duration(so_far.seconds)}: {so_far.checked:,} of {so_far.instances:,} instances, "
        f"{rearranged}{plural(so_far.failed, 'counterexample')}, "
        f"{so_far.undecided - so_far.not_reached:,} undecided{waiting}"
    )


def expected_time(found: "Forecast", jobs: int) -> str:
    if found.cut_short:
        how = "at least"
    elif found.sampled >= 50:
        how = "about"
    else:
        how = "very roughly"
    seconds = found.core_seconds / jobs
    remark = f"give or take {duration(2 * found.error / jobs)}"
    if seconds < found.handling_seconds:
        seconds = found.handling_seconds
        remark = "which is the time to hand the instances out"
    return (
        f"expected time: {how} {duration(seconds)} for the whole range on {plural(jobs, 'core')}, "
        f"{remark}; of {found.sampled} instances sampled, the slowest took "
        f"{duration(found.slowest)}"
    )


def by_size(result: SweepResult) -> HeaderAndRows:
    names = {"instances": "instances", **class_names(result)}
    names |= {"undecided": "undecided", "failed": "counterexamples"}
    rows = []
    for size, counts in result.by_m.items():
        rows.append([_size_text(size), *(f"{getattr(counts, key):,}" for key in names)])
    return [result.plan.problem.axes[0].symbol, *names.values()], rows


def largest_images(result: SweepResult) -> HeaderAndRows:
    rows = []
    for largest in result.largest_images:
        measures = [
            "-" if largest[key] is None else readable(largest[key] or 0) for key in _MEASURES
        ]
        rows.append([_size_text(largest["size"]), *measures])
    return [result.plan.problem.axes[0].symbol, *_MEASURES.values()], rows


def _size_text(size: int | None) -> str:
    return "-" if size in (None, NO_SIZE) else str(size)


def _numbers_table(content: HeaderAndRows) -> str:
    header, rows = content
    return table(header, rows, ">" * len(header))


def about_hard_nos(result: SweepResult) -> str:
    """Introduce the list of the smallest hard no-instances."""
    kind = f"{class_names(result)['no_hard']}-instance"
    listed = plural(len(result.smallest_hard_nos), kind)
    is_all = len(result.smallest_hard_nos) == result.no_hard
    which = f"the {listed}" if is_all else f"{plural(result.no_hard, kind)}. The smallest are"
    return f"Soundness rests on {which}"


def has_results(result: SweepResult) -> bool:
    """Tell whether tables would show anything. After an early error they would hide the error."""
    return result.error is None or result.undecided < result.instances


def summary(result: SweepResult, folder: Path | None) -> str:
    blocks = [prose(f"{scope(result)} ({result.seconds:.1f} s).")]
    has_tables = has_results(result)
    if has_tables and not result.only:
        blocks[0] = "\n".join([blocks[0], *map(prose, _method(result))])
    if has_tables and not result.only:
        blocks.append(_numbers_table(by_size(result)))
    if result.plan.reduction.user and result.largest_images:
        blocks.append(f"The largest images:\n{_numbers_table(largest_images(result))}")
    blocks.append("\n".join(map(prose, [verdict(result), *warnings(result)])))
    if has_tables:
        blocks.append(classes_table(classes(result)))
    if has_tables and result.rows:
        blocks.append(checks_table(result.rows))
    if result.ok and result.smallest_hard_nos and not result.only:
        sources = [f"  {prose(str(source))}" for source in result.smallest_hard_nos]
        blocks.append("\n".join([prose(f"{about_hard_nos(result)}:"), *sources]))
    sentences = remarks(result)
    if result.stopped and folder:
        sentences.append(f"The results are kept in {folder}. Run the same command again to resume.")
    elif result.stopped in ("interrupted", "time"):
        sentences.append("The results were not stored. With --out DIR, a run can be resumed.")
    blocks.append("\n".join(map(prose, sentences)))
    for found in result.explained:
        blocks.append(explain(found, heading(result, found)))
    if folder:
        blocks.append(printable(f"Report: {folder / REPORT}"))
    return "\n\n".join(block for block in blocks if block)


def heading(result: SweepResult, found: Counterexample) -> str:
    """Say why this counterexample was chosen to be explained."""
    if result.stopped == "counterexample":
        return "First counterexample"
    if found is not result.counterexamples[0]:
        return "Smallest counterexample whose answer changes"
    return "Smallest counterexample"


def why_no_replay(found: Counterexample) -> str:
    if found.recurs is None:
        return "There is no replay command, as this source was not seen to fail when checked alone."
    return (
        "This counterexample is not reproducible: the source passed when it was checked alone. So "
        "the image or a map depends on earlier calls, or on something else outside the source, "
        "such as chance or a shared file. There is no replay command."
    )


def listed_order(found: Counterexample) -> str | None:
    if found.listed_as is None:
        return None
    return f"In the listed order, this source passed: {found.listed_as}."


def explain(found: Counterexample, heading: str) -> str:
    lines = [
        prose(f"{heading}: {found.source}"),
        prose(f"{BROKEN[found.broken]}: {found.reason} (found by {found.engine})."),
    ]
    if remark := listed_order(found):
        lines.append(prose(remark))
    if found.instance and found.order is not None:
        checked = check_covering(found.instance, found.order, found.instance.budget)
        lines += ["", steps_table(checked.steps, whole=True), prose(total(checked))]
    lines.append("")
    if found.file:
        lines.append(f"Saved as: {printable(found.file)}")
    if found.replay:
        lines.append(f"Replay:   {printable(found.replay)}")
    else:
        lines.append(prose(why_no_replay(found)))
    return "\n".join(lines)


def total(checked: Checked) -> str:
    if checked.reason:
        return f"For this covering, {checked.reason}."
    return f"For this covering, the cost is {readable(checked.cost or 0)}."


def as_json(result: SweepResult) -> dict[str, Any]:
    plan = result.plan
    example = plan.problem.smallest_hard_no
    size_name = next(iter(example.fields)) if example else "size"
    by_m = []
    for size, counts in result.by_m.items():
        by_m.append({size_name: None if size == NO_SIZE else size, **_counts(counts)})
    described = {
        "ok": result.ok,
        "answers_agree": result.answers_agree,
        **_counts(result),
        "counterexamples": [
            {**_flat(found), "replay": found.replay} for found in result.counterexamples
        ],
        "undecided_sources": [_flat(one) for one in result.undecided_sources],
        "checked": result.checked,
        "shuffles": result.shuffles,
        "shuffled": result.shuffled,
        "shuffled_undecided": result.shuffled_undecided,
        "known_counterexamples": result.known_counterexamples,
        "not_reached": result.not_reached,
        "stopped": result.stopped,
        "budget_tested": result.budget_tested,
        "rebuilt": result.rebuilt,
        "unstable": result.unstable,
        "always_sorted": result.always_sorted,
        "empty_sizes": result.empty_sizes,
        "failures_by_kind": result.failures_by_kind,
        "contradiction": result.contradiction,
        "by_m": by_m,
        "settled_by": result.settled_by,
        "checks": result.checks,
        "largest_images": result.largest_images,
        "taken_on_trust": result.taken_on_trust,
        "source": result.source,
        **{bound: getattr(result, bound) for bound in _BOUNDS},
        "only": result.only and [source.arguments for source in result.only],
        "reduction": result.reduction,
        **{name: value for name, value in plan.options.items() if name != "coverings"},
        "lemmas": result.lemmas,
        "max_coverings": result.max_coverings,
        "seconds": round(result.seconds, 3),
    }
    if result.interrupted:
        described["interrupted"] = True
    return described


def _flat(one: Counterexample | Undecided) -> dict[str, Any]:
    own = {key: value for key, value in one.shown_fields().items() if key != "source"}
    return {**one.source.fields, **own}


def _counts(counts: Counts) -> dict[str, int]:
    return {key: getattr(counts, key) for key in ("instances", *Counts.__dataclass_fields__)}
