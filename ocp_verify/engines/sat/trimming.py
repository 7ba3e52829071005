"""Cut CaDiCaL's LRAT proof down to the steps that it needs, and number them as checkers expect.

None of this is trusted, as the result goes to the checker.
"""

from collections.abc import Iterable
from itertools import count, islice

from ocp_verify.model.errors import UnprovedError


def trimmed(lines: Iterable[bytes], given: int) -> str:
    """Rewrite the proof of a formula with `given` clauses, so that its steps follow those."""
    derived = _steps_up_to_the_empty_clause(lines)
    needed: dict[bytes, tuple[bytes, list[bytes]]] = {}
    wanted = {next(reversed(derived))}
    for number, step in reversed(derived.items()):
        if number in wanted:
            clause, _, rest = step.partition(b" 0 ")
            hints = rest.split()[:-1]
            needed[number] = clause, hints
            wanted.update(hints)

    # CaDiCaL numbers the clauses that it derives while loading in among the given ones.
    unused_numbers = (b"%d" % number for number in count(1))
    given_numbers = islice((number for number in unused_numbers if number not in derived), given)
    places = dict(zip([*given_numbers, *reversed(needed)], count(1)))
    renumbered = {number: b"%d" % places[number] for number in wanted if number in places}
    if len(renumbered) < len(wanted):
        raise UnprovedError("the solver's proof names a clause that it does not have")
    steps = []
    for number, (clause, hints) in reversed(needed.items()):
        new_hints = b" ".join(map(renumbered.__getitem__, hints))
        steps.append(b"%s%s 0 %s 0\n" % (renumbered[number], clause, new_hints))
    return b"".join(steps).decode()


def _steps_up_to_the_empty_clause(lines: Iterable[bytes]) -> dict[bytes, bytes]:
    """Map the number of each derived clause to the rest of its line. Most are never parsed."""
    derived = {}
    for line in lines:
        number, space, rest = line.partition(b" ")
        if not rest.startswith(b"d"):
            derived[number] = space + rest
            if rest.startswith(b"0 "):
                return derived
    raise UnprovedError("the solver's proof has no empty clause; a full disk may have cut it short")
