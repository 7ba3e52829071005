"""Changes that can be made to the image of any reduction."""

from collections.abc import Callable, Iterable

from ocp_verify.model.errors import known_to_exist
from ocp_verify.model.instance import Instance


def unit_weights(instance: Instance) -> Instance:
    """Replace each label of weight k by k labels of weight 1, in the same edges."""
    weights = instance.weights

    def units(labels: Iterable[str]) -> list[str]:
        """Return the new labels. A label x of weight 3 becomes x, x.1 and x.2."""
        names = []
        for label in labels:
            names.append(label)
            names += [f"{label}.{unit}" for unit in range(1, weights[label])]
        return names

    return Instance(
        dict.fromkeys(units(instance.labels), 1),
        {edge: units(labels) for edge, labels in instance.edges.items()},
        units(instance.required),
        instance.budget,
        name=instance.name,
    )


def budget_plus(instance: Instance, extra: int) -> Instance:
    return instance.with_budget(known_to_exist(instance.budget, "the budget") + extra)


def only_edges(instance: Instance, keep: Callable[[str], bool]) -> Instance:
    edges = {name: labels for name, labels in instance.edges.items() if keep(name)}
    return Instance(instance.weights, edges, instance.required, instance.budget)
