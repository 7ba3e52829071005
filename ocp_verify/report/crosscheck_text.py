"""The result of a cross-check in words, and as JSON."""

from dataclasses import asdict
from decimal import MAX_EMAX, Context, Decimal, localcontext
from typing import Any

from ocp_verify.crosschecking.results import CrosscheckResult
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
        "stopped_early": report.stopped_early,
        "gaps": gaps(report),
        "faults": [asdict(fault) for fault in report.faults],
    }


def summary(report: CrosscheckResult) -> str:
    word = "FAILED" if report.faults else "PASSED" if report.ok else "UNDECIDED"
    counts = [
        f"{report.right:,} accepted",
        f"{sum(fault.count for fault in report.faults):,} faulty",
        *[f"{report.declined:,} answered unknown"] * bool(report.declined),
        *[f"{len(report.unjudged):,} not judged"] * bool(report.unjudged),
    ]
    lines = [f"{word}: {plural(report.cases, 'case')}: {', '.join(counts)}."]
    lines.append(
        f"Accepted: {plural(report.orders_costed, 'order')} costed, "
        f"{plural(report.models_checked, 'model')} checked, "
        f"{plural(report.nothing_to_check, 'right answer')} with nothing to check."
    )
    if not report.faults and not report.right:
        lines.append("Nothing could be judged, so this is not a pass.")
    elif report.declined and not report.allow_unknown:
        lines.append("An unknown is not a pass, unless --allow-unknown is given.")
    lines += [f"Not judged: {reason}." for reason in report.unjudged[:3]]
    if report.stopped_early:
        lines.append("Stopped early, after several time-outs; --timeout allows the solver longer.")
    if (gap := gaps(report))["suboptimal"]:
        lines.append(
            f"Above the optimum: {gap['suboptimal']} of {plural(gap['answers'], 'answer')}; "
            f"cost / optimum is {gap['mean_ratio']} on average and {gap['worst_ratio']} at worst."
        )
    lines = [*map(prose, lines)]
    for fault in report.faults:
        size = f"{plural(fault.edges, 'edge')} and {plural(fault.labels, 'label')}"
        size += ", perhaps not minimal" * (not fault.minimal)
        lines += [
            "",
            prose(f"{fault.kind} ({plural(fault.count, 'case')}): {fault.reason}"),
            prose(f"Shrunk to {size}, from {fault.origin}."),
            *([prose(f"Cause: {fault.cause}")] if fault.cause else []),
            printable(f"Saved as: {fault.file}"),
            printable(f"Replay:   {fault.replay}"),
        ]
    return "\n".join(lines)
