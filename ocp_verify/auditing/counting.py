"""The counting step of this project's two reductions, proved by Z3 for all sizes.

Each is an invariant over counters that every kind of step keeps. docs/strong-hardness.md says
which steps of the proofs remain by hand.
"""

from collections.abc import Iterator
from typing import NamedTuple

import z3

from ocp_verify.auditing.obligations import Obligation, Term, discharge, same, symbols


class Triples(NamedTuple):
    """What has happened after some steps on the image of Exact Cover by 3-Sets."""

    covered: Term
    idle: Term  # opening edges that no triple has used yet
    wasteful: Term  # triples other than an opened one that covers three elements
    cost: Term


def triple_steps(old: Triples, new: Triples, opener: int = 3) -> dict[str, Term]:
    """Relate the counters before and after each kind of step. The costs are plain numbers."""
    steps = {
        "an empty residual": same(new, old),
        "an opening edge": same(new, old._replace(idle=old.idle + 1, cost=old.cost + 2**opener)),
    }
    for k in range(4):
        unopened = Triples(
            old.covered + k, old.idle, old.wasteful + 1, old.cost + 2 ** (opener + k)
        )
        steps[f"an unopened triple that covers {k}"] = same(new, unopened)
        opened = Triples(old.covered + k, old.idle - 1, old.wasteful + int(k < 3), old.cost + 2**k)
        if k:
            steps[f"an opened triple that covers {k}"] = z3.And(old.idle >= 1, same(new, opened))
    return steps


def triple_invariant(now: Triples, opener: int = 3) -> Term:
    """State that each element costs a third of an opened triple, and other triples cost more."""
    spent = now.cost - 2**opener * now.idle
    price = 2**opener + 8
    return z3.And(now.idle >= 0, now.wasteful >= 0, 3 * spent >= price * now.covered + now.wasteful)


def prove_exact_cover(*, broken: bool = False) -> Iterator[Obligation]:
    """Prove the counting step. With `broken`, an opening label weighs 2, and it must fail."""
    opener = 2 if broken else 3
    q = z3.Int("q")
    old = Triples(*symbols(Triples._fields))
    new = Triples(*symbols(Triples._fields, "next_"))
    holds = triple_invariant(old, opener)
    budget = (2**opener + 8) * q
    yield discharge("base", [count == 0 for count in old], holds)
    for name, step in triple_steps(old, new, opener).items():
        yield discharge(f"step: {name}", [holds, step], triple_invariant(new, opener))
    covering = [holds, q >= 1, old.covered == 3 * q, old.cost <= budget]
    yield discharge("only opened triples of three", covering, old.wasteful == 0)
    yield discharge("the cost is the budget", covering, old.cost == budget)


class Pairs(NamedTuple):
    """What has happened after some steps on the image of Set Cover."""

    labels: Term
    chosen: Term  # sets touched before the first finishing edge, and elements left until it
    cost: Term


def power_bound(r: Term, paid: Term) -> Term:
    """Prove the one fact that is needed about 4^r: for r ≥ 1 it is at least 4r + 8(r − 1)."""
    return paid >= 4 * r + 8 * (r - 1)


def pair_steps(old: Pairs, new: Pairs, copies: int = 2) -> dict[str, Term]:
    r = new.labels - old.labels
    more = new.chosen - old.chosen
    paid = new.cost - old.cost
    costed = z3.And(r >= 1, power_bound(r, paid))
    return {
        "an empty residual": same(new, old),
        "the first to touch a set": z3.And(costed, r >= 2, more == 1),
        "the first finishing edge": z3.And(costed, more >= 0, r >= copies * more),
        "any other": z3.And(costed, more == 0),
    }


def pair_invariant(now: Pairs) -> Term:
    return now.cost >= 4 * now.labels + 8 * now.chosen


def prove_set_cover(*, broken: bool = False) -> Iterator[Obligation]:
    """Prove the counting step. With `broken`, elements have one copy, and the proof must fail."""
    r, power, size, k = z3.Ints("r power N k")
    yield discharge("4^1 is within the bound", [r == 1, power == 4], power_bound(r, power))
    yield discharge("so is 4^(r+1)", [r >= 1, power_bound(r, power)], power_bound(r + 1, 4 * power))
    old = Pairs(*symbols(Pairs._fields))
    new = Pairs(*symbols(Pairs._fields, "next_"))
    copies = 1 if broken else 2
    yield discharge("base", [count == 0 for count in old], pair_invariant(old))
    for name, step in pair_steps(old, new, copies).items():
        yield discharge(f"step: {name}", [pair_invariant(old), step], pair_invariant(new))
    covering = [pair_invariant(old), old.labels == size, old.cost <= 4 * size + 8 * k]
    yield discharge("at most k sets are chosen", covering, old.chosen <= k)


PROOFS = {"exact-cover": prove_exact_cover, "set-cover": prove_set_cover}
