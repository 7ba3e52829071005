"""Add up the verdicts of a cross-check."""

from collections import Counter
from fractions import Fraction

from ocp_verify.crosschecking.results import Coverage
from ocp_verify.crosschecking.trials import Trial
from ocp_verify.model.errors import known_to_exist


class Scores:
    def __init__(self) -> None:
        self.kinds: Counter[str] = Counter()
        """The verdicts on the generated or given cases. The larger cases are not among them."""
        self.checked: Counter[str | None] = Counter()
        self.faults: Counter[str] = Counter()
        self.smallest: dict[str, Trial] = {}
        """For each kind of fault, its smallest case."""
        self.unjudged: list[str] = []
        self.solver_errors: list[str] = []
        self.gaps: list[tuple[Fraction, int]] = []
        self.worst: Trial | None = None
        """The accepted answer that is furthest above the optimum, by their ratio."""
        self._worst_ratio = Fraction(1)
        self.larger_cases = 0
        self.growth_ended: str | None = None
        self.coverage = Coverage()

    def add(self, trial: Trial) -> None:
        verdict = trial.verdict
        self.kinds[verdict.kind] += 1
        self.checked[verdict.checked] += 1
        if verdict.is_fault:
            self._add_fault(trial)
        elif verdict.kind == "unjudged":
            self.unjudged.append(f"{trial.case.origin}: {verdict.reason}")
        elif verdict.kind == "declined" and verdict.reason:
            self.solver_errors.append(f"{trial.case.origin}: {verdict.reason}")
        elif verdict.kind == "right":
            self._add_coverage(trial)
            self._add_gap(trial)

    def add_larger(self, trial: Trial) -> None:
        """Count a larger case. A right solver may be too slow for it, or refuse it."""
        verdict = trial.verdict
        if verdict.kind == "right":
            self.larger_cases += 1
            self._add_coverage(trial)
            return
        if verdict.is_wrong:
            self._add_fault(trial)
        edges, labels, _ = trial.case.size
        reason = "its answer is wrong" if verdict.is_wrong else verdict.reason or "it says unknown"
        self.growth_ended = f"on a case of {edges} edges and {labels} labels, {reason}"

    def _add_fault(self, trial: Trial) -> None:
        kind = trial.verdict.kind
        self.faults[kind] += 1
        known = self.smallest.setdefault(kind, trial)
        self.smallest[kind] = min(known, trial, key=lambda one: one.case.size)

    def _add_gap(self, trial: Trial) -> None:
        cost = trial.verdict.cost
        optimum = known_to_exist(trial.case.exact, "the exact answer").cost
        if cost is None or optimum is None:
            return
        self.gaps.append((cost, optimum))
        if optimum and cost / optimum > self._worst_ratio:
            self._worst_ratio = cost / optimum
            self.worst = trial

    def _add_coverage(self, trial: Trial) -> None:
        instance = trial.case.instance
        optimum = known_to_exist(trial.case.exact, "the exact answer").cost
        edges, labels, _ = trial.case.size
        before = self.coverage
        self.coverage = Coverage(
            edges=max(before.edges, edges),
            labels=max(before.labels, labels),
            optimum=max(before.optimum, optimum or 0),
            has_optional_labels=before.has_optional_labels or not all(instance.graph.required),
            has_infeasible=before.has_infeasible or optimum is None,
            has_budgets=before.has_budgets or instance.budget is not None,
        )
