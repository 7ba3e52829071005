"""Prove a bound by counting, with the rules `prices` and `kinds`."""

from ocp_verify.certificates.checker.kinds import Counts, as_counts, rests
from ocp_verify.certificates.checker.prices import tight_kinds
from ocp_verify.formats.certificate import InvalidError
from ocp_verify.model.hypergraph import Hypergraph

MAX_WORK = 3_000_000
"""The most counts to compare, which takes about a second. After that, another rule is tried."""


def by_counting(graph: Hypergraph, least: int) -> dict[str, object] | None:
    """Give a proof that every covering costs `least` or more, if counting shows it."""
    for measure in ("labels", "weight"):
        try:
            kinds = tight_kinds(graph, least, {"measure": measure})
        except InvalidError:
            continue
        if not kinds:
            return {"rule": "prices", "measure": measure}
        if multisets := _refute(*as_counts(graph, kinds)):
            return {"rule": "kinds", "measure": measure, "multisets": multisets}
    return None


def _refute(whole: Counts, kinds: list[Counts]) -> list[Counts] | None:
    """Show that `whole` is no sum of kinds, branching on the weight that fewest of them fit."""
    refuted: dict[Counts, int] = {}
    branches: dict[Counts, tuple[int, list[Counts]]] = {}
    path, work = [whole], 0
    while path:
        counts = path[-1]
        if not any(counts) or work > MAX_WORK:
            return None
        if counts not in branches:
            choices = ((p, rests(counts, p, kinds)) for p, count in enumerate(counts) if count)
            branches[counts] = min(choices, key=lambda choice: len(choice[1]))
            work += 3 * len(kinds) * len(counts)
        place, left = branches[counts]
        if (rest := next((rest for rest in left if rest not in refuted), None)) is None:
            refuted[path.pop()] = place
        else:
            path.append(rest)
    return [(place, *counts) for counts, place in refuted.items()]
