"""The theorems and lemmas: on every small instance by the engines, and for all sizes by Z3."""

import random
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from ocp_verify.auditing.results import Finding
from ocp_verify.model.covering import check_covering
from ocp_verify.model.display import plural
from ocp_verify.model.errors import known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.definition import paper_with_t
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.reductions.three_partition.fast_phi import fast_phi
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.running.conditions import Conditions
from ocp_verify.sweep.running.run import sweep
from ocp_verify.workers import call_apart

if TYPE_CHECKING:
    from ocp_verify.auditing.obligations import Obligation

Proofs = dict[str, dict[str, "Obligation"]]
"""For each choice of w, the obligations by name."""

OTHER_T = (2, 3, 64)
LEMMA_SOURCES = (ThreePartition((4, 4, 4, 5, 5, 5, 6, 6, 6)), SMALLEST_HARD_NO)


def found_apart(compute: Callable[[], Finding], timeout: float | None) -> Finding:
    """Compute in a worker, under a hard time limit."""
    ended = call_apart(compute, timeout=timeout)
    if ended.value is None:
        return Finding(None, str(ended.reason))
    return ended.value


def membership() -> Finding:
    """Compare the checker of section 3.1 with the definition of cost."""
    rng = random.Random(0)
    trials = 2000
    wrong = 0
    for _ in range(trials):
        weights = {label: rng.randint(1, 40) for label in "abcdef"}
        edges = {name: set(rng.sample(sorted(weights), rng.randint(0, 5))) for name in "EFGH"}
        order = rng.choices("EFGH", k=rng.randint(0, 6))
        covered: set[str] = set()
        cost = 0
        for name in order:
            residual = edges[name] - covered
            if residual:
                cost += 2 ** sum(weights[label] for label in residual)
            covered |= residual
        budget = max(cost - rng.randint(0, 1), 0)
        accepted = check_covering(Instance(weights, edges, ["a", "b"]), order, budget).ok
        is_valid = covered >= {"a", "b"} and cost <= budget
        if accepted != is_valid:
            wrong += 1
    refused = not check_covering(Instance({"s": 10**18}, {"E": ["s"]}), ["E"], 2**100).ok
    return Finding(
        not wrong and refused,
        f"the checker agrees with the definition on {trials - wrong:,} of {trials:,} random "
        f"orders, and {'rejects' if refused else 'accepts'} a step of weight 10^18 unexpanded",
    )


def _obligations() -> Proofs:
    from ocp_verify.auditing.induction import prove

    return {
        "paper": {step.name: step for step in prove()},
        "one less": {step.name: step for step in islice(prove("one less"), 1)},
        "t + B": {step.name: step for step in prove("t + B")},
    }


def _broken_lemmas(source: ThreePartition) -> set[int]:
    from ocp_verify.sweep.examining.lemmas import confirm_queries_can_fail, violations

    instance = fast_phi(source)
    if source.partition():
        confirm_queries_can_fail(instance, source)
    budget = known_to_exist(instance.budget, "the budget")
    return {lemma for lemma, _ in violations(instance, source.m, budget)}


def verdict(results: Iterable[SweepResult], evidence: str) -> Finding:
    for result in results:
        if result.contradiction:
            return Finding(None, f"a fault in ocp-verify itself: {result.contradiction}")
        for found in result.counterexamples:
            return Finding(False, f"{found.source}: {found.reason}")
        if not result.ok:
            return Finding(None, f"the sweep left {plural(result.undecided, 'instance')} undecided")
        if result.bounds[0] > 2 and not result.budget_tested:  # with m ≤ 2 there is none
            return Finding(None, "the sweep met no hard no-instance")
    return Finding(True, evidence)


class Theorems:
    """The claims that share a sweep or the inductive proof, each of which is run once."""

    def __init__(self, jobs: int, timeout: float | None) -> None:
        self._jobs = jobs
        self._timeout = timeout

    def _sweep(self, plan: Plan, max_m: int, max_b: int) -> SweepResult:
        conditions = Conditions(jobs=self._jobs, timeout=self._timeout, all_or_nothing=True)
        return sweep(plan, (max_m, max_b), conditions)

    @cached_property
    def _main(self) -> SweepResult:
        return self._sweep(Plan(("sat", "smt")), 3, 20)

    @cached_property
    def _lemma_sweep(self) -> SweepResult:
        return self._sweep(Plan(("sat",), lemmas=True), 2, 20)

    @cached_property
    def _larger_lemmas(self) -> list[set[int] | None]:
        queries = [partial(_broken_lemmas, source) for source in LEMMA_SOURCES]
        return [call_apart(query, timeout=self._timeout).value for query in queries]

    @cached_property
    def _induction(self) -> Proofs | None:
        return call_apart(_obligations, timeout=self._timeout).value

    def _if_proved(self, found: Finding, goal: str, too_small: str = "t + B") -> Finding:
        """Keep a positive finding only if the inductive proof establishes its goal.

        Every obligation counts, whichever goal is asked about, and the goal must fail for a
        smaller w. A refuted one shows only that this proof fails, not that the claim does.
        """
        if not found.holds:
            return found
        if self._induction is None:
            return Finding(None, "a computation did not finish")
        printed = self._induction["paper"]
        smaller = self._induction[too_small]
        for step in printed.values():
            if step.result != "proved":
                return Finding(None, f"the inductive proof is open: {step.name} is {step.result}")
        if goal not in printed or goal not in smaller or smaller[goal].result != "refuted":
            return Finding(None, f"the proof of {goal} does not fail for a smaller w, as it must")
        return found

    def separation(self) -> Finding:
        steps = (self._induction or {}).get("paper", {})
        if "separation" in steps and steps["separation"].result == "refuted":
            return Finding(False, f"refuted by Z3 ({steps['separation'].counter_model})")
        found = Finding(True, "proved by Z3; this inequality fails if w is one less")
        return self._if_proved(found, "separation", too_small="one less")

    def completeness(self) -> Finding:
        found = verdict(
            [self._main],
            f"on all {self._main.yes} yes-instances with m <= 3, B <= 20, SAT and SMT find a "
            "covering at C and none at C - 1; Z3 proves for all sizes that none costs less",
        )
        return self._if_proved(found, "the cost is exactly C")

    def soundness(self) -> Finding:
        main = self._main
        return verdict(
            [main],
            f"SAT and SMT refute all {main.no_hard} hard and {main.no_uncoverable} uncoverable "
            "no-instances with m <= 3, B <= 20; each covering found maps back to a partition",
        )

    def any_t(self) -> Finding:
        found = verdict(
            (self._sweep(Plan(("sat",), paper_with_t(t)), 3, 15) for t in OTHER_T),
            f"no counterexample for t in {OTHER_T} with m <= 3, B <= 15; "
            "the separation and the lemmas are proved for every t",
        )
        return self._if_proved(found, "Lemma 1")

    def lemma(self, number: int) -> Finding:
        if None in self._larger_lemmas:
            return Finding(None, "a computation did not finish")
        if any(number in (broken or ()) for broken in self._larger_lemmas):
            return Finding(False, "SAT finds a covering within C that breaks it, with m = 3")
        count = self._lemma_sweep.instances + len(LEMMA_SOURCES)
        found = verdict(
            [self._lemma_sweep],
            "proved by Z3 for all m, B, t from satisfiable premises, and refuted for w = t + B; "
            f"SAT finds no violation on {count} raw instances, but does under a looser budget",
        )
        return self._if_proved(found, f"Lemma {number}")
