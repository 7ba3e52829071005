"""Check that an LRAT proof refutes a CNF formula. This module needs only the standard library.

Take the clauses 1: (x, y), 2: (x, not y) and 3: (not x). The step "derive (x), by 1 and 2" assumes
that x is false. Clause 1 then forces y, and clause 2 has no literal left, so (x) does follow. The
step "derive the empty clause, by that one and 3" completes the proof.

Each step lists its clauses, the *hints*, in the order in which they propagate, so nothing is
searched for (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, 2017).
"""

from collections.abc import Iterable, Sequence

ProofStep = tuple[int, Sequence[int], Sequence[int]]
"""The number of a derived clause, its literals and its hints."""


def proof_fault(formula: Iterable[Sequence[int]], steps: Iterable[ProofStep]) -> str | None:
    """Say why the steps do not refute the formula, or return None if they do.

    Every clause that is kept follows from the formula, so deletions can be ignored.
    """
    known = dict(enumerate(formula, 1))
    for number, clause, hints in steps:
        if not _follows(clause, hints, known):
            return f"step {number} does not follow from its hints by unit propagation"
        if not clause:
            return None
        known[number] = clause
    return "it never derives the empty clause, so it may have been cut short"


def _follows(clause: Sequence[int], hints: Sequence[int], known: dict[int, Sequence[int]]) -> bool:
    """Assume that the clause is false, and propagate the hints until one of them is false too."""
    false = set(clause)
    for hint in hints:
        if hint not in known:
            return False
        unit = 0  # the one literal of the hint that is not false
        for literal in known[hint]:
            if literal not in false and literal != unit:
                if unit:
                    return False
                unit = literal
        if not unit:
            return True
        false.add(-unit)
    return False
