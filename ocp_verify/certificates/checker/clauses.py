"""A bound by a DRAT proof: a formula that every cheaper covering would satisfy has no model.

To show that a part costs at least 7, build the formula of encodings/sat.md for the budget 6, and
replay a proof that it has no model. Every covering within 6 would give a model, so there is none.

The formula is built here, and never taken from the certificate. That only names its layers, and
any choice of those is sound: a formula with fewer clauses has more models, not fewer.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import zip_longest

from ocp_verify.certificates.checker.drat import proof_fault
from ocp_verify.engines.sat.encoding import LAYERS, encode
from ocp_verify.formats.certificate import InvalidError, RefusedProofError, field, mapping, require
from ocp_verify.model.hypergraph import Hypergraph

OutsideChecker = Callable[[str, str], str | None]
"""A further checker of a formula and its proof, which says what is wrong or returns None."""

ReadFile = Callable[[str], str | None]
"""Gives a proof or a formula by its name, or None if the certificate does not keep it."""


def check(
    graph: Hypergraph,
    least: int,
    part: object,
    names: tuple[str, str],
    read: ReadFile,
    outside_checker: OutsideChecker | None,
) -> None:
    layers = field(part, "layers", list)
    each_once = all(layer in LAYERS and layers.count(layer) == 1 for layer in layers)
    require(
        each_once and least > 0,
        f"a formula has a bound, and each of {', '.join(LAYERS)} at most once",
    )
    swaps = [mapping(swap, len(graph.edges)) for swap in field(part, "symmetries", list)]
    for images in swaps:
        require(_is_symmetry(graph, images), "a map of edges is no symmetry")
    formula = encode(graph, least - 1, layers, swaps).formula
    replay(formula.dimacs(), names, read, outside_checker)


def _is_symmetry(graph: Hypergraph, images: Mapping[int, int]) -> bool:
    """Tell whether the labels can be permuted to match this permutation of the edges.

    Swapping the edges {a, c} and {b, c} is a symmetry if a and b weigh the same, are both required
    or both optional, and are in no other edge. Each covering then maps to one of the same cost.
    The formula may so keep only those that are no less than their images: the greatest one stays.
    """
    if images.keys() != set(images.values()):
        return False
    # A label that is in none of these edges can stay as it is.
    labels = {label for edge in images for label in graph.edges[edge]}
    return _described(graph, labels, images) == _described(graph, labels, {})


def _described(
    graph: Hypergraph, labels: Iterable[int], images: Mapping[int, int]
) -> Counter[Hashable]:
    """Count the labels by all that tells them apart, once their edges have been moved."""
    found: Counter[Hashable] = Counter()
    for label in labels:
        edges = frozenset(images.get(edge, edge) for edge in graph.holders[label])
        found[graph.weights[label], graph.required[label], edges] += 1
    return found


def replay(
    formula: str, names: tuple[str, str], read: ReadFile, outside_checker: OutsideChecker | None
) -> None:
    """The proof is held to the formula built here. A stored one, for others to use, must match."""
    formula_name, proof_name = names
    stored = read(formula_name)
    if stored is not None and stored != formula:
        _require_the_same_clauses(stored, formula, formula_name)
    proof = read(proof_name)
    if proof is None:
        raise InvalidError(f"{proof_name} is missing")
    fault = proof_fault(formula, proof)
    if fault is None and outside_checker is not None:
        fault = outside_checker(formula, proof)
    if fault is not None:
        raise RefusedProofError(f"{proof_name} does not refute its formula: {fault}")


def _require_the_same_clauses(stored: str, built: str, name: str) -> None:
    """Comments and spacing may differ."""
    for number, (theirs, ours) in enumerate(zip_longest(_rows(stored), _rows(built))):
        if theirs != ours:
            place = f"clause {number}" if number else "the header"
            raise InvalidError(
                f"{name} is not the encoding of this instance and budget: they differ at {place}"
            )


def _rows(dimacs: str) -> list[list[str]]:
    rows = [line.split() for line in dimacs.splitlines()]
    return [words for words in rows if words and words[0] != "c"]
