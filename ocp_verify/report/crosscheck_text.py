"""The result of a cross-check in words, and as JSON."""

from dataclasses import asdict
from decimal import MAX_EMAX, Context, Decimal, localcontext
from typing import Any

from ocp_verify.crosschecking.results import CrosscheckResult, Fault
from ocp_verify.report.tables import plural, printable, prose


def gaps(report: CrosscheckResult) -> dict[str, Any]:
    """Summarise cost / optimum over the accepted answers. Ratios can be too large for floats."""
    with localcontext(Context(prec=6, Emax=MAX_EMAX)):
        ratios = [
            Decimal(cost.numerator) / Decimal(cost.denominator * optimum)
            for cost, optimum in report.gaps
            if optimum
        ]
        return {
            "answers": len(report.gaps),
            "suboptimal": sum(cost > optimum for cost, optimum in report.gaps),
            "mean_ratio": str(sum(ratios) / len(ratios)) if ratios else None,
            "worst_ratio": str(max(ratios)) if ratios else None,
            "worst_case": report.worst_case,
        }


def as_json(report: CrosscheckResult) -> dict[str, Any]:
    return {
        "ok": report.ok,
        "cases": report.cases,
        "right": report.right,
        "orders_costed": report.orders_costed,
        "models_checked": report.models_checked,
        "nothing_to_check": report.nothing_to_check,
        "declined": report.declined,
        "unjudged": report.unjudged,
        "solver_errors": report.solver_errors,
        "stopped_early": report.stopped_early,
        "larger_cases": report.larger_cases,
        "growth_ended": report.growth_ended,
        "medium_cases": report.medium_cases,
        "medium_ended": report.medium_ended,
        "excused_crashes": [asdict(crash) for crash in report.excused_crashes],
        "complaints": report.complaints,
        "earlier_faults": report.earlier_faults,
        "interrupted": report.interrupted,
        "largest_checked": report.largest_checked,
        "gaps": gaps(report),
        "faults": [asdict(fault) for fault in report.faults],
    }


def summary(report: CrosscheckResult) -> str:
    if report.faults:
        word = "FAILED"
    elif report.interrupted:
        word = "INTERRUPTED"
    elif report.ok:
        word = "PASSED"
    else:
        word = "UNDECIDED"
    faulty = report.cases - report.right - report.declined - len(report.unjudged)
    counts = [f"{report.right:,} accepted", f"{max(faulty, 0):,} faulty"]
    if report.declined:
        counts.append(f"{report.declined:,} answered unknown")
    if report.unjudged:
        counts.append(f"{len(report.unjudged):,} not judged")
    later = f"; and 1 faulty {report.faulty_later} case" if report.faulty_later else ""
    lines = [f"{word}: {plural(report.cases, 'case')}: {', '.join(counts)}{later}."]
    if report.interrupted and report.faults:
        lines.append("The run was interrupted. Each fault has the smallest case found by then.")
    for name, right, ended in (
        ("Larger", report.larger_cases, report.growth_ended),
        ("Medium", report.medium_cases, report.medium_ended),
    ):
        if right or ended:
            ending = f", and then they ended: {ended}" if ended else ""
            lines.append(f"{name} cases: {right:,} accepted{ending}.")
    lines.append(
        f"Accepted: {plural(report.orders_costed, 'order')} costed, "
        f"{plural(report.models_checked, 'model')} checked, "
        f"{plural(report.nothing_to_check, 'right answer')} with only an answer to compare."
    )
    if not report.faults and not report.right and not report.interrupted:
        lines.append("Nothing could be judged, so this is not a pass.")
    elif report.declined and not report.allow_unknown:
        lines.append("An unknown is not a pass, unless --allow-unknown is given.")
    lines += [f"Not judged: {reason}." for reason in dict.fromkeys(report.unjudged[:3])]
    lines += [f"Unknown: {error}." for error in report.solver_errors[:3]]
    if report.complaints:
        answers = plural(len(report.complaints), "accepted answer")
        lines.append(f"WARNING: {answers} came with an error. On {report.complaints[0]}.")
    if report.stopped_early:
        lines.append("Stopped early, after several time-outs; --timeout allows the solver longer.")
    gap = gaps(report)
    if gap["suboptimal"]:
        lines.append(
            f"Above the optimum: {gap['suboptimal']} of {plural(gap['answers'], 'answer')}; "
            f"cost / optimum is {gap['mean_ratio']} on average and {gap['worst_ratio']} at worst."
        )
    if report.ok:
        lines += _limits_of_a_pass(report)
    text = "\n".join(map(prose, lines))
    if report.worst_case:  # a path is never wrapped, so that it can be copied
        text += "\n" + printable(f"The case with the worst ratio: {report.worst_case}")
    for crash in report.excused_crashes:
        text += "\n" + printable(f"To replay the crash on {crash.origin}: {crash.replay}")
    for folder in report.earlier_faults:
        text += "\n" + printable(f"From an earlier run, and not from this one: {folder}")
    return "\n\n".join([text, *map(_fault_text, report.faults)])


def _limits_of_a_pass(report: CrosscheckResult) -> list[str]:
    seen = report.coverage
    sizes = f"up to {plural(seen.edges, 'edge')} and {plural(seen.labels, 'label')}"
    untried = ["any larger size or cost"]
    if report.larger_cases:
        hard = "hard cases above the medium size" if report.medium_cases else "hard cases"
        untried.append(f"{hard}, as the larger ones are small ones with padding")
    if not seen.has_optional_labels:
        untried.append("optional labels")
    if not seen.has_infeasible:
        untried.append("infeasible instances")
    if not seen.has_budgets:
        untried.append("budgets (see --decide)")
    return [
        f"The accepted cases have {sizes}, and optima of up to {seen.optimum.bit_length()} bits.",
        f"Not shown to work: {'; '.join(untried)}.",
    ]


def _fault_text(fault: Fault) -> str:
    size = f"{plural(fault.edges, 'edge')} and {plural(fault.labels, 'label')}"
    if not fault.minimal:
        size += ", perhaps not minimal"
    origin = f"Shrunk to {size}, from {fault.origin}."
    if not fault.recurs:
        origin = f"Not shrunk: the case is {fault.origin}."
    lines = [
        prose(f"{fault.kind} ({plural(fault.count, 'case')}): {fault.reason}"),
        prose(origin),
    ]
    if fault.cause:
        lines.append(prose(f"Cause: {fault.cause}"))
    # A path or a command is never wrapped, so that it can be copied.
    lines.append(printable(f"Saved as: {fault.file}"))
    lines.append(printable(f"Replay:   {fault.replay}"))
    return "\n".join(lines)
