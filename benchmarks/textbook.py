"""No-instances of reductions as a user would write them. Each function takes a size and a seed.

The formulas were tuned on the six in `TUNED`, with seeds below 100. They were not tuned on those
in `HELD_OUT`, except that `max_cut` is why the SMT formula has a counter of lighter labels.
"""

from collections.abc import Iterable
from functools import cache
from itertools import combinations, pairwise, permutations, product
from random import Random

from ocp_verify import Instance


def _instance(weights: dict, edges: list, required: Iterable[str], budget: int) -> Instance:
    held = {label for edge in edges for label in edge}
    listed = {label: weights[label] for label in sorted(held)}
    return Instance(listed, edges, sorted(required), budget)


def _hitting(sets: list[list[str]], k: int, toll: int = 1) -> Instance:
    """At most k elements, each opened for 2^toll, must hit every set."""
    elements = sorted({x for members in sets for x in members})
    names = [f"set{j}" for j in range(len(sets))]
    edges = [[x] for x in elements]
    for name, members in zip(names, sets, strict=True):
        edges += [[x, name] for x in members]
    weights = dict.fromkeys(elements, toll) | dict.fromkeys(names, 1)
    return _instance(weights, edges, names, 2 * len(sets) + k * 2**toll)


def _least_hitting_set(sets: list[list[str]]) -> int:
    elements = sorted({x for members in sets for x in members})
    for k in range(len(elements)):
        for chosen in map(set, combinations(elements, k)):
            if all(chosen.intersection(members) for members in sets):
                return k
    return len(elements)


def _graph(rng: Random, n: int, density: float) -> list[tuple[int, int]]:
    return [pair for pair in combinations(range(n), 2) if rng.random() < density]


def colouring(n: int, seed: int) -> Instance:
    """3-Colouring. Each vertex rules out two of its colours."""
    rng = Random(seed)
    while True:
        links = _graph(rng, n, 0.6)
        colourings = product(range(3), repeat=n)
        if not any(all(c[u] != c[v] for u, v in links) for c in colourings):
            break
    sets = [[f"{u}{c}", f"{v}{c}"] for u, v in links for c in "rgb"]
    sets += [[f"{v}{c}", f"{v}{d}"] for v in range(n) for c, d in combinations("rgb", 2)]
    return _hitting(sets, 2 * n)


def satisfiability(n: int, seed: int) -> Instance:
    """3-SAT. One literal of each variable is opened."""
    rng = Random(seed)
    clauses = set()
    assignments = list(product("+-", repeat=n))
    while assignments:
        clause = tuple((v, rng.choice("+-")) for v in sorted(rng.sample(range(n), 3)))
        clauses.add(clause)
        assignments = [a for a in assignments if any(a[v] == sign for v, sign in clause)]
    sets = [[f"{sign}{v}" for v, sign in clause] for clause in sorted(clauses)]
    sets += [[f"+{v}", f"-{v}"] for v in range(n)]
    return _hitting(sets, n, toll=3)


def domination(n: int, seed: int) -> Instance:
    """Dominating Set, with a toll above all the other costs together."""
    links = _graph(Random(seed), n, 3 / n)
    sets = []
    for v in range(n):
        sets.append([f"v{u}" for u in range(n) if u == v or (min(u, v), max(u, v)) in links])
    return _hitting(sets, _least_hitting_set(sets) - 1, toll=(2 * n).bit_length())


def hamiltonian_path(n: int, seed: int) -> Instance:
    """Hamiltonian Path. One vertex is opened for each place, and each move needs both its ends."""
    rng = Random(seed)
    while True:
        links = _graph(rng, n, 0.45)
        arcs = {*links, *((v, u) for u, v in links)}
        has_a_path = any(arcs.issuperset(pairwise(path)) for path in permutations(range(n)))
        if not has_a_path and len({u for u, _ in arcs}) == n:
            break
    weights = {f"{i}:{v}": 2 for i in range(n) for v in range(n)}
    edges = [[label] for label in weights]
    edges += [[f"{i}:{v}", f"seen{v}"] for i in range(n) for v in range(n)]
    for i in range(n - 1):
        edges += [[f"{i}:{u}", f"{i + 1}:{v}", f"move{i}"] for u, v in sorted(arcs)]
    required = [f"seen{v}" for v in range(n)] + [f"move{i}" for i in range(n - 1)]
    weights |= dict.fromkeys(required, 2)
    return _instance(weights, edges, required, 4 * len(required) + 4 * n)


