"""A right reduction from Vertex Cover. The other files each vary one thing."""

from itertools import combinations

import ocp_verify as ocp


def instances(n):
    pairs = list(combinations(range(n), 2))
    for count in range(len(pairs) + 1):
        for links in combinations(pairs, count):
            for k in range(n + 1):
                yield n, links, k


def is_witness(n, links, k, cover):
    return len(cover) <= k and all(u in cover or v in cover for u, v in links)


def solve(n, links, k):
    return next((c for c in combinations(range(n), k) if is_witness(n, links, k, c)), None)


def build(n, links, k):
    edges = {f"open {v}": [v] for v in range(n)}
    edges |= {f"{v} takes {link}": [v, link] for link in links for v in link}
    weights = dict.fromkeys([*range(n), *links], 1)
    return ocp.Instance(weights, edges, required=links, budget=2 * (len(links) + k))


def backward(n, links, k, steps):
    return {int(s) for step in steps for s in step.residual if s.isdigit()}


problem = ocp.Problem("vertex-cover", instances=instances, solve=solve, is_witness=is_witness)
