"""What a sweep's verdict does and does not cover. Each sentence counts what the rows record.

No sentence may be chosen by an option alone: a run can stop early, or reuse rows that an earlier
release stored. Code stands between backticks.
"""

from collections import Counter
from collections.abc import Iterator

from ocp_verify.report.tables import plural
from ocp_verify.sweep.listing import sizes_in_words
from ocp_verify.sweep.results import SweepResult, taken_on_trust
from ocp_verify.sweep.rows import UNRECORDED, Check

_MEANS = {
    "formula": "by formula",
    "search": "by search",
    "counting": "by counting",
    "no_solver": "with no solver",
    "uncoverable": "as uncoverable",
    UNRECORDED: "unrecorded",
}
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
    "soundness": "of soundness (a no becomes a yes)",
    "completeness": "of completeness (a yes becomes a no)",
    "witness": "of a witness map",
    "tightness": "of the stated optimum",
    "lemma": "of a lemma",
}


def remarks(result: SweepResult) -> list[str]:
    return [
        *_on_the_failures(result),
        *_on_the_second_build(result),
        *_on_the_engines(result),
        *_on_the_maps(result),
        *_on_further_checks(result),
        *_on_the_range(result),
        *_on_the_limits(result),
        *_on_the_run(result),
    ]


def _count(result: SweepResult, word: str) -> int:
    return result.record.get(word, 0)


def _by_means(counts: Counter[str]) -> str:
    return ", ".join(
        f"{counts[means]:,} {words}" for means, words in _MEANS.items() if counts[means]
    )


def _on_the_failures(result: SweepResult) -> Iterator[str]:
    counts = result.failures_by_kind
    kinds = [f"{counts[kind]:,} {words}" for kind, words in _FAILURES.items() if kind in counts]
    if kinds:
        yield f"Failures by kind: {', '.join(kinds)}."


def _on_the_second_build(result: SweepResult) -> Iterator[str]:
    if result.unstable:
        yield (
            f"WARNING: `build` gave another image when it ran alone, for {result.unstable:,} of "
            f"{plural(result.rebuilt, 'source')}. The smallest is {result.smallest_unstable}. So "
            "the image depends on earlier calls, on the order of a set, on chance or on a file. "
            "Unless the first image had already failed, the answers of both were checked."
        )
    elif result.rebuilt:
        images = plural(result.rebuilt, "image")
        yield f"Built a second time, alone in another process, with the same result: {images}."


def _on_the_engines(result: SweepResult) -> Iterator[str]:
    settled = [
        f"{engine} {_by_means(counts)}" for engine, counts in result.settled_by.items() if counts
    ]
    if settled:
        yield f"Answers settled: {'; '.join(settled)}."


def _on_yeses(result: SweepResult, count: int) -> str:
    if result.ok and count == result.yes:
        return "On each yes"
    return f"On {count:,} of the {plural(result.yes, 'yes', 'yeses')} decided"


def _on_the_maps(result: SweepResult) -> Iterator[str]:
    reduction = result.plan.reduction
    if not reduction.forward and not reduction.backward:
        yield (
            "Only the answers were compared: this reduction comes with no witness maps, stated "
            "optimum or lemmas, so those were not checked."
        )
    forward = _count(result, Check.FORWARD)
    backward = _count(result, Check.BACKWARD)
    optimum = _count(result, Check.OPTIMUM)
    # A row records its checks only if all of them held, so rows with one map have the other too.
    if optimum and backward:
        least = "C" if reduction.has_lemmas else "the stated optimum"
        yield (
            f"{_on_yeses(result, optimum)}, both witness maps held, and the least cost was exactly "
            f"{least}."
        )
        yield _on_one_below(result)
    elif forward and backward:
        yield f"{_on_yeses(result, forward)}, both witness maps held, with every assert in them."
    elif forward or backward:
        name = "forward" if forward else "backward"
        yield (
            f"{_on_yeses(result, max(forward, backward))}, `{name}` held. "
            "The other map was not given, so it was not checked."
        )


def _on_one_below(result: SweepResult) -> str:
    shown = []
    for engine in result.plan.engines:
        shown.append(f"{engine} {_by_means(result.means(f'{engine}-below'))}")
    how = ", with shortcuts" if result.plan.raw else ""
    return f"That no covering costs less was shown{how}: {'; '.join(shown)}."


