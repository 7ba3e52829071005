"""A bound by an LRAT proof: a formula that every cheaper covering would satisfy has no model.

To show that a part costs at least 7, build the formula of encodings/sat.md for the budget 6, and
check a proof that it has no model. Every covering within 6 would give a model, so there is none.

The formula is built here, and never taken from the certificate. That records only its layers and
its `Choices`, and every covering gives a model whatever those are.
"""

from typing import Any

from ocp_verify.certificates.checker import lrat
from ocp_verify.certificates.checker.proof_files import (
    OutsideChecker,
    ReadFile,
    read_layers,
    read_required,
    require_the_same_clauses,
    rows_of,
)
from ocp_verify.certificates.checker.symmetries import read_symmetries
from ocp_verify.engines.sat.encoding import LAYERS, Choices, encode
from ocp_verify.engines.sat.slack import MAX_SLACK_CLAUSES, SlackCount, size_of_count
from ocp_verify.formats.certificate import ProofNames, RefusedProofError, field, numbers, require
from ocp_verify.formats.proofs import UnsupportedProofError, as_drat, text_steps
from ocp_verify.model.errors import InputError, TooLargeError
from ocp_verify.model.hypergraph import Hypergraph

MAX_TREE_DEPTH = 32


def check(
    graph: Hypergraph,
    least: int,
    part: object,
    names: ProofNames,
    read: ReadFile,
    outside_checker: OutsideChecker | None,
) -> None:
    layers = read_layers(part, LAYERS, least)
    swaps = read_symmetries(graph, part)
    formula = encode(graph, least - 1, _read_choices(graph, least - 1, part), layers, swaps).formula
    stored_formula = read(names.formula)
    if stored_formula is not None:
        require_the_same_clauses(stored_formula, formula.dimacs(), names.formula)

    proof = read_required(read, names.lrat)
    try:
        fault = lrat.proof_fault(formula.clauses, text_steps(proof))
    except UnsupportedProofError:
        raise
    except InputError as error:
        fault = str(error)
    if fault is not None:
        raise RefusedProofError(f"{names.lrat} does not refute its formula: {fault}")

    # The DRAT proof is there for other checkers. If someone has replaced it, it must be right too.
    stored_drat = read(names.drat)
    if stored_drat is None and outside_checker is None:
        return
    drat = as_drat(text_steps(proof))
    if stored_drat not in (None, drat) and rows_of(stored_drat or "") != rows_of(drat):
        from ocp_verify.certificates.legacy.drat import check_proof

        check_proof(formula.dimacs(), names, read, outside_checker=None)
    if outside_checker is not None:
        fault = outside_checker(formula.dimacs(), stored_drat or drat, proof)
        if fault is not None:
            raise RefusedProofError(f"{names.lrat} does not refute its formula: {fault}")


def _read_choices(graph: Hypergraph, budget: int, part: Any) -> Choices:
    labels = len(graph.weights)
    tree = field(part, "tree", list)
    # An edge that came twice would be counted twice, so `numbers` refuses that.
    numbers(_leaves(tree, MAX_TREE_DEPTH), below=len(graph.edges))
    hubs = numbers(field(part, "hubs", list), below=labels)
    elimination = None
    if part.get("elimination", []) is not None:
        elimination = numbers(field(part, "elimination", list), below=labels)
    slack = None
    if part.get("slack") is not None:  # versions before 6 have no such key
        slack = _read_slack(graph, budget, part["slack"])
    return Choices(tree, hubs, elimination, slack)


def _read_slack(graph: Hypergraph, budget: int, count: object) -> SlackCount:
    unit = field(count, "unit", int)
    require(unit >= 0, "the unit of the count of optional labels is negative")
    tree = field(count, "tree", list)
    labels = numbers(_leaves(tree, MAX_TREE_DEPTH), below=len(graph.weights))
    if size_of_count(graph, budget, unit, labels) > MAX_SLACK_CLAUSES:
        raise TooLargeError(
            f"the count of optional labels is above the limit of {MAX_SLACK_CLAUSES:,} clauses"
        )
    return SlackCount(unit, tree)


def _leaves(tree: object, depth: int) -> list[object]:
    if not isinstance(tree, list):
        return [tree]
    require(depth > 0, f"the tree has more than {MAX_TREE_DEPTH} levels")
    return [leaf for branch in tree for leaf in _leaves(branch, depth - 1)]
