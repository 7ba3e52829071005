"""Write a tiny instance as its edges, such as "ab bc". A capital letter is an optional label."""

from ocp_verify import Instance


def instance(edges, default=1, budget=None, **weights):
    """Labels are numbered in the order of the alphabet, whatever their case. A - is no label."""
    labels = sorted({*edges, *weights} - {" ", "-"}, key=str.lower)
    required = [label for label in labels if label.islower()]
    members = [list(edge.strip("-")) for edge in edges.split()]
    return Instance({s: weights.get(s, default) for s in labels}, members, required, budget)


def graph(edges, default=1, **weights):
    return instance(edges, default, **weights).graph
