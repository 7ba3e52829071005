"""The naive reference: the paper's definitions on plain sets, sharing no code with the product."""

from hypothesis import strategies as st

from ocp_verify import Instance


def cost_of(instance, order):
    """The cost of an order, or None if it leaves a required label uncovered."""
    covered, cost = set(), 0
    for name in order:
        new = set(instance.edges[name]) - covered
        cost += 2 ** sum(instance.weights[label] for label in new) if new else 0
        covered |= new
    return cost if instance.required <= covered else None


def orders(instance, prefix=(), covered=frozenset()):
    """Every sequence of edges in which each covers something new."""
    yield prefix
    for name, labels in instance.edges.items():
        if not covered.issuperset(labels):
            yield from orders(instance, (*prefix, name), covered.union(labels))


def optimum(instance):
    costs = (cost_of(instance, order) for order in orders(instance))
    return min((cost for cost in costs if cost is not None), default=None)


SMALL = st.integers(1, 4)
WIDE = st.sampled_from([1, 1, 2, 3, 15, 16, 30, 31, 32, 62, 63, 64, 100, 199, 200])


@st.composite
def set_systems(draw, weight=SMALL, max_labels=6, max_edges=5):
    """Instances with optional labels, empty and repeated edges, or nothing required."""
    labels = [f"s{i}" for i in range(draw(st.integers(1, max_labels)))]
    subset = st.lists(st.sampled_from(labels), unique=True, max_size=4)
    overlapping = st.lists(st.sampled_from(labels), unique=True, min_size=min(2, len(labels)))
    count = draw(st.sampled_from([max_edges, max_edges - 1, 3, 2, 1, 0]))
    edges = {f"E{i}": draw(subset | overlapping) for i in range(count)}
    held = [label for label in labels if any(label in edge for edge in edges.values())]
    some = [label for label in held if draw(st.booleans())]
    required = draw(st.sampled_from([held, some, held, some, labels, []]))
    return Instance({label: draw(weight) for label in labels}, edges, required)


@st.composite
def interval_systems(draw, weight=SMALL, max_labels=9, max_edges=6):
    size = draw(st.integers(2, max_labels))
    starts = draw(st.lists(st.integers(0, size - 1), min_size=2, max_size=max_edges))
    spans = [range(start, draw(st.integers(start + 1, size))) for start in starts]
    weights = {f"s{i}": draw(weight) for i in sorted({i for span in spans for i in span})}
    return Instance(weights, {f"E{e}": [f"s{i}" for i in span] for e, span in enumerate(spans)})


@st.composite
def gadget_systems(draw, max_edges=6):
    """Groups of edges with private optional labels, often copied, over equal required labels."""
    required = [f"r{i}" for i in range(draw(st.integers(2, 4)))]
    weights = {label: draw(st.integers(1, 2)) for label in required}
    edges, group = {}, None
    while len(edges) + 2 <= max_edges:
        if group is None or draw(st.booleans()):
            group = draw(
                st.lists(st.lists(st.booleans(), min_size=2, max_size=2), min_size=1, max_size=2)
            )
        tokens = [f"o{len(edges)}", f"p{len(edges)}"]
        weights |= {tokens[0]: draw(st.sampled_from([3, 3, 4])), tokens[1]: 1}
        for place, holds in enumerate(group):
            own = st.lists(st.sampled_from(required), unique=True, min_size=1 - place, max_size=3)
            shared = draw(own | st.just([] if place else required[:2]))
            edges[f"E{len(edges)}"] = shared + [
                t for t, held in zip(tokens, holds, strict=True) if held
            ]
    held = [label for label in required if any(label in edge for edge in edges.values())]
    return Instance(weights, edges, held)


@st.composite
def blocks(draw):
    """One block of edges written out two or three times, and then perhaps spoilt."""
    own, copies = draw(st.integers(1, 2)), draw(st.integers(2, 3))
    block = draw(st.lists(st.sets(st.integers(0, 2 + own), min_size=1), min_size=1, max_size=2))
    edges = [{s + (s > 2) * own * copy for s in edge} for copy in range(copies) for edge in block]
    weights = [1, 2, 1] + draw(st.lists(st.integers(1, 3), min_size=own, max_size=own)) * copies
    required = {s for edge in edges for s in edge if s < 3}
    label = draw(st.integers(0, len(weights) - 1))
    match draw(st.sampled_from(["weight", "edge", "required", None, None])):
        case "weight":
            weights[label] += 1
        case "edge":
            edges[draw(st.integers(0, len(edges) - 1))] ^= {label}
        case "required":
            required ^= {label}
    return Instance(dict(enumerate(weights)), edges, required)


@st.composite
def tolled_sets(draw, max_sets=5):
    """Sets of equal or unequal labels behind tolls, so that pricing may leave an exact cover."""
    size = draw(st.integers(2, 6))
    subset = st.sets(st.integers(0, size - 1), min_size=1, max_size=3)
    sets = draw(st.lists(subset, min_size=1, max_size=max_sets))
    weights = {s: draw(st.sampled_from([1, 1, 2])) for held in sets for s in held}
    required, toll = [*weights], draw(st.sampled_from([5, 7, 70]))
    weights |= {f"o{j}": toll for j in range(len(sets))}
    edges = [edge for j, held in enumerate(sets) for edge in ([f"o{j}"], [*held, f"o{j}"])]
    return Instance(weights, edges, required)


INSTANCES = st.one_of(set_systems(), set_systems(WIDE), interval_systems(), gadget_systems())
