"""Constraints that make the owners fit some order of the edges, by ruling out cycles."""

from collections.abc import Iterator
from itertools import permutations

from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import bits_for
from ocp_verify.model.hypergraph import Hypergraph

MAX_PAIRED = 4
"""In an edge with more labels than this, a time stamp of its own is smaller than all pairs."""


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
    """Write the time stamps: the labels that an edge owns are covered after its other labels."""
    tangled = tangled_labels(steps.graph)
    stamped = sorted({s for labels in tangled.values() for s in labels})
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
