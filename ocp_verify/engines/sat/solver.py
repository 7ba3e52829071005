"""Run CaDiCaL on a growing formula, a few conflicts at a time so that other engines can run."""

from collections.abc import Sequence

from ocp_verify.engines.protocol import Work
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.library import add_clauses, new_cadical, read_lrat, start_lrat
from ocp_verify.engines.sat.trimming import trimmed
from ocp_verify.model.errors import EngineError

_FIRST_SLICE = 300
_LONGEST_SLICE = 20_000
"""In conflicts."""


class Solver:
    def __init__(self, formula: Formula, *, proof: bool = False, **options: int) -> None:
        """Create the solver. `options` are passed to CaDiCaL."""
        self._formula = formula
        self._sent = 0
        """How many of its clauses the solver has."""
        self._reported_work = 0
        self._cadical = new_cadical()
        # Start from using no edge, and stay in the mode that suits unsatisfiable formulas.
        self._cadical.configure({"phase": 0, "lucky": 0, "stabilize": 0, **options})
        if proof:
            start_lrat(self._cadical)
        self._conflicts = 0

    def attempt(self, assumptions: Sequence[int], conflicts: int) -> Work[bool | None]:
        """Search for at most this many conflicts. Return None if that was not enough."""
        clauses = self._formula.clauses
        add_clauses(self._cadical, clauses[self._sent :])
        self._sent = len(clauses)
        self._cadical.conf_budget(conflicts)
        verdict = self._cadical.solve_limited(list(assumptions))
        stats = self._cadical.accum_stats()
        self._conflicts = stats["conflicts"]
        # These factors turn the solver's counts into about a microsecond each.
        all_work = stats["propagations"] // 4 + stats["conflicts"] * (30 + len(clauses) // 1000)
        new_work = all_work - self._reported_work
        self._reported_work = all_work
        work_of_a_call = 20 + len(assumptions) // 2 + len(clauses) // 500
        yield work_of_a_call + new_work
        return None if verdict is None else bool(verdict)

    def solve(self, assumptions: Sequence[int] = ()) -> Work[bool]:
        verdict = None
        while verdict is None:
            conflicts = min(_FIRST_SLICE + self._conflicts // 4, _LONGEST_SLICE)
            verdict = yield from self.attempt(assumptions, conflicts)
        return verdict

    def model(self) -> set[int]:
        return set(self._cadical.get_model())

    def core(self) -> set[int]:
        """Return the failed assumptions of an unsatisfiable call. Empty if it needed none."""
        if self._cadical.get_status() is not False:
            raise EngineError("a core was asked of a search that was not unsatisfiable")
        return set(self._cadical.get_core() or ())

    def proof(self) -> str:
        """Return the trimmed LRAT proof, after an unsatisfiable call without assumptions."""
        return trimmed(read_lrat(self._cadical), len(self._formula.clauses))
