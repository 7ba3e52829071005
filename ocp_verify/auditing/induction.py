"""The paper's lemmas for every m, B and t, proved by Z3 as an invariant over counters.

Powers of two are integer symbols: W is 2^w, P is 2^(t+B) and K is 2^⌈log2 m⌉. All that is
assumed about them is in `facts` and in the cost of each kind of step in `steps`.

Call an assignment edge *unopened* if it comes before its opening edge. The first steps of a
covering are summarised by their cost and five counters: o opening edges, a assignment edges, u
unopened ones, s that covered fewer than three new items, and c covered items. A step is empty, or
an opening edge, or an opened or unopened assignment edge. Each kind preserves this invariant:

    0 ≤ u ≤ a     0 ≤ s     a - u ≤ o     c ≤ 3a - s
    cost ≥ (o + 2u) · W     cost ≥ (o + 2u) · W + (a - u - s) · P

With c = 3m and cost ≤ C, it gives u = 0 (Lemma 1), a = m (Lemma 2), s = 0 (Lemma 3) and cost = C.
"""

from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple

import z3

from ocp_verify.auditing.obligations import Obligation, Term, discharge, same, symbols

Variant = Literal["paper", "one less", "t + B"]
"""The w to prove things about: the paper's, or one of two that are too small."""


class Sizes(NamedTuple):
    m: Term
    K: Term
    P: Term
    W: Term


class Counters(NamedTuple):
    """What has happened after some steps. Only steps with a non-empty residual count."""

    opened: Term
    assigned: Term
    unopened: Term  # assignment edges used before their opening edge
    short: Term  # assignment edges that were first to cover fewer than three items
    covered: Term
    cost: Term


def facts(sizes: Sizes, variant: Variant = "paper") -> list[Term]:
    m, K, P, W = sizes
    return [
        m >= 1,
        m <= K,  # m ≤ 2^⌈log2 m⌉
        P >= 2,  # 2^x ≥ 2 for x ≥ 1
        {"paper": 2 * K * P, "one less": K * P, "t + B": P}[variant] == W,  # 2^(x+y) = 2^x 2^y
    ]


def steps(sizes: Sizes, old: Counters, new: Counters) -> dict[str, Term]:
    """Relate the counters before and after each kind of step that Φ allows."""
    items = new.covered - old.covered
    paid = new.cost - old.cost
    assignment = z3.And(
        new.opened == old.opened,
        new.assigned == old.assigned + 1,
        items >= 0,
        items <= 3,
        new.short == old.short + z3.If(items == 3, 0, 1),
    )
    after_opening = old._replace(opened=old.opened + 1, cost=old.cost + sizes.W)
    return {
        "an empty residual": same(new, old),
        "an opening edge": same(new, after_opening),
        "an opened assignment edge": z3.And(
            assignment,
            old.assigned - old.unopened < old.opened,  # each opening edge serves one
            new.unopened == old.unopened,
            z3.If(items == 3, paid == sizes.P, paid >= 2),
        ),
        "an unopened assignment edge": z3.And(
            assignment,
            new.unopened == old.unopened + 1,
            paid >= 2 * sizes.W,  # 2^(w+x) ≥ 2 · 2^w for x ≥ t ≥ 1
        ),
    }


def invariant(sizes: Sizes, now: Counters) -> Term:
    tokens = (now.opened + 2 * now.unopened) * sizes.W
    return z3.And(
        now.unopened >= 0,
        now.short >= 0,
        now.unopened <= now.assigned,
        now.assigned - now.unopened <= now.opened,
        now.covered <= 3 * now.assigned - now.short,
        now.cost >= tokens,
        now.cost >= tokens + (now.assigned - now.unopened - now.short) * sizes.P,
    )


def prove(variant: Variant = "paper") -> Iterator[Obligation]:
    """Discharge the separation, the base, each step, and what the invariant implies."""
    sizes = Sizes(*symbols(Sizes._fields))
    old = Counters(*symbols(Counters._fields))
    new = Counters(*symbols(Counters._fields, "next_"))
    m = sizes.m
    budget = m * (sizes.W + sizes.P)
    known = facts(sizes, variant)
    attempt = partial(discharge, shown=Sizes._fields)
    yield attempt("separation", known, (m + 1) * sizes.W > budget)
    yield attempt("base", [*known, *(count == 0 for count in old)], invariant(sizes, old))
    for name, step in steps(sizes, old, new).items():
        premises = [*known, invariant(sizes, old), step]
        yield attempt(f"step: {name}", premises, invariant(sizes, new))
    covering = [*known, invariant(sizes, old), old.covered == 3 * m, old.cost <= budget]
    yield attempt("Lemma 1", covering, old.unopened == 0)
    yield attempt("Lemma 2", covering, old.assigned == m)
    yield attempt("Lemma 3", covering, old.short == 0)
    yield attempt("the cost is exactly C", covering, old.cost == budget)
