"""The bit-vector encoding of OCP as SMT-LIB text, in the order of encodings/smt.md."""

from ocp_verify.model.hypergraph import Hypergraph


def constant(value: int, width: int) -> str:
    return f"#b{value:0{width}b}"


def fold(operator: str, terms: list[str], empty: str) -> str:
    if len(terms) <= 1:
        return terms[0] if terms else empty
    half = len(terms) // 2
    return (
        f"({operator} {fold(operator, terms[:half], empty)} {fold(operator, terms[half:], empty)})"
    )


def encode(graph: Hypergraph, budget: int) -> str:
    """Build assertions whose models are the coverings that cost at most `budget`."""
    graph.check_pairs()
    return "\n".join([*_owners(graph), *_order(graph), *_budget(graph, budget)])


def _owners(graph: Hypergraph) -> list[str]:
    lines = []
    for e, labels in enumerate(graph.edges):
        lines += [f"(declare-const owns_{s}_{e} Bool)" for s in labels]
        lines.append(f"(declare-const used_{e} Bool)")
        owned = fold("or", [f"owns_{s}_{e}" for s in labels], "false")
        lines.append(f"(assert (= used_{e} {owned}))")
    for s, edges in enumerate(graph.holders):
        owned = fold("or", [f"owns_{s}_{e}" for e in edges], "false")
        needed = "true" if graph.required[s] else fold("or", [f"used_{e}" for e in edges], "false")
        lines.append(f"(assert (=> {needed} {owned}))")
    return lines


def _order(graph: Hypergraph) -> list[str]:
    width = max(len(graph.edges), 1).bit_length()
    lines = [f"(declare-const time_{e} (_ BitVec {width}))" for e in range(len(graph.edges))]
    for s, edges in enumerate(graph.holders):
        if len(edges) > 1:
            lines.append(f"(declare-const covered_{s} (_ BitVec {width}))")
            for e in edges:
                first, later = f"(= covered_{s} time_{e})", f"(bvult covered_{s} time_{e})"
                lines.append(f"(assert (=> used_{e} (ite owns_{s}_{e} {first} {later})))")
    return lines


def _budget(graph: Hypergraph, budget: int) -> list[str]:
    limit = budget.bit_length()
    totals = [
        sum(graph.weights[s] for s in labels if graph.weights[s] < limit) for labels in graph.edges
    ]
    narrow = max([*totals, 1]).bit_length()
    top = min(max([*totals, 1]) + 1, limit)
    wide = max(top + len(graph.edges).bit_length(), narrow) + 1
    lines, costs = [], []
    for e, labels in enumerate(graph.edges):
        terms = []
        for s in labels:
            if graph.weights[s] < limit:
                weight = constant(graph.weights[s], narrow)
                terms.append(f"(ite owns_{s}_{e} {weight} {constant(0, narrow)})")
            else:
                lines.append(f"(assert (not owns_{s}_{e}))")
        total = fold("bvadd", terms, constant(0, narrow))
        lines.append(f"(define-fun weight_{e} () (_ BitVec {narrow}) {total})")
        if totals[e] >= limit > 0:
            lines.append(f"(assert (bvult weight_{e} {constant(limit, narrow)}))")
        power = f"(bvshl (_ bv1 {wide}) ((_ zero_extend {wide - narrow}) weight_{e}))"
        costs.append(f"(ite used_{e} {power} (_ bv0 {wide}))")
    total = fold("bvadd", costs, f"(_ bv0 {wide})")
    lines.append(f"(assert (bvule {total} {constant(min(budget, (1 << wide) - 1), wide)}))")
    return lines
