"""Test a user's `solve` and `is_witness` against each other, with the witnesses of other sources.

A sweep only ever shows `is_witness` things that should be witnesses, so one that accepts too much
would let a wrong backward map pass. But a no-instance has no witness. If `is_witness` accepts one
for it, then either that function is too lax or `solve` has missed a witness.

At each size, up to 50 of the witnesses that `solve` found are each offered to up to 100
no-instances. An exception counts as a refusal.
"""

import time
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ocp_verify.model.errors import InputError, in_python
from ocp_verify.reductions.protocol import Cell, SourceProblem

MAX_WITNESSES = 50
"""How many witnesses are offered at each size."""
MAX_NO_INSTANCES = 100
"""To how many no-instances each of them is offered."""


class Offer(NamedTuple):
    """The witness of one yes-instance, to be offered to some no-instances of the same size."""

    cell: Cell
    yes_key: str
    no_keys: list[str]


def offers(cell: Cell, listed: Sequence[str], is_yes: Mapping[str, bool]) -> Iterator[Offer]:
    """Choose yes-instances evenly from a list, each with the no-instances that are listed near it.

    Neighbours in a list tend to differ in one parameter, so a witness nearly fits them.
    """
    yes_places = [place for place, key in enumerate(listed) if is_yes.get(key) is True]
    no_places = [place for place, key in enumerate(listed) if is_yes.get(key) is False]
    if not no_places:
        return
    count = min(len(yes_places), MAX_WITNESSES)
    last_start = max(len(no_places) - MAX_NO_INSTANCES, 0)
    for number in range(count):
        place = yes_places[number * len(yes_places) // count]
        centred = bisect(no_places, place) - MAX_NO_INSTANCES // 2
        start = min(max(centred, 0), last_start)
        near = no_places[start : start + MAX_NO_INSTANCES]
        yield Offer(cell, listed[place], [listed[other] for other in near])


def make_offer(problem: SourceProblem, offer: Offer) -> Iterator[tuple[int, float]]:
    """Yield how often an offer was refused, and its seconds. Then raise if it was accepted."""
    began = time.perf_counter()
    owner = problem.parse(offer.cell, offer.yes_key)
    witness = owner.solve()
    if witness is None:
        raise InputError(f"on {owner}, `solve` found a witness at first, and then found none")
    for refused, key in enumerate(offer.no_keys):
        source = problem.parse(offer.cell, key)
        try:
            is_accepted = source.is_witness(witness)
        except InputError:  # it need not expect the witness of another source
            is_accepted = False
        if is_accepted:
            yield refused, time.perf_counter() - began
            raise InputError(
                f"`solve` finds no witness for {source}, yet `is_witness` accepts "
                f"{in_python(witness)} for it. So either `is_witness` accepts too much, or "
                f"`solve` misses a witness. That witness is the one that `solve` gave for {owner}"
            )
    yield len(offer.no_keys), time.perf_counter() - began
