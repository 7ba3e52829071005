"""A reduction to start from: the paper's, with one copy of each triplet and no closing tokens.

Check it with `ocp-verify verify --reduction cases/my_reduction.py:reduction`.
"""

from itertools import combinations


def reduction(items: tuple[int, ...], b: int) -> dict[str, object]:
    m = len(items) // 3
    w = b + m.bit_length() + 1
    weights = {f"item{place}": item for place, item in enumerate(items)}
    required = list(weights)
    edges = {}
    for number, triplet in enumerate(combinations(required, 3)):
        if sum(weights[label] for label in triplet) == b:
            token = f"token{number}"
            weights[token] = w
            edges[f"open{number}"] = [token]
            edges[f"assign{number}"] = [*triplet, token]
    return {"weights": weights, "edges": edges, "required": required, "budget": m * (2**w + 2**b)}