def matching(n: int, seed: int) -> Instance:
    """3-Dimensional Matching. Each triple has a private label, so that it pays a fixed price."""
    rng = Random(seed)
    while True:
        triples = rng.sample(list(product(range(n), repeat=3)), 2 * n + 1)
        sets = [{f"x{x}", f"y{y}", f"z{z}"} for x, y, z in triples]
        is_matched = any(len(set().union(*c)) == 3 * n for c in combinations(sets, n))
        if not is_matched and len(set().union(*sets)) == 3 * n:
            break
    required = sorted(set().union(*sets))
    weights = dict.fromkeys(required, 1) | {f"open{j}": 6 for j in range(len(sets))}
    edges = [[f"open{j}"] for j in range(len(sets))]
    edges += [[*sorted(members), f"open{j}"] for j, members in enumerate(sets)]
    return _instance(weights, edges, required, n * (2**6 + 2**3))


def forcing(n: int, seed: int) -> Instance:
    """Zero forcing on a graph with no optional label: a seed pays for two labels at once."""
    links = _graph(Random(seed), n, 4 / n)
    near = [{v, *(u for link in links if v in link for u in link)} for v in range(n)]

    def spreads(known: set[int]) -> bool:
        while forced := next((s - known for s in near if len(s - known) == 1), None):
            known = known | forced
        return len(known) == n

    k = next(k for k in range(n + 1) if any(spreads(set(c)) for c in combinations(range(n), k)))
    edges = [[f"v{u}" for u in sorted(members)] for members in near]
    edges += [[f"v{v}", f"twin{v}"] for v in range(n)]
    weights = {label: 2 for edge in edges for label in edge}
    return _instance(weights, edges, weights, 4 * len(weights) + 8 * (k - 1))


def weighted_cover(n: int, seed: int) -> Instance:
    """Weighted Set Cover, with 2n sets over n elements. The tolls are 2, 4, 8 and 16."""
    rng = Random(seed)
    sets = [{j % n, *rng.sample(range(n), 2)} for j in range(2 * n)]
    tolls = [rng.randint(1, 4) for _ in sets]

    @cache
    def cheapest(left: frozenset[int]) -> int:
        useful = [j for j, members in enumerate(sets) if left and min(left) in members]
        return min((2 ** tolls[j] + cheapest(left - sets[j]) for j in useful), default=0)

    required = [f"x{x}" for x in range(n)]
    weights = dict.fromkeys(required, 1) | {f"set{j}": toll for j, toll in enumerate(tolls)}
    edges = [[f"set{j}"] for j in range(len(sets))]
    edges += [[f"set{j}", f"x{x}"] for j, members in enumerate(sets) for x in sorted(members)]
    return _instance(weights, edges, required, 2 * n + cheapest(frozenset(range(n))) - 1)


def long_vertex_cover(n: int, seed: int) -> Instance:
    """Vertex Cover on a band of width 3. For n = 220, the budget pays for about 120 vertices."""
    rng = Random(seed)
    links = [(u, v) for v in range(n) for u in range(max(v - 3, 0), v) if rng.random() < 0.6]
    linked = set(links)
    largest = {frozenset(): 0}  # the largest independent set, by its last three vertices
    for v in range(n):
        grown: dict[frozenset[int], int] = {}
        for recent, size in largest.items():
            ways = [(recent, size)]
            if not any((u, v) in linked for u in recent):
                ways.append((recent | {v}, size + 1))
            for chosen, count in ways:
                key = chosen - {v - 3}
                grown[key] = max(grown.get(key, 0), count)
        largest = grown
    return _hitting([[f"v{u}", f"v{v}"] for u, v in links], n - max(largest.values()) - 1)


def max_cut(n: int, seed: int) -> Instance:
    """Max Cut. Each vertex pays a high toll for one side, and each uncut link pays a fine."""
    links = _graph(Random(seed), n, 0.5)
    sides = product((0, 1), repeat=n)
    fewest_uncut = min(sum(side[u] == side[v] for u, v in links) for side in sides)
    toll = (2 * len(links)).bit_length()
    required = [f"vertex{v}" for v in range(n)] + [f"link{u}-{v}" for u, v in links]
    weights = dict.fromkeys(required, 1)
    edges = []
    for v, side in product(range(n), "LR"):
        weights[f"{side}{v}"] = toll
        edges += [[f"{side}{v}"], [f"{side}{v}", f"vertex{v}"]]
    for u, v in links:
        link = f"link{u}-{v}"
        weights[f"fine{u}-{v}"] = 1
        edges += [[f"L{u}", f"R{v}", link], [f"R{u}", f"L{v}", link], [f"fine{u}-{v}", link]]
    budget = 2 * len(required) + n * 2**toll + 2 * fewest_uncut - 1
    return _instance(weights, edges, required, budget)


# Each reduction, with the size at which it is measured.
TUNED = {
    colouring: 10,
    satisfiability: 10,
    domination: 16,
    hamiltonian_path: 6,
    matching: 6,
    forcing: 12,
}
HELD_OUT = {weighted_cover: 20, long_vertex_cover: 220, max_cut: 10}
