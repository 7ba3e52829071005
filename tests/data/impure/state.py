"""Wrong reductions that pass, because a function depends on more than its arguments."""

from functools import cache

import vc

import ocp_verify as ocp

ALL_SOURCES = (source for n in range(2, 5) for source in vc.instances(n))


def instances_read_once(n):
    """The first size uses up the generator, so the later sizes get no sources."""
    return [source for source in ALL_SOURCES if source[0] == n]


def wrong_from_size_3(n, links, k):
    return vc.build(n, links, k).with_budget(2 * (min(len(links), 1) + k))


@cache
def uncovered(n, links, k):
    return list(links)


def solve_and_cross_off(n, links, k):
    """This empties the cached list that `forgets_the_links` reads next."""
    cover = vc.solve(n, links, k)
    if cover is not None:
        uncovered(n, links, k).clear()
    return cover


def forgets_the_links(n, links, k):
    return vc.build(n, tuple(uncovered(n, links, k)), k).with_budget(2 * k)


def by_hash_order(n, links, k):
    """Right under about half of all hash seeds."""
    link_cost, vertex_cost = ({"link": 2, "vertex": 4}[kind] for kind in {"link", "vertex"})
    image = vc.build(n, links, k)
    weights = {label: 2 if label.isdigit() else 1 for label in image.labels}
    budget = link_cost * len(links) + vertex_cost * k
    return ocp.Instance(weights, image.edges, image.required, budget)


def mutable_default(n, links, k, seen=set()):  # noqa: B006
    """Right on its first call only."""
    seen.update(links)
    return vc.build(n, tuple(link for link in sorted(seen) if max(link) < n), k)


read_once = ocp.Problem(
    "vc", instances=instances_read_once, solve=vc.solve, is_witness=vc.is_witness
)
crossing_off = ocp.Problem(
    "vc", instances=vc.instances, solve=solve_and_cross_off, is_witness=vc.is_witness
)
