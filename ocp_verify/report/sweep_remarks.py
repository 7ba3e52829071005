"""The sentences below the tables of a sweep: its warnings, its limits and its assumptions.

Code stands between backticks.
"""

from collections.abc import Iterator

from ocp_verify.reductions.own_reduction import OwnReduction
from ocp_verify.report.tables import duration, plural
from ocp_verify.sweep.findings import SlowSource
from ocp_verify.sweep.listing import sizes_in_words
from ocp_verify.sweep.outcomes import UNRECORDED
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult, about_other_counterexamples, listed_form

_WHY_STOPPED = {
    "unfinished": "has not finished",
    "interrupted": "was interrupted",
    "time": "reached its time limit",
    "counterexample": "stopped at its first counterexample",
    "undecided": "stopped at its first undecided instance",
    "error": "stopped at an error in your code",
    "contradiction": "stopped at a fault in ocp-verify",
}
_FAILURES = {
    "soundness": "of soundness (a no-instance becomes a yes-instance)",
    "completeness": "of completeness (a yes-instance becomes a no-instance)",
    "witness": "of a witness map",
    "tightness": "of the stated optimum",
    "lemma": "of a lemma",
}


def warnings(result: SweepResult) -> list[str]:
    """List what must be read together with the verdict."""
    sentences: list[str] = []
    sections = (_on_the_failures, _on_the_folder, _on_the_users_code, _on_the_order, _on_the_range)
    for section in sections:
        sentences += section(result)
    return sentences


def remarks(result: SweepResult) -> list[str]:
    """List what the checks leave open, and what happened during the run."""
    sentences = []
    unchecked = _not_checked(result)
    if unchecked:
        sentences.append(f"Not checked: {'; '.join(unchecked)}.")
    if result.ok:
        sentences.append(f"Assumed: {'; '.join(result.taken_on_trust)}.")
    return [*sentences, *_on_the_counts(result), *_on_the_run(result)]


def _on_the_failures(result: SweepResult) -> Iterator[str]:
    counts = result.failures_by_kind
    phrases = dict(_FAILURES)
    if result.failed_maps:
        maps = [f"`{name}` on {count:,}" for name, count in result.failed_maps.items()]
        phrases["witness"] += f" ({', '.join(maps)})"
    kinds = [f"{counts[kind]:,} {words}" for kind, words in phrases.items() if kind in counts]
    if kinds:
        yield f"Failures by kind: {', '.join(kinds)}."
    if result.shuffled_failed:
        yield (
            f"For {plural(result.shuffled_failed, 'counterexample')}, the same source passed in "
            f"its listed order, {listed_form(result.plan.problem)}."
        )


def _on_the_folder(result: SweepResult) -> Iterator[str]:
    if result.known_counterexamples:
        yield f"{about_other_counterexamples(result.known_counterexamples)}."


def _on_the_order(result: SweepResult) -> Iterator[str]:
    if result.plan.problem.is_built_in:
        return
    if result.shuffles and not result.always_sorted:
        yield "--shuffles had nothing to rearrange, as no tuple is in order in every source."
    if result.always_sorted and result.ok and not result.shuffles and not result.only:
        yield (
            f"In all these sources, the tuples of {_arguments(result)} are in ascending order, "
            "so a reduction that relies on that would pass. If other orders are valid sources too, "
            "add --shuffles 3."
        )


def _arguments(result: SweepResult) -> str:
    reduction = result.plan.reduction
    known = reduction.argument_names if isinstance(reduction, OwnReduction) else ()
    names = [f"`{known[n]}`" if n < len(known) else f"`source[{n}]`" for n in result.always_sorted]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _on_the_users_code(result: SweepResult) -> Iterator[str]:
    if result.smallest_warning:
        source, reason = result.smallest_warning
        yield (
            "WARNING: `forward` fails on a valid witness that `backward` gave, so it may rely on "
            f"the form of those from `solve`. The smallest such source is {source}: {reason}."
        )
    if result.unstable:
        yield (
            f"WARNING: `build` gave another image when it ran alone, for {result.unstable:,} of "
            f"{plural(result.rebuilt, 'source')}. The smallest is {result.smallest_unstable}. So "
            "the image depends on earlier calls, on the order of a set, on chance or on a file. "
            "Unless the first image had already failed, the answers of both were checked."
        )


def _on_the_range(result: SweepResult) -> Iterator[str]:
    if result.only or (result.error and result.undecided == result.instances):
        return
    if result.empty_sizes:
        yield f"`instances` gave no source at {sizes_in_words(result.empty_sizes)}."
    if not result.yes:
        lacking = _none_of(result, "yes-instance")
        yield f"{lacking}, so neither completeness nor any witness map was tested."
    if result.budget_tested:
        return
    smallest = result.plan.problem.smallest_hard_no
    if result.no_hard or (smallest is None and result.no_uncoverable):
        yield (
            "WARNING: the budget was never tested. The image of every no-instance has a required "
            "label that is in no edge, so it would be a no-instance under any budget."
        )
    elif smallest is not None:
        yield (
            f"{_none_of(result, 'hard no-instance')}, so a budget that is too large would not "
            f"have been noticed. The smallest hard no-instance is {smallest}."
        )
    elif result.yes:
        yield f"{_none_of(result, 'no-instance')}, so soundness was not tested."


