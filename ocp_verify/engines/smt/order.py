"""The family `order`: the owners fit some order of the edges, because they form no cycle.

Near the floor, most steps own a single label, so the order is what the solver has to reason about.
It does that best with a relation of precedence. Elsewhere, time stamps are smaller and faster.

On a cycle, each edge has two labels and each label has two edges. So labels and edges with fewer
are removed repeatedly, and only the rest are ordered. Vertex elimination keeps the relation
`first_s_t` acyclic. With time stamps, an edge of up to four such labels compares their stamps in
pairs. A larger edge has a stamp `time_e` of its own, which equals the stamp of each label that it
owns, and exceeds the stamps of its other labels.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import bits_for
from ocp_verify.model.hypergraph import Hypergraph

MAX_PAIRED = 4
"""In an edge with more labels than this, a time stamp of its own is smaller than all pairs."""
MAX_LABELS = 64
"""More labels than this are ordered by time stamps, as precedence takes cubic space."""


def tangled_labels(graph: Hypergraph) -> dict[int, list[int]]:
    """For each edge that could lie on a cycle, return the labels through which it could.

    On a cycle, each edge has two labels and each label has two edges. So those with fewer are
    dropped repeatedly.
    """
    labels_of = {e: set(labels) for e, labels in enumerate(graph.edges)}
    edges_of = [set(edges) for edges in graph.holders]
    loose_labels = [s for s, edges in enumerate(edges_of) if len(edges) == 1]
    loose_edges = [e for e, labels in labels_of.items() if len(labels) < 2]
    while loose_labels or loose_edges:
        if loose_labels:
            s = loose_labels.pop()
            for e in edges_of[s]:
                labels_of[e].remove(s)
                if len(labels_of[e]) == 1:
                    loose_edges.append(e)
            edges_of[s] = set()
        else:
            e = loose_edges.pop()
            for s in labels_of.pop(e):
                edges_of[s].remove(e)
                if len(edges_of[s]) == 1:
                    loose_labels.append(s)
    return {e: sorted(labels) for e, labels in labels_of.items()}


def order(steps: Steps) -> Iterator[str]:
    tangled = tangled_labels(steps.graph)
    labels = sorted({s for held in tangled.values() for s in held})
    if not labels:
        yield "; No cycle is possible here."
    elif steps.is_near_the_floor and len(labels) <= MAX_LABELS:
        yield from _precedence(tangled, labels)
    else:
        yield from _time_stamps(tangled, labels)


def _precedence(tangled: dict[int, list[int]], ordered: list[int]) -> Iterator[str]:
    """Write an acyclic relation `first_s_t`, in which an edge's owned labels follow its others.

    Labels are eliminated one by one, fewest neighbours first. If the relation is transitive on a
    label and any two of its neighbours, then a cycle through that label gives a shorter one without
    it.
    """
    yield "; first_S_T: label S is covered before label T."
    neighbours: dict[int, set[int]] = {s: set() for s in ordered}
    for labels in tangled.values():
        for s, t in permutations(labels, 2):
            neighbours[s].add(t)
    triangles = []
    while neighbours:
        r = min(neighbours, key=lambda label: len(neighbours[label]))
        others = neighbours.pop(r)
        for s in sorted(others):
            yield f"(declare-const first_{min(r, s)}_{max(r, s)} Bool)"
            neighbours[s] = (neighbours[s] | others) - {r, s}
        triangles += [(r, s, t) for s, t in combinations(sorted(others), 2)]
    for r, s, t in triangles:
        yield f"(assert (or {_first(r, s)} {_first(s, t)} {_first(t, r)}))"
        yield f"(assert (or {_first(s, r)} {_first(t, s)} {_first(r, t)}))"
    for e, labels in tangled.items():
        for s, t in permutations(labels, 2):
            yield f"(assert (or (not owns_{s}_{e}) owns_{t}_{e} {_first(t, s)}))"


def _first(s: int, t: int) -> str:
    return f"first_{s}_{t}" if s < t else f"(not first_{t}_{s})"


def _time_stamps(tangled: dict[int, list[int]], stamped: list[int]) -> Iterator[str]:
    yield "; covered_S and time_E: when label S is covered, and when edge E is taken."
    width = bits_for(len(stamped))
    for s in stamped:
        yield f"(declare-const covered_{s} (_ BitVec {width}))"
    for e, labels in tangled.items():
        if len(labels) <= MAX_PAIRED:
            for s, t in permutations(labels, 2):
                owns_only_s = f"(and owns_{s}_{e} (not owns_{t}_{e}))"
                yield f"(assert (=> {owns_only_s} (bvult covered_{t} covered_{s})))"
            continue
        yield f"(declare-const time_{e} (_ BitVec {width}))"
        for s in labels:
            now = f"(= covered_{s} time_{e})"
            earlier = f"(bvult covered_{s} time_{e})"
            yield f"(assert (=> used_{e} (ite owns_{s}_{e} {now} {earlier})))"
