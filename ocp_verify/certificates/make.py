"""Turn an answer, from any engine, into the files of a certificate."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ocp_verify.certificates.checker.claims import Claim, check
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.certificates.counting import by_counting
from ocp_verify.certificates.proofs import CONTRADICTED, in_runs, prove
from ocp_verify.engines.protocol import Proof
from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.certificate import (
    FORMAT,
    MANIFEST,
    MAX_PROOF_BYTES,
    InvalidError,
    RefusedProofError,
    proof_names,
)
from ocp_verify.formats.files import check_size
from ocp_verify.formats.proofs import as_drat, text_steps
from ocp_verify.model.costs import exact, exact_or_none
from ocp_verify.model.errors import ContradictedError, LimitError, UnprovedError, known_to_exist
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance
from ocp_verify.model.release import __version__
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Part, Simplified, simplify

_compact = json.JSONEncoder(separators=(",", ":")).encode


def claim_of(instance: Instance, answer: Decision | Solution) -> Claim | None:
    """State an answer as a claim. A covering that may not be optimal claims "yes" at its cost."""
    kind = answer.answer if isinstance(answer, Decision) else answer.status
    if kind == "unknown":
        return None
    if kind == "feasible":
        within_its_cost = instance.with_budget(answer.cost)
        return Claim("yes", within_its_cost, answer.order, answer.cost, {"optimal": False})
    if isinstance(answer, Solution):
        instance = instance.with_budget(None)
    return Claim(kind, instance, answer.order, answer.cost)


def _bounds(simplified: Simplified, budget: int, *, raw: bool) -> Iterator[tuple[int, Proof]]:
    """Prove bounds on the parts that, with the forced steps, add up to more than `budget`."""
    parts = Search(simplified, "auto", raw=raw).parts
    missing = budget + 1 - simplified.forced_cost
    for part in parts:
        if missing <= 0:
            return
        # The last part is asked for all that is missing, so it needs no search.
        if part is not parts[-1]:
            part.start_greedily()
            part.settle(missing - 1)
        elif not raw and not part.graph.weights:
            raise ContradictedError(CONTRADICTED)
        least = min(part.upper, missing)
        yield least, prove(part.graph, least, raw=raw)
        missing -= least


def _unsplit(graph: Hypergraph, simplified: Simplified) -> Simplified:
    """Keep only the step that drops repeated blocks, if there is one, and leave a single part."""
    steps = [step for step in simplified.steps if step.rule == "repeats"]
    size = len(graph.weights)
    edges = graph.edges
    if block := simplified.block:
        edges = edges[: block.edges]
        if block.low + block.labels * (len(graph.edges) // block.edges) == size:
            size = block.low + block.labels  # the other blocks' labels are the last ones
    left = Hypergraph(graph.weights[:size], graph.required[:size], edges)
    return Simplified([], 0, [Part(left, range(len(edges)), range(size))], steps)


def _refutation(
    graph: Hypergraph, budget: int, simplified: Simplified, *, raw: bool
) -> tuple[Simplified, Iterable[tuple[int, Proof]]]:
    """Prove that the budget is too small. Counting is tried first, as its proof is the shortest."""
    if not raw and graph.required_intervals is None:
        whole = _unsplit(graph, simplified)
        fields = by_counting(whole.parts[0].graph, budget + 1)
        if fields:
            return whole, [(budget + 1, Proof(fields))]
    return simplified, _bounds(simplified, budget, raw=raw)


def files_of(
    claim: Claim,
    *,
    raw: bool,
    simplified: Simplified | None = None,
    raw_proof: Proof | None = None,
    for_others: bool = True,
) -> dict[str, str]:
    """Give every file but the instance, by name, the manifest first.

    `raw_proof` is a proof of the full encoding that the caller has already. `for_others` adds the
    formulas and the DRAT proofs, which only outside checkers need.
    """
    manifest: dict[str, object] = {
        "format": FORMAT,
        "writer": f"ocp-verify {__version__}",
        "claim": claim.kind,
        "budget": exact_or_none(claim.instance.budget),
        "cost": exact_or_none(claim.cost),
        "order": claim.order,
        **(claim.extra or {}),
    }
    clausal: list[Proof] = []
    if claim.needs_proof:
        graph = claim.instance.graph
        simplified = simplified or simplify(graph, raw=raw)
        proofs: Iterable[tuple[int, Proof]]
        if raw_proof is None:
            simplified, proofs = _refutation(graph, claim.refuted_budget, simplified, raw=raw)
        else:
            proofs = [(claim.refuted_budget + 1, raw_proof)]
        manifest["steps"] = [step._asdict() for step in simplified.steps if step.cases]
        parts = []
        # The proofs end as soon as their bounds are enough, so there may be fewer than parts.
        for part, (least, proof) in zip(simplified.parts, proofs, strict=False):
            where = {"labels": in_runs(part.labels), "edges": in_runs(part.origin)}
            parts.append({**where, "least": exact(least), **proof.fields})
            if proof.lrat is not None:
                clausal.append(proof)
        manifest["parts"] = parts
    lines = (f'  "{key}": {_compact(value)}' for key, value in manifest.items())
    files = {MANIFEST: "{\n" + ",\n".join(lines) + "\n}\n"}
    check_size(len(files[MANIFEST]), MANIFEST)
    for index, proof in enumerate(clausal):
        names = proof_names(index)
        files[names.lrat] = known_to_exist(proof.lrat, "the proof")
        if for_others:
            files[names.formula] = known_to_exist(proof.dimacs, "the formula")()
            files[names.drat] = as_drat(text_steps(files[names.lrat]))
    if max(map(len, files.values())) > MAX_PROOF_BYTES:
        raise LimitError("a formula or its proof would be above the limit of 1 GiB")
    return files


def checked_files(
    claim: Claim, *, outside_checker: OutsideChecker | None = None, **options: Any
) -> dict[str, str]:
    """Like `files_of`, but raise unless the checker accepts them."""
    files = files_of(claim, **options)
    try:
        check(json.loads(files[MANIFEST]), claim.instance, files.get, outside_checker)
    except InvalidError as error:
        cause = "That is a fault in ocp-verify"
        if isinstance(error, RefusedProofError):
            cause += ", unless a full disk cut the solver's proof short"
        refusal = f"the checker refuses the proof of this answer: {error}"
        raise UnprovedError(f"{refusal}. {cause}") from error
    return files


def instance_file(instance: Instance) -> dict[str, str]:
    pairs = nmr.pairs_of(instance)
    if pairs:  # as JSON, every interval would be spelt out
        return {"instance.nmr": "".join(f"{i} {j}\n" for i, j in pairs)}
    return {"instance.json": instance_json.dumps(instance)}


def certify(claim: Claim, *, raw: bool, raw_proof: Proof | None = None) -> dict[str, str]:
    """Give all the files of a certificate's folder."""
    instance = claim.instance
    stored = instance_file(instance)
    if "instance.json" in stored and claim.needs_proof:  # JSON does not promise an order of keys
        claim = replace(claim, extra={"labels": instance.labels, "edges": instance.edge_names})
    return checked_files(claim, raw=raw, raw_proof=raw_proof) | stored
