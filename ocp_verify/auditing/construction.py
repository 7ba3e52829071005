"""Claims about what Φ builds."""

from collections import Counter
from itertools import permutations
from math import comb

from ocp_verify.auditing.results import Finding
from ocp_verify.model.covering import check_covering
from ocp_verify.model.display import plural
from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.three_partition.enumeration import sources
from ocp_verify.reductions.three_partition.fast_phi import fast_phi
from ocp_verify.reductions.three_partition.phi import is_assignment, partition_of
from ocp_verify.reductions.three_partition.problem import ThreePartition


def definition_one() -> Finding:
    """Test whether every label of S is in some edge, as Definition 1 requires."""
    for source in sources(3, 20):
        instance = fast_phi(source)
        label = instance.graph.uncoverable
        if label is not None:
            return Finding(
                False,
                f"first at {source}: {instance.labels[label]} is in no triplet, so in no edge; "
                "this is a no-instance, so any fixed no-instance can serve as its image",
            )
    return Finding(True, "every label is in an edge for all instances with m <= 3, B <= 20")


def sizes() -> Finding:
    small = list(sources(3, 20))
    for source in small:
        if not _has_printed_sizes(source):
            return Finding(False, f"the formulas fail at {source}")
    return Finding(
        True,
        "|S| = 3m, |T| <= C(3m,3), 2m|T| edges, 3m + 2m|T| weighted labels, each token in its "
        f"stated edges, and at most w + log m + 2 bits in C, on {len(small)} instances",
    )


def _has_printed_sizes(source: ThreePartition) -> bool:
    """Compare an image with the paper's formulas for its size, which are restated here."""
    instance = fast_phi(source)
    m = source.m
    triplets = len(source.triplets())
    degree = dict(zip(instance.labels, instance.graph.degrees, strict=True))
    log = next(k for k in range(m + 1) if 2**k >= m)
    w = 1 + source.b + log + 1
    tokens = {
        label: weight
        for label, weight in instance.weights.items()
        if label not in instance.required
    }
    kinds = Counter((degree[label], weight) for label, weight in tokens.items())
    for edge, labels in instance.edges.items():
        items = 3 if is_assignment(edge) else 0
        if len(instance.required.intersection(labels)) != items:
            return False
    opening_token = (2, w)  # its degree and its weight
    closing_token = (1, 1)
    return (
        len(instance.required) == 3 * m
        and triplets <= comb(3 * m, 3)
        and len(instance.edges) == 2 * m * triplets
        and kinds == Counter({opening_token: m * triplets, closing_token: m * triplets})
        and instance.budget == m * (2**w + 2 ** (1 + source.b))
        and known_to_exist(instance.budget, "the budget").bit_length() <= w + log + 2
    )


def bijection() -> Finding:
    """Count the coverings of 2m steps within the budget, and the partitions they map back to."""
    source = ThreePartition((4, 4, 5, 5, 5, 7))
    instance = fast_phi(source)
    verdicts = (
        check_covering(instance, order, instance.budget)
        for order in permutations(instance.edge_names, 2 * source.m)
    )
    images = [frozenset(partition_of(source, found.steps)) for found in verdicts if found.ok]
    return Finding(
        len(images) == len(set(images)),
        f"{source}: {len(images)} coverings within C map to "
        f"{plural(len(set(images)), 'partition')}; "
        "the proof needs only a map in each direction",
    )
