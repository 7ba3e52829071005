"""Two reductions from 3-Partition that are wrong, but only when the items are not sorted."""

from itertools import combinations


def image(items, b, triplets, required):
    m = len(items) // 3
    w = b + m.bit_length() + 1
    weights = {f"item{place}": item for place, item in enumerate(items)}
    edges = {}
    for number, triplet in enumerate(triplets):
        token = f"token{number}"
        weights[token] = w
        edges[f"open{number}"] = [token]
        edges[f"assign{number}"] = [*(f"item{place}" for place in triplet), token]
    labels = [f"item{place}" for place in required]
    return {"weights": weights, "edges": edges, "required": labels, "budget": m * (2**w + 2**b)}


def stops_early(items, b):
    """Stops looking for a third item at too large a sum. Fails on ((5, 5, 6, 5, 4, 5), 15)."""
    triplets = []
    for i, j in combinations(range(len(items)), 2):
        for k in range(j + 1, len(items)):
            total = items[i] + items[j] + items[k]
            if total > b:
                break
            if total == b:
                triplets.append((i, j, k))
    return image(items, b, triplets, range(len(items)))


def last_two_optional(items, b):
    """Does not require the last two items. Fails on ((4, 4, 4, 5, 6, 6, 6, 4, 6), 15)."""
    places = range(len(items))
    triplets = [t for t in combinations(places, 3) if sum(items[place] for place in t) == b]
    return image(items, b, triplets, places[:-2])
