"""The result of a cross-check in words, and as JSON."""

from dataclasses import asdict
from decimal import MAX_EMAX, Context, Decimal, localcontext
from typing import Any

from ocp_verify.crosschecking.run import MAX_TIMEOUTS, Report
from ocp_verify.report.tables import plural, printable


def gaps(report: Report) -> dict[str, Any]:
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


def as_json(report: Report) -> dict[str, Any]:
    return {
        "ok": report.ok,
        "cases": report.verdicts.total(),
        "right": report.verdicts["right"],
        "declined": report.verdicts["declined"],
        "unjudged": report.unjudged,
        "stopped_early": report.stopped_early,
        "gaps": gaps(report),
        "faults": [asdict(fault) for fault in report.faults],
    }


def summary(report: Report) -> str:
    verdicts = report.verdicts
    word = "FAILED" if report.faults else "PASSED" if report.ok else "UNDECIDED"
    counts = [
        f"{verdicts['right']:,} accepted",
        f"{sum(fault.count for fault in report.faults):,} faulty",
        *[f"{verdicts['declined']:,} answered unknown"] * bool(verdicts["declined"]),
        *[f"{len(report.unjudged):,} not judged"] * bool(report.unjudged),
    ]
    lines = [f"{word}: {plural(verdicts.total(), 'case')}: {', '.join(counts)}."]
    if not report.faults and not verdicts["right"]:
        lines.append("Nothing could be judged, so this is not a pass.")
    lines += [f"Not judged: {reason}." for reason in report.unjudged[:3]]
    if report.stopped_early:
        lines.append(f"Stopped after {MAX_TIMEOUTS} time-outs; --timeout allows the solver longer.")
    if (gap := gaps(report))["suboptimal"]:
        lines.append(
            f"Gaps: {gap['suboptimal']} of {gap['answers']} answers were above the optimum; "
            f"cost / optimum is {gap['mean_ratio']} on average and {gap['worst_ratio']} at worst."
        )
    for fault in report.faults:
        size = f"{plural(fault.edges, 'edge')}, {plural(fault.labels, 'label')}"
        lines += [
            "",
            f"{fault.kind} ({plural(fault.count, 'case')}): {fault.reason}",
            f"  Shrunk: {fault.file} ({size}; from {fault.origin})",
            f"  Replay: {fault.replay}",
        ]
    return "\n".join(map(printable, lines))
