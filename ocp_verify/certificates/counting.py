"""Prove a bound by counting, with the rules `prices` and `kinds`."""

from ocp_verify.certificates.checker.kinds import Multiset, as_counts, rests
from ocp_verify.certificates.checker.prices import tight_kinds
from ocp_verify.formats.certificate import InvalidError
from ocp_verify.model.errors import TooLargeError
from ocp_verify.model.hypergraph import Hypergraph

MAX_WORK = 3_000_000
"""The most counts to compare, which takes about a second. After that, another rule is tried."""


def by_counting(graph: Hypergraph, least: int) -> dict[str, object] | None:
    """Give a proof that every covering costs `least` or more, if counting shows it."""
    for measure in ("labels", "weight"):
        try:
            kinds = tight_kinds(graph, least, {"measure": measure})
            if not kinds:
                return {"rule": "prices", "measure": measure}
            multisets = _refute(*as_counts(graph, kinds))
        except (InvalidError, TooLargeError):
            continue
        if multisets:
            return {"rule": "kinds", "measure": measure, "multisets": multisets}
    return None


def _refute(whole: Multiset, kinds: list[Multiset]) -> list[Multiset] | None:
    """Show that `whole` is not a sum of kinds, by a depth-first search over the remainders."""
    refuted: dict[Multiset, int] = {}
    branches: dict[Multiset, tuple[int, list[Multiset]]] = {}
    path = [whole]
    work = 0
    while path:
        counts = path[-1]
        if not any(counts):  # nothing is left, so the whole is a sum of kinds
            return None
        if work > MAX_WORK:
            return None
        if counts not in branches:
            branches[counts] = _narrowest_branch(counts, kinds)
            work += 3 * len(kinds) * len(counts)
        place, left = branches[counts]
        open_rest = next((rest for rest in left if rest not in refuted), None)
        if open_rest is None:
            refuted[path.pop()] = place
        else:
            path.append(open_rest)
    return [(place, *counts) for counts, place in refuted.items()]


def _narrowest_branch(counts: Multiset, kinds: list[Multiset]) -> tuple[int, list[Multiset]]:
    """Find the weight that fewest kinds fit. Give its place, and what each of those leaves."""
    choices = [(place, rests(counts, place, kinds)) for place, count in enumerate(counts) if count]
    return min(choices, key=lambda choice: len(choice[1]))