def _on_further_checks(result: SweepResult) -> Iterator[str]:
    if result.coverings:
        yield (
            f"Mapped back {plural(result.coverings, 'covering')}, up to "
            f"{result.plan.coverings:,} on each yes; on {result.all_coverings:,} of "
            f"{plural(result.yes, 'yes', 'yeses')} that was all of them. Here coverings differ if "
            "some label is first covered by another edge."
        )
    reordered = _count(result, Check.OTHER_ORDERS)
    if reordered:
        yield (
            f"On {plural(reordered, 'yes', 'yeses')}, their steps could come in other orders. Each "
            "step was also tried as early and as late as it can come, but not every order was."
        )
    lemmas = _count(result, Check.LEMMAS)
    if lemmas:
        loosened = _count(result, Check.LOOSENED)
        yield (
            f"On {plural(lemmas, 'raw instance')}, SAT found no covering within C that breaks "
            f"Lemma 1, 2 or 3; on {plural(loosened, 'yes', 'yeses')}, it found violations once "
            "the budget was loosened."
        )
    elif result.plan.lemmas and not result.plan.reduction.has_lemmas:
        yield "The three lemmas are about the paper's reduction, so --lemmas checked nothing here."
    if result.certified:
        drat = _count(result, Check.DRAT)
        with_drat = f", among them {drat:,} by a clausal proof (LRAT or DRAT)" if drat else ""
        confirmed = f"The checker confirmed {result.certified:,} of the answers by certificates"
        yield f"{confirmed}{with_drat}."


def _on_the_range(result: SweepResult) -> Iterator[str]:
    if result.only:
        return
    if result.empty_sizes:
        yield f"`instances` gave no source at {sizes_in_words(result.empty_sizes)}."
    is_whole = not result.undecided
    if not result.yes:
        no_yes = "The range held no yes" if is_whole else "No yes was decided"
        yield f"{no_yes}, so neither completeness nor any witness map was tested."
    if result.budget_tested:
        return
    smallest = result.plan.problem.smallest_hard_no
    if result.no_hard or (smallest is None and result.no_uncoverable):
        yield (
            "WARNING: the budget was never tested. The image of every no-instance has a required "
            "label that is in no edge, so it would be a no under any budget."
        )
    elif smallest is None:
        no_no = "Every source in the range is a yes" if is_whole else "Only yeses were decided"
        if result.yes:
            yield f"{no_no}, so soundness was not tested."
    else:
        no_no = "The range held no hard no" if is_whole else "No hard no was decided"
        yield (
            f"{no_no}, so a budget that is too large was not tested. "
            f"The smallest hard no is {smallest}."
        )


def _on_the_limits(result: SweepResult) -> Iterator[str]:
    if not result.ok:
        return
    limits = ["nothing is claimed of any other source"]
    if not result.only:
        limits = ["nothing is claimed of other sizes"]
    if _count(result, Check.FORWARD):
        limits.append("`forward` saw one witness of each yes")
    if _count(result, Check.COVERINGS):
        limits.append("`backward` saw no empty step")
    elif _count(result, Check.BACKWARD):
        limits.append(
            "`backward` saw no empty step, and one covering from each engine "
            "(`--coverings N` tries more)"
        )
    yield f"Limits of this pass: {'; '.join(limits)}."
    yield f"Taken on trust: {'; '.join(trusted(result))}."


def trusted(result: SweepResult) -> list[str]:
    found = taken_on_trust(result.plan.problem, is_a_range=not result.only)
    if result.rebuilt:
        builds = "a third build would be as right as the two that were checked"
        found.append(
            f"that {builds}" if result.unstable else "that `build` always gives these images"
        )
    if result.rebuilt and result.rebuilt_in_a_fork:
        found.append(
            "that `build` does not depend on the hash seed or the state of your program, and that "
            "the files on the disk are the code that ran (its second build ran in a fork, which "
            "cannot show this; FILE.py:NAME can)"
        )
    if result.copy_compared is not None:
        found.append(
            "that the cluster's copies of `solve` and of the maps do what your own do, of which "
            f"a sample of {plural(result.copy_compared, 'source')} was checked on this machine"
        )
    if result.from_other_code:
        found.append(
            f"{plural(result.from_other_code, 'reused answer')} that other engine code found, "
            "with no certificate (a new folder would find them again)"
        )
    return found


def _on_the_run(result: SweepResult) -> Iterator[str]:
    if result.reused and result.plan.reduction.user:
        yield (
            f"Results reused from the folder: {result.reused:,}. Your code ran on those sources "
            "again, and gave the same images."
        )
    elif result.reused:
        yield f"Results reused from the folder: {result.reused:,}."
    if result.from_other_code and not result.ok:  # a pass lists this among its assumptions
        yield f"Other engine code found {result.from_other_code:,} of them, with no certificate."
    unrecorded = _count(result, UNRECORDED)
    if unrecorded:
        yield (
            f"An earlier release stored {unrecorded:,} of them. It did not record its checks, or "
            "the sizes of the images; a new folder would."
        )
    if result.stopped or result.not_reached:
        why = _WHY_STOPPED[result.stopped] if result.stopped else "ended early"
        missing = f"with no result for {plural(result.not_reached, 'instance')}"
        if not result.not_reached and result.plan.reduction.user:
            missing = "before the second build of the images was complete"
        yield f"The run {why}, {missing}."
    for one in result.undecided_sources[:3]:
        yield f"Undecided: {one.source}: {one.reason}."
