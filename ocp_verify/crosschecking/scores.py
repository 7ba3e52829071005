"""Add up the verdicts of a cross-check."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from ocp_verify.crosschecking.results import Coverage
from ocp_verify.crosschecking.trials import Trial
from ocp_verify.model.errors import known_to_exist


@dataclass
class LaterCases:
    """How the larger or the medium cases went."""

    name: str
    right: int = 0
    ended: str | None = None
    """Where and why they ended, if that was before the last."""
    is_faulty: bool = False


class Scores:
    def __init__(self) -> None:
        self.kinds: Counter[str] = Counter()
        """The verdicts on the generated or given cases. The later ones are not among them."""
        self.checked: Counter[str | None] = Counter()
        self.unjudged: list[str] = []
        self.solver_errors: list[str] = []
        self.complaints: list[str] = []
        self.gaps: list[tuple[Fraction, int]] = []
        self.worst: Trial | None = None
        """The accepted answer that is furthest above the optimum, by their ratio."""
        self._worst_ratio = Fraction(1)
        self.coverage = Coverage()

    def add(self, trial: Trial) -> None:
        verdict = trial.verdict
        self.kinds[verdict.kind] += 1
        self.checked[verdict.checked] += 1
        if verdict.kind == "unjudged":
            self.unjudged.append(f"{trial.case.origin}: {verdict.reason}")
        elif verdict.kind == "declined" and verdict.reason:
            self.solver_errors.append(f"{trial.case.origin}: {verdict.reason}")
        elif verdict.kind == "right":
            self.add_accepted(trial)
            self._add_gap(trial)

    def _add_gap(self, trial: Trial) -> None:
        cost = trial.verdict.cost
        optimum = known_to_exist(trial.case.exact, "the exact answer").cost
        if cost is None or optimum is None:
            return
        self.gaps.append((cost, optimum))
        if optimum and cost / optimum > self._worst_ratio:
            self._worst_ratio = cost / optimum
            self.worst = trial

    def add_accepted(self, trial: Trial) -> None:
        """Note what a right answer has shown, on a case of any stage."""
        if trial.verdict.complaint:
            self.complaints.append(f"{trial.case.origin}: {trial.verdict.complaint}")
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
