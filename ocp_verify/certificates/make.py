"""Turn an answer, from any engine, into the files of a certificate."""

import json
from collections.abc import Iterator

from ocp_verify.certificates.checker.claims import Claim, check
from ocp_verify.certificates.checker.clauses import Outside
from ocp_verify.certificates.proofs import CONTRADICTED, Proof, prove
from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.certificate import FORMAT, MANIFEST, InvalidError, proof_names
from ocp_verify.model.costs import exact, exact_or_none
from ocp_verify.model.errors import EngineError, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Simplified, simplify

REFUSED = "the checker refuses the proof of this answer, which is a fault in ocp-verify"


def claim_of(instance: Instance, answer: Decision | Solution) -> Claim | None:
    """State an answer as a claim. A covering not known to be optimal is a yes at its own cost."""
    kind = answer.answer if isinstance(answer, Decision) else answer.status
    if kind == "unknown":
        return None
    if kind == "feasible":
        return Claim("yes", instance.with_budget(answer.cost), answer.order, answer.cost)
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
        if part is not parts[-1]:
            part.start_greedily()
            part.settle(missing - 1)
        elif not raw and not part.graph.weights:
            raise EngineError(CONTRADICTED)
        least = min(part.upper, missing)
        yield least, prove(part.graph, least, raw=raw)
        missing -= least


def files_of(claim: Claim, *, raw: bool) -> dict[str, str]:
    """Give every file but the instance, by name, the manifest first."""
    manifest: dict[str, object] = {
        "format": FORMAT,
        "claim": claim.kind,
        "budget": exact_or_none(claim.instance.budget),
        "cost": exact_or_none(claim.cost),
        "order": claim.order,
        **(claim.extra or {}),
    }
    texts: list[tuple[str, ...]] = []
    if claim.refuted_budget >= 0 and claim.instance.graph.uncoverable is None:
        simplified = simplify(claim.instance.graph, raw=raw)
        manifest["steps"] = [step._asdict() for step in simplified.steps if step.cases]
        manifest["parts"] = parts = []
        proofs = _bounds(simplified, claim.refuted_budget, raw=raw)
        for part, (least, proof) in zip(simplified.parts, proofs, strict=False):
            where = {"labels": [*part.labels], "edges": [*part.origin]}
            parts.append({**where, "least": exact(least), **proof.fields})
            texts += [proof.files] if proof.files else []
    compact = json.JSONEncoder(separators=(",", ":"), default=list).encode
    lines = (f'  "{key}": {compact(value)}' for key, value in manifest.items())
    files = {MANIFEST: "{\n" + ",\n".join(lines) + "\n}\n"}
    for index, pair in enumerate(texts):
        files.update(zip(proof_names(index), pair, strict=True))
    return files


def checked_files(claim: Claim, *, raw: bool, also: Outside | None = None) -> dict[str, str]:
    """Nothing is issued that the checker has not accepted."""
    files = files_of(claim, raw=raw)
    try:
        check(json.loads(files[MANIFEST]), claim.instance, files.get, also)
    except InvalidError as error:
        if "does not refute its formula" in str(error):
            raise LimitError(
                f"the solver's proof is not whole ({error}); is the disk full?"
            ) from None
        raise EngineError(f"{REFUSED}: {error}") from None
    return files


def instance_file(instance: Instance) -> dict[str, str]:
    if pairs := nmr.pairs_of(instance):  # as JSON, every interval would be spelt out
        return {"instance.nmr": "".join(f"{i} {j}\n" for i, j in pairs)}
    return {"instance.json": instance_json.dumps(instance)}


def certify(task: tuple[Claim, bool]) -> Iterator[dict[str, str]]:
    """Yield the files of a folder. A generator, so that a worker can run it."""
    claim, raw = task
    yield checked_files(claim, raw=raw) | instance_file(claim.instance)
