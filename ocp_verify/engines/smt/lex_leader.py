"""Symmetry breaking. It rules out some coverings, so it is never exported, nor used with `raw`."""

from collections.abc import Iterator

from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.hypergraph import Hypergraph, compared_edges


def lex_leader(graph: Hypergraph) -> Iterator[str]:
    """Require that `used`, read as a binary number, is at least its image under each swap."""
    for images in swaps(graph):
        pairs = list(compared_edges(graph, images))
        if pairs:
            edges = " ".join(f"(ite used_{edge} #b1 #b0)" for edge, _ in pairs)
            swapped = " ".join(f"(ite used_{image} #b1 #b0)" for _, image in pairs)
            yield f"(assert (bvuge (concat #b0 {edges}) (concat #b0 {swapped})))"