def _none_of(result: SweepResult, instance: str) -> str:
    if result.undecided:
        return f"None of the decided sources is a {instance}"
    return f"The range does not contain a {instance}"


def _not_checked(result: SweepResult) -> list[str]:
    reduction = result.plan.reduction
    record = result.record
    unchecked = []
    if result.ok:
        unchecked.append("any other source" if result.only else "other sizes")
    if result.ok and not result.only and (result.plan.problem.is_built_in or result.shuffled):
        unchecked += _other_orders(result)
    if result.shuffles and result.failed > result.shuffled_failed and not result.shuffled:
        unchecked.append("rearranged sources, since a listed source has failed")
    if not reduction.forward and not reduction.backward:
        unchecked.append("witness maps, an optimum or lemmas, since this reduction states none")
    elif not reduction.forward or not reduction.backward:
        missing = "backward" if reduction.forward else "forward"
        unchecked.append(f"the {missing} map, which was not given")
    if result.plan.lemmas and not reduction.has_lemmas:
        unchecked.append("the three lemmas (--lemmas applies only to the paper's reduction)")
    if not result.ok:
        return unchecked
    if record.get("other-witnesses"):
        unchecked.append("the forward map on witnesses that `backward` did not give")
    elif record.get("forward"):
        unchecked.append("the forward map on other witnesses")
    if record.get("other-orders"):
        unchecked.append("the backward map on every order, or on steps that cover nothing new")
    elif record.get("coverings"):
        unchecked.append("the backward map on steps that cover nothing new")
    elif record.get("backward"):
        unchecked.append(
            "the backward map on other coverings (see --coverings), "
            "or on steps that cover nothing new"
        )
    return unchecked


def _other_orders(result: SweepResult) -> Iterator[str]:
    if result.shuffled:
        tried = plural(result.shuffled, "rearrangement")
        yield f"other orders of these sources, beyond the {tried} tried"
    else:
        listed = listed_form(result.plan.problem)
        yield f"other orders of these sources, each of which is listed {listed} (see --shuffles)"


def _on_the_counts(result: SweepResult) -> Iterator[str]:
    if result.coverings:
        yield "Two coverings count as different if some label is first covered by another edge."
    if result.failed and (result.plan.coverings or result.plan.lemmas or result.plan.certify):
        yield "On a counterexample, the checks after the one that failed may not have run."


def _on_the_run(result: SweepResult) -> Iterator[str]:
    if result.reused and result.plan.reduction.user:
        yield (
            f"Results reused from the folder: {result.reused:,}. Your code ran on those sources "
            "again, and gave the same images."
        )
    elif result.reused:
        yield f"Results reused from the folder: {result.reused:,}."
    if result.from_other_code and not result.ok:  # a pass lists this among its assumptions
        yield (
            f"Another version of the engines found {result.from_other_code:,} of them, "
            "with no certificate."
        )
    unrecorded = result.record.get(UNRECORDED)
    if unrecorded:
        yield (
            f"An earlier release stored {unrecorded:,} of them, and did not record its checks or "
            "the sizes of the images. The table counts those checks as not run. Use a new "
            "folder to have them counted."
        )
    if result.stopped or result.not_reached:
        why = _WHY_STOPPED[result.stopped] if result.stopped else "ended early"
        missing = f"with no result for {plural(result.not_reached, 'instance')}"
        if not result.not_reached and result.unfinished_check:
            missing = f'before the check "{result.unfinished_check}" was complete'
        yield f"The run {why}, {missing}."
        for slow in result.slow_sources[:3]:
            yield f"It was {waiting_for(slow, result.plan)}."
    for one in result.undecided_sources[:3]:
        yield f"Undecided: {one.source}: {one.reason}."


def waiting_for(slow: SlowSource, plan: Plan) -> str:
    """Name a slow source and what is running on it, with the flag that would help."""
    phrase = (
        f"waiting for {slow.running or 'a worker'} on {slow.source}, for {duration(slow.seconds)}"
    )
    if slow.known:
        phrase += f", after {slow.known}"
    return f"{phrase} ({_advice(slow.running, plan)})"


def _advice(running: str, plan: Plan) -> str:
    limit = "--timeout limits each source"
    others = [engine for engine in plan.engines if running != f"the {engine} engine"]
    if others and len(others) < len(plan.engines):
        return f"--engine {','.join(others)} leaves that engine out, and {limit}"
    if not others and plan.raw:
        return f"the engine may be faster without --raw, and {limit}"
    if not others:
        return f"another --engine may be faster, and {limit}"
    if "coverings" in running:
        return f"fewer --coverings would be faster, and {limit}"
    return limit
