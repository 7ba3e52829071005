"""Run HiGHS on a linear program that gains rows. Nothing that it returns is trusted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ocp_verify.model.errors import LimitError

Floats = NDArray[np.float64]

_ITERATIONS_AT_ONCE = 1000
"""The solver pauses after this many, so that other engines can run."""
_ROWS_PER_ITERATION = 1500
"""A large program is sparse, so an iteration touches only about this many of its rows."""


class Constraint(NamedTuple):
    """The columns `plus`, less the columns `minus`, add up to at least 0, or to exactly 0."""

    plus: Sequence[int]
    minus: Sequence[int]
    is_equation: bool = False
    factors: Sequence[int] = ()
    """If given, what each column of `plus` and then of `minus` is multiplied by."""


class Suggestion(NamedTuple):
    """A solution with its dual values. If there is said to be none, `duals` is a ray."""

    state: Literal["optimal", "paused", "infeasible"]
    values: Floats
    duals: Floats
    objective: float = 0.0


@contextmanager
def _giving_up() -> Iterator[None]:
    try:
        yield
    except (LimitError, MemoryError):
        raise
    except Exception as error:
        raise LimitError(f"HiGHS failed: {type(error).__name__}: {error}") from None


def _require(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise LimitError("HiGHS reports an error")


class Highs:
    """Minimise the cost of columns that each lie between 0 and 1."""

    def __init__(self, costs: Sequence[int]) -> None:
        self._columns = len(costs)
        self._rows = 0
        self.work = 0
        with _giving_up():
            self._lp = highspy.Highs()  # type: ignore[no-untyped-call]
            self._lp.setOptionValue("threads", 1)
            self._lp.setOptionValue("output_flag", False)
            self._lp.setOptionValue("presolve", "off")
            self._lp.setOptionValue("simplex_iteration_limit", _ITERATIONS_AT_ONCE)
            _require(self._lp.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs))))
            columns = np.arange(len(costs), dtype=np.int32)
            _require(self._lp.changeColsCost(len(costs), columns, np.array(costs, dtype=float)))

    def add(self, rows: Sequence[Constraint]) -> None:
        starts = []
        columns: list[int] = []
        negative: list[int] = []
        for plus, minus, *_ in rows:
            starts.append(len(columns))
            columns += plus
            negative += range(len(columns), len(columns) + len(minus))
            columns += minus
        entries = np.ones(len(columns))
        entries[negative] = -1
        for start, row in zip(starts, rows, strict=True):
            if row.factors:
                entries[start : start + len(row.factors)] *= row.factors
        upper = np.array([0 if row.is_equation else highspy.kHighsInf for row in rows], dtype=float)
        matrix = np.array(starts, dtype=np.int32), np.array(columns, dtype=np.int32), entries
        with _giving_up():
            _require(self._lp.addRows(len(rows), np.zeros(len(rows)), upper, len(columns), *matrix))
        self._rows += len(rows)

    def set_bounds(self, bounds: dict[int, tuple[int, int]]) -> None:
        columns = np.array(list(bounds), dtype=np.int32)
        lower = np.array([low for low, _ in bounds.values()], dtype=float)
        upper = np.array([high for _, high in bounds.values()], dtype=float)
        with _giving_up():
            _require(self._lp.changeColsBounds(len(columns), columns, lower, upper))

    def solve(self) -> Suggestion:
        """Run the dual simplex method for a while. Its dual values give a bound at any time."""
        statuses = highspy.HighsModelStatus
        with _giving_up():
            self._run()
            if self._lp.getModelStatus() == statuses.kUnknown:  # its old basis has led it astray
                self._lp.clearSolver()
                self._run()
            status = self._lp.getModelStatus()
            iterations = min(max(self._lp.getInfo().simplex_iteration_count, 0), 10**6)
            entries = self._lp.getNumNz()
            # These factors make a unit of `Work` about a microsecond: see benchmarks/work.py.
            per_iteration = 10 + min(self._rows, _ROWS_PER_ITERATION) // 25 + entries // 1500
            self.work += 200 + entries // 25 + iterations * per_iteration
            if status == statuses.kInfeasible:
                _, _, ray = self._lp.getDualRay()  # type: ignore[attr-defined]
                return Suggestion("infeasible", np.zeros(0), _finite(ray, self._rows))
            if status not in (statuses.kOptimal, statuses.kIterationLimit):
                raise LimitError(f"HiGHS ended with the status {status.name}")
            solution = self._lp.getSolution()
            values = _finite(solution.col_value, self._columns)
            duals = _finite(solution.row_dual, self._rows)
            [objective] = _finite([self._lp.getObjectiveValue()], 1).tolist()
        state: Literal["optimal", "paused"] = "optimal" if status == statuses.kOptimal else "paused"
        return Suggestion(state, values, duals, objective)

    def _run(self) -> None:
        """Run HiGHS, and leave its pool of threads as a user's own HiGHS needs it.

        The first run in a thread fixes the size of that pool, and a later run that asks for
        another size fails.
        """
        if self._lp.run() == highspy.HighsStatus.kError:  # the user's pool is there, so share it
            self._lp.setOptionValue("threads", 0)
            _require(self._lp.run())
            self._lp.setOptionValue("threads", 1)
        else:
            highspy.Highs.resetGlobalScheduler(False)


def _finite(values: object, length: int) -> Floats:
    array = np.array(values, dtype=float)
    if array.shape != (length,) or not (np.abs(array) < 1e30).all():
        raise LimitError("HiGHS returned something that is not a solution")
    return array
