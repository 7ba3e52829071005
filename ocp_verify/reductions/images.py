"""What a sweep keeps of an image: its fingerprint, its size, or a compressed copy."""

import hashlib
import zlib
from collections import Counter
from itertools import chain, compress
from typing import NamedTuple, Self

from ocp_verify.formats import instance_json
from ocp_verify.model.errors import LimitError, known_to_exist
from ocp_verify.model.instance import Instance

UNKNOWN_DEGREE = 1 << 62
"""The degree in a row from before ocp-sweep/7. It is above any other, so a maximum keeps it."""


def digest(instance: Instance) -> str:
    """Fingerprint all that bears on the answer, names included, whatever their order."""
    graph = instance.graph
    names = instance.labels
    labels = sorted(zip(names, graph.weights, graph.required, strict=True))
    edges = {}
    for name, members in zip(instance.edge_names, graph.edges, strict=True):
        edges[name] = sorted(names[label] for label in members)
    return _sha256((labels, sorted(edges.items()), _budget(instance)))


def ordered_digest(instance: Instance) -> str:
    """Like `digest`, but sensitive to the order, since a proof refers to labels by number."""
    graph = instance.graph
    edges = [list(edge) for edge in graph.edges]
    names = (instance.labels, instance.edge_names)
    return _sha256((*names, graph.weights, graph.required, edges, _budget(instance)))


def _budget(instance: Instance) -> str | None:
    """Return the budget in a form that can be hashed. Python refuses very long decimals."""
    return None if instance.budget is None else hex(instance.budget)


def _sha256(content: object) -> str:
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def packed(instance: Instance) -> bytes | None:
    """Compress an image, or return None if it is too large to keep."""
    try:
        return zlib.compress(instance_json.dumps(instance).encode())
    except LimitError:
        return None


def unpacked(data: bytes) -> Instance:
    return instance_json.loads(zlib.decompress(data).decode())


class ImageSize(NamedTuple):
    labels: int
    edges: int
    edge_size: int
    """The most labels in one edge."""
    weight: int
    """The greatest weight of a label."""
    budget_bits: int
    label_degree: int = UNKNOWN_DEGREE
    """The most edges that hold one label."""

    @classmethod
    def of(cls, instance: Instance, block: int | None = None) -> Self:
        """Measure an image. If its edges repeat the first `block`, it is enough to read those.

        The blocks share their required labels, and each has optional labels of its own.
        """
        graph = instance.graph
        edges = graph.edges[:block]
        blocks = len(graph.edges) // block if block else 1
        degrees = Counter(chain.from_iterable(edges))
        for label in compress(degrees, map(graph.required.__getitem__, degrees)):
            degrees[label] *= blocks
        return cls(
            labels=len(graph.weights),
            edges=len(graph.edges),
            edge_size=max(map(len, edges), default=0),
            weight=max(graph.weights, default=0),
            budget_bits=known_to_exist(instance.budget, "the budget").bit_length(),
            label_degree=max(degrees.values(), default=0),
        )
