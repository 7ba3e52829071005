"""A bound by a DRAT proof: a formula that every cheaper covering would satisfy has no model."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from itertools import zip_longest

from ocp_verify.certificates.checker.drat import proof_fault
from ocp_verify.engines.sat.encoding import LAYERS, encode
from ocp_verify.formats.certificate import InvalidError, RefusedProofError, field, mapping, require
from ocp_verify.model.hypergraph import Hypergraph

Outside = Callable[[str, str], str | None]
"""A further checker of a formula and its proof, which says what is wrong or returns None."""


def check(
    graph: Hypergraph,
    least: int,
    part: object,
    names: tuple[str, str],
    read: Callable[[str], str | None],
    also: Outside | None,
) -> None:
    layers = field(part, "layers", list)
    known = all(layer in LAYERS and layers.count(layer) == 1 for layer in layers)
    require(known and least, f"a formula has a bound, and each of {', '.join(LAYERS)} at most once")
    swaps = [mapping(swap, len(graph.edges)) for swap in field(part, "symmetries", list)]
    require(all(_is_symmetry(graph, images) for images in swaps), "a map of edges is no symmetry")
    replay(encode(graph, least - 1, layers, swaps).formula.dimacs(), names, read, also)


def _is_symmetry(graph: Hypergraph, images: Mapping[int, int]) -> bool:
    """If the labels can be permuted to match, each covering maps to one of the same cost."""
    moved = {label for edge in images for label in graph.edges[edge]}

    def described(image: Mapping[int, int]) -> Counter[Hashable]:
        return Counter(
            (
                graph.weights[s],
                graph.required[s],
                frozenset(image.get(e, e) for e in graph.holders[s]),
            )
            for s in moved
        )

    return images.keys() == set(images.values()) and described(images) == described({})


def replay(
    formula: str, names: tuple[str, str], read: Callable[[str], str | None], also: Outside | None
) -> None:
    """The proof is held to the formula built here. A stored one, for others to use, must match."""
    if (stored := read(names[0])) is not None and stored != formula:
        for row, (theirs, ours) in enumerate(zip_longest(_rows(stored), _rows(formula))):
            place = f"clause {row}" if row else "the header"
            wrong = f"{names[0]} is not the encoding of this instance and budget"
            require(theirs == ours, f"{wrong}: they differ at {place}")
    if (proof := read(names[1])) is None:
        raise InvalidError(f"{names[1]} is missing")
    fault = proof_fault(formula, proof) or (also(formula, proof) if also else None)
    if fault is not None:
        raise RefusedProofError(f"{names[1]} does not refute its formula: {fault}")


def _rows(dimacs: str) -> list[list[str]]:
    return [row for row in map(str.split, dimacs.splitlines()) if row and row[0] != "c"]
