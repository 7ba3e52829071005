"""Compute each checkable claim of the paper. docs/audit.md discusses the findings."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ocp_verify.auditing import construction, examples, proteins, strong_hardness, theorems
from ocp_verify.auditing.results import Audited, Finding, Result

HOLDS: Result = "holds"
SLIP: Result = "does not hold as printed"
OPEN: Result = "not confirmed"


class _Claim(NamedTuple):
    id: str
    text: str
    documented: Result
    compute: Callable[[], Finding]


def audit(jobs: int, timeout: float | None) -> Iterator[Audited]:
    """Yield the claims one by one. `timeout` is for each instance or computation."""
    for claim in _claims_of_the_paper(jobs, timeout):
        finding = claim.compute()
        yield Audited(claim.id, claim.text, finding.result, claim.documented, finding.evidence)
    for source, text in (
        ("exact-cover", "OCP is NP-hard with unit weights and edges of at most 6 labels"),
        ("set-cover", "OCP is NP-hard with unit weights and every label required"),
    ):
        finding = strong_hardness.reduction_holds(source, jobs, timeout)
        yield Audited(source, text, finding.result, HOLDS, finding.evidence, "project")


def _claims_of_the_paper(jobs: int, timeout: float | None) -> list[_Claim]:
    sweeps = theorems.Theorems(jobs, timeout)

    def apart(function: Callable[[], Finding]) -> Callable[[], Finding]:
        return partial(theorems.found_apart, function, timeout)

    in_proteins = proteins.hardness_reaches_proteins
    rows: list[tuple[str, str, Result, Callable[[], Finding]]] = [
        ("in-np", "Theorem 2: OCP is in NP", HOLDS, apart(theorems.membership)),
        ("definition-1", "Phi always meets Definition 1", SLIP, apart(construction.definition_one)),
        ("sizes", "The size formulas of Phi", HOLDS, apart(construction.sizes)),
        ("separation", "(m+1) 2^w > C for all m, B, t", HOLDS, sweeps.separation),
        ("any-t", "Any positive t works", HOLDS, sweeps.any_t),
        ("completeness", "Theorem 3 (completeness), at cost exactly C", HOLDS, sweeps.completeness),
        ("soundness", "Theorem 4 (soundness)", HOLDS, sweeps.soundness),
        ("lemma-1", "Lemma 1: opening precedes assignment", HOLDS, partial(sweeps.lemma, 1)),
        ("lemma-2", "Lemma 2: exactly m assignment edges", HOLDS, partial(sweeps.lemma, 2)),
        ("lemma-3", "Lemma 3: disjoint triplets cover S", HOLDS, partial(sweeps.lemma, 3)),
        (
            "bijection",
            "Coverings and partitions are in bijection",
            SLIP,
            apart(construction.bijection),
        ),
        ("testA", "testA: the optimum is 592, and greedy finds it", HOLDS, apart(examples.first)),
        ("testB", "testB: the optimum is 292, and greedy pays 336", HOLDS, apart(examples.second)),
        ("testB-sum", "testB: greedy's sum is 2^4+2^6+2^2+2^8", SLIP, apart(examples.greedy_sum)),
        ("dmdgp", "The hardness extends to DMDGP instances", SLIP, apart(in_proteins)),
        ("sbbu-gap", "SBBU is 1,300 times worse on average", SLIP, apart(proteins.sbbu_gap)),
        ("greedy-gap", "Greedy is within about 0.1% on average", OPEN, apart(proteins.greedy_gap)),
    ]
    return [_Claim(*row) for row in rows]
