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
    if report.faults:
        word = "FAILED"
    elif report.ok:
        word = "PASSED"
    else:
        word = "UNDECIDED"
    faulty = sum(fault.count for fault in report.faults)
    counts = [f"{report.right:,} accepted", f"{faulty:,} faulty"]
    if report.declined:
        counts.append(f"{report.declined:,} answered unknown")
    if report.unjudged:
        counts.append(f"{len(report.unjudged):,} not judged")
    lines = [f"{word}: {plural(report.cases, 'case')}: {', '.join(counts)}."]
    lines.append(
        f"Accepted: {plural(report.orders_costed, 'order')} costed, "
        f"{plural(report.models_checked, 'model')} checked, "
        f"{plural(report.nothing_to_check, 'right answer')} with only an answer to compare."
    )
    if not report.faults and not report.right:
        lines.append("Nothing could be judged, so this is not a pass.")
    elif report.declined and not report.allow_unknown:
        lines.append("An unknown is not a pass, unless --allow-unknown is given.")
    lines += [f"Not judged: {reason}." for reason in dict.fromkeys(report.unjudged[:3])]
    if report.stopped_early:
        lines.append("Stopped early, after several time-outs; --timeout allows the solver longer.")
    gap = gaps(report)
    if gap["suboptimal"]:
        lines.append(
            f"Above the optimum: {gap['suboptimal']} of {plural(gap['answers'], 'answer')}; "
            f"cost / optimum is {gap['mean_ratio']} on average and {gap['worst_ratio']} at worst."
        )
    blocks = ["\n".join(map(prose, lines)), *map(_fault_text, report.faults)]
    return "\n\n".join(blocks)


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
