"""Choose what to branch on."""

from ocp_verify.engines.lp.steps import MAX_COST_BITS
from ocp_verify.engines.lp.support import EPSILON, Support

Question = tuple[int, int | None]
"""A label, to ask whether it is covered; or a label and an edge, to ask whether that owns it."""


def best_question(support: Support) -> Question | None:
    """Ask about covering first. Prefer a heavy label, and a value near one half.

    Returns None if the solution is integral.
    """
    values: dict[Question, float] = {}
    for label in support.places:
        if EPSILON < support.covered[label] < 1 - EPSILON:
            values[label, None] = support.covered[label]
    if not values:
        for label, places in support.places.items():
            for edge, bit, entering in places:
                if EPSILON < entering[bit] < 1 - EPSILON:
                    values[label, edge] = entering[bit]

    def promise(question: Question) -> float:
        label, _ = question
        value = values[question]
        return min(value, 1 - value) * 2.0 ** min(support.graph.weights[label], MAX_COST_BITS)

    return max(values, key=promise, default=None)
