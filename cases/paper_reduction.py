"""The paper's reduction from 3-Partition with its proof, to copy and change.

    ocp-verify verify --reduction cases/paper_reduction.py:reduction --coverings 5

The names are those of section 3.2 of the paper. Item l is the required label `alpha_l`. For bin i
and triplet j, the opening edge `A_i_j` holds the opening token `omega_i_j`. The assignment edge
`E_i_j` holds that token, the three items, and the closing token `tau_i_j`.
"""

from itertools import combinations

from ocp_verify import Instance, Reduction

t = 1  # the weight of a closing token


def opening_weight(m, B):
    return t + B + (m - 1).bit_length() + 1  # the bit length of m - 1 is ceil(log2 m)


def bins(m):
    return range(1, m + 1)


def valid_triplets(items, B):
    """List the paper's T: every three positions, counted from 0, whose items sum to B."""
    triplets = []
    for places in combinations(range(len(items)), 3):
        if sum(items[place] for place in places) == B:
            triplets.append(places)
    return triplets


def alpha(place):
    return f"alpha_{place + 1}"


def build(items, B):
    m = len(items) // 3
    w = opening_weight(m, B)
    weights = {alpha(place): item for place, item in enumerate(items)}
    required = list(weights)
    edges = {}
    triplets = valid_triplets(items, B)
    for i in bins(m):
        for j, triplet in enumerate(triplets, 1):
            omega = f"omega_{i}_{j}"
            tau = f"tau_{i}_{j}"
            weights[omega] = w
            weights[tau] = t
            edges[f"A_{i}_{j}"] = [omega]
            edges[f"E_{i}_{j}"] = [*map(alpha, triplet), omega, tau]
    budget = m * (2**w + 2 ** (t + B))
    return Instance(weights, edges, required, budget)


def forward(items, B, partition):
    """Completeness: for each triplet of the partition, open a bin and then assign the triplet."""
    triplets = valid_triplets(items, B)
    available = bins(len(partition))
    order = []
    for number, triplet in enumerate(partition):
        i = available[number % len(available)]  # this still works if you try fewer bins
        j = triplets.index(tuple(sorted(triplet))) + 1
        order += [f"A_{i}_{j}", f"E_{i}_{j}"]
    return order


def backward(items, B, steps):
    """Soundness: the items that each active assignment edge is the first to cover are a triplet."""
    place_of = {alpha(place): place for place in range(len(items))}
    taken = set()
    partition = []
    for step in steps:
        is_active_assignment = step.edge.startswith("E") and step.residual
        if is_active_assignment:
            opening_edge = "A" + step.edge[1:]
            assert opening_edge in taken, "Lemma 1: an assignment edge comes after its opening edge"
            partition.append([place_of[label] for label in step.residual if label in place_of])
        taken.add(step.edge)
    assert len(partition) == len(items) // 3, "Lemma 2: exactly m assignment edges are active"
    for triplet in partition:
        assert len(triplet) == 3, "Lemma 3: each of them is the first to cover three items"
    return partition


reduction = Reduction(build, forward=forward, backward=backward)
