"""The family `symmetry`: `used` is lexicographically at least its image under each swap.

    level(i)    the used edges agree with their images in the first i places

A swap maps coverings to coverings of the same cost, so the greatest covering satisfies this
(Crawford et al., 1996). It is not part of the full encoding, since it rules out other coverings.

If the edges {a} and {b} can be swapped, the first clause lets the second be used only if the first
is. Variable 1 is always true:

>>> from ocp_verify.engines.sat.formula import Formula
>>> from ocp_verify.engines.sat.owners import add_owners
>>> from ocp_verify.model.hypergraph import Hypergraph
>>> owners = add_owners(Formula(), Hypergraph((1, 1), (True, True), ((0,), (1,))))
>>> add_lex_leader(owners, [{0: 1, 1: 0}])
>>> owners.formula.clauses[-3:]
[(-1, 2, -3), (-1, 2, 4), (-1, -3, 4)]
"""

from collections.abc import Mapping, Sequence

from ocp_verify.engines.sat.formula import TRUE
from ocp_verify.engines.sat.owners import Owners
from ocp_verify.model.hypergraph import compared_edges

Swap = Mapping[int, int]
"""A symmetry, given as the image of each edge that it moves."""


def add_lex_leader(owners: Owners, swaps: Sequence[Swap]) -> None:
    formula = owners.formula
    for images in swaps:
        level = TRUE
        for edge, image in compared_edges(owners.graph, images):
            x = owners.used[edge]
            y = owners.used[image]
            following = formula.new()
            formula.add(-level, x, -y)
            formula.add(-level, x, following)
            formula.add(-level, -y, following)
            level = following
