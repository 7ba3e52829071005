"""The image of a source instance under a reduction, validated."""

import hashlib
from contextlib import nullcontext

from ocp_verify.formats.files import naming
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import Chosen
from ocp_verify.reductions.protocol import Source


def image(reduction: Chosen, source: Source) -> Instance:
    """Apply a reduction. Whatever goes wrong in a user's is reported with the source."""
    mine = reduction.is_users
    with naming(f"the reduction {reduction.name} failed on {source}") if mine else nullcontext():
        made = reduction.apply(source)
        instance = made if isinstance(made, Instance) else Instance.from_dict(made)
        if instance.budget is None:
            raise InputError('it returned an instance with no "budget"')
    return instance


def digest(instance: Instance) -> str:
    """Fingerprint all that bears on the answer, names included."""
    graph = instance.graph
    edges = [list(edge) for edge in graph.edges]
    budget = None if instance.budget is None else hex(instance.budget)
    content = (instance.labels, instance.edge_names, graph.weights, graph.required, edges, budget)
    return hashlib.sha256(ascii(content).encode()).hexdigest()
