"""Reductions, proofs and problems with one slip each."""

import random
from itertools import combinations
from pathlib import Path

import vc

import ocp_verify as ocp


def _reads_a_file(n, links, k, steps):
    cover = vc.backward(n, links, k, steps)
    assert len(cover) <= k + int(Path(__file__).with_name("slack.txt").read_text())
    return cover


def _false_lemma(n, links, k, steps):
    assert len(steps) < 0, "a false lemma"


def _ends_in_a_link(n, links, k, steps):
    assert not links or "takes" in steps[-1].edge, "the last step covers a link"
    return vc.backward(n, links, k, steps)


def _opened_first(n, links, k, steps):
    place = {step.edge: index for index, step in enumerate(steps)}
    return sorted(vc.backward(n, links, k, steps), key=lambda v: place[f"open {v}"])


def _one_digit(n, links, k, steps):
    return {int(s[0]) for step in steps for s in step.residual if s.isdigit()}


reads_a_file = ocp.Reduction(vc.build, backward=_reads_a_file)
false_lemma = ocp.Reduction(vc.build, backward=_false_lemma)
ends_in_a_link = ocp.Reduction(vc.build, backward=_ends_in_a_link)
key_error = ocp.Reduction(vc.build, backward=_opened_first)
one_digit = ocp.Reduction(vc.build, backward=_one_digit)


def from_a_set(n, links, k):
    """Right, but the order of its labels changes from one process to the next."""
    image = vc.build(n, links, k)
    weights = dict.fromkeys(set(image.weights), 1)
    return ocp.Instance(weights, image.edges, required=image.required, budget=image.budget)


def wrong_when_empty(n, links, k):
    return vc.build(n, links, k) if n else ocp.Instance({"x": 1}, {"e": ["x"]}, budget=0)


def wrong_then_raises(n, links, k):
    return {}[n] if len(links) == 3 else vc.build(n, links, k + 1)


def exponential(n, links, k):
    covers = [c for c in combinations(range(n), k) if vc.is_witness(n, links, k, c)]
    return ocp.Instance({"x": 1}, {str(c): ["x"] for c in covers} or {"none": []}, budget=2)


def _five_at_random(n):
    every = list(vc.instances(n))
    return random.Random(n).sample(every, min(5, len(every)))


sampled = ocp.Problem("vertex-cover", _five_at_random, vc.solve, vc.is_witness)
with_lists = ocp.Problem("lists", lambda n: [(n, [[0, 1]], 1)], vc.solve, vc.is_witness)
unwrapped = ocp.Problem(
    "partition", lambda n: [(3, 1, 2)], lambda items: None, lambda items, w: False
)
