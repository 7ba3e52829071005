"""Check a reduction of your own on every small case, and see the check fail on a broken one."""

from itertools import combinations

from ocp_verify import Instance, verify


def reduction(items: tuple[int, ...], b: int, spare: int = 0) -> Instance:
    """Each triplet that sums to B gets an edge, behind a heavy label that must be paid first."""
    m = len(items) // 3
    heavy = b + m.bit_length() + 1
    weights, edges = dict(enumerate(items)), []
    for triplet in combinations(range(len(items)), 3):
        if sum(items[place] for place in triplet) == b:
            weights[triplet] = heavy
            edges += [[triplet], [*triplet, triplet]]
    budget = (m + spare) * (2**heavy + 2**b)
    return Instance(weights, edges, required=range(len(items)), budget=budget)


result = verify(max_m=3, max_b=15, reduction=reduction)
assert result.ok
print(f"The reduction keeps the answer of all {result.instances} instances.")

loose = verify(max_m=3, max_b=15, engine="sat", reduction=lambda items, b: reduction(items, b, 1))
assert not loose.ok
print(f"With one triplet to spare, it fails first on the items {loose.counterexamples[0].items}.")
