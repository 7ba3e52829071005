"""Vertex Cover reduces to OCP with edges of three labels. Copy this to check your own proof.

    ocp-verify verify --source vertex_cover.py:problem \\
        --reduction vertex_cover.py:reduction --min-size 0 --max-size 4

A source is (n, links, k): do at most k of the vertices 0 to n - 1 touch every link?
docs/strong-hardness.md has the argument, which `forward` and `backward` follow.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import ocp_verify as ocp

Links = tuple[tuple[int, int], ...]


def instances(size: int) -> Iterator[tuple[int, Links, int]]:
    """Yield every graph on `size` vertices, with every k."""
    pairs = list(combinations(range(size), 2))
    for count in range(len(pairs) + 1):
        for links in combinations(pairs, count):
            for k in range(size + 1):
                yield size, links, k


def is_witness(n: int, links: Links, k: int, cover: set[int]) -> bool:
    few = len(cover) <= k and all(v in range(n) for v in cover)
    return few and all(u in cover or v in cover for u, v in links)


def solve(n: int, links: Links, k: int) -> set[int] | None:
    for count in range(k + 1):
        for cover in map(set, combinations(range(n), count)):
            if is_witness(n, links, k, cover):
                return cover
    return None


def gadget(v: int, links: Links) -> dict[str, list[str]]:
    """Give the edges of one vertex. Each name begins with the vertex."""
    x = [f"x{p}-{q}" for p, q in links if v in (p, q)]
    if not x:
        return {}
    a, b = f"a{v}", f"b{v}"
    edges = {f"{v}:pair": [a, b]}
    for link in x:
        edges[f"{v}:take {link}"] = [a, b, link]
    if len(x) == 1:
        edges[f"{v}:gate 1"] = [x[0], a]
    g = [x[0], *(f"g{v}.{i}" for i in range(2, len(x))), a]
    for i in range(1, len(x)):
        edges[f"{v}:gate {i + 1}"] = [g[i - 1], x[i], g[i]]
    return edges


def build(n: int, links: Links, k: int) -> ocp.Instance:
    edges = {name: labels for v in range(n) for name, labels in gadget(v, links).items()}
    weights = {label: 2 for labels in edges.values() for label in labels}
    return ocp.Instance(weights, edges, budget=4 * len(weights) + 8 * k)


def build_with_unit_weights(n: int, links: Links, k: int) -> ocp.Instance:
    """The twin of a is wherever a is. That of a g is only in the gate that ends in it."""
    edges = {}
    for name, labels in build(n, links, k).edges.items():
        twins = [f"{label}'" for label in labels if label[0] == "a"]
        if "gate" in name:
            twins += [f"{label}'" for label in labels if label.endswith(f".{name.split()[1]}")]
        edges[name] = [*labels, *twins]
    weights = {label: 1 for labels in edges.values() for label in labels}
    return ocp.Instance(weights, edges, budget=2 * len(weights) + 2 * k)


def forward(n: int, links: Links, k: int, cover: set[int]) -> list[str]:
    """Pay for the pairs of the cover. The links, the gates and the other b then come alone."""

    def named(kind: str, vertices: Sequence[int]) -> list[str]:
        return [name for v in vertices for name in gadget(v, links) if kind in name]

    chosen, everyone = sorted(cover), range(n)
    paid = named("pair", chosen) + named("take", chosen)
    return paid + named("gate", everyone) + named("pair", everyone)


def backward(n: int, links: Links, k: int, steps: Sequence[Any]) -> set[int]:
    """Choose the vertices that have a step with excess: in both forms, one of weight 3 or more."""
    chosen = {vertex(step.edge) for step in steps if step.weight > 2}
    assert len(chosen) <= k, "the budget pays for at most k vertices with excess"
    for step in steps:
        if any(label[0] == "x" for label in step.residual):
            assert vertex(step.edge) in chosen, "only a chosen vertex is first to cover a link"
    return chosen


def vertex(edge: str) -> int:
    return int(edge.partition(":")[0])


problem = ocp.Problem("vertex-cover", instances=instances, solve=solve, is_witness=is_witness)
reduction = ocp.Reduction(build, forward=forward, backward=backward)
unit_weights = ocp.Reduction(build_with_unit_weights, forward=forward, backward=backward)
