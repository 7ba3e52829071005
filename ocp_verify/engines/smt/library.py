"""What we take from Z3: solvers that a caller's settings do not disturb, and their models.

A user's function may run in this process, and may have called `z3.set_param`, which applies to
every context. Z3 can reset all its settings, but cannot list them to put them back. So `DEFAULTS`
has each one that can stop our solvers. Models are read through the API, and not as printed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import z3

from ocp_verify.model.errors import EngineError

INPROCESSING_DELAY = 5000
"""The number of conflicts before Z3 starts inprocessing. Most searches end well before that."""
_NEVER = 2**32 - 1
DEFAULTS = {
    "auto_config": "true",
    "memory_max_alloc_count": "0",
    "memory_max_size": "0",
    "model": "true",
    "parallel.enable": "false",
    "rewriter.max_memory": str(_NEVER),
    "rewriter.max_steps": str(_NEVER),
    "rlimit": "0",
    "sat.ddfw_search": "false",
    "sat.drat.check_unsat": "false",
    "sat.inprocess.max": str(_NEVER),
    "sat.local_search": "false",
    "sat.max_conflicts": str(_NEVER),
    "sat.max_memory": str(_NEVER),
    "sat.prob_search": "false",
    "sat.restart.max": str(_NEVER),
    "sat.threads": "1",
    "solver.timeout": str(_NEVER),
    "timeout": str(_NEVER),
}


@contextmanager
def default_settings() -> Iterator[None]:
    """Put those settings back to their defaults for a while, and then restore the caller's."""
    theirs = {name: z3.get_param(name) for name in DEFAULTS}
    changed = [name for name in DEFAULTS if theirs[name] != DEFAULTS[name]]
    for name in changed:
        z3.set_param(name, DEFAULTS[name])
    try:
        yield
    finally:
        for name in changed:
            z3.set_param(name, theirs[name])


@cache
def context() -> Any:
    return z3.Context(proof=False, model=True, unsat_core=False)


def single_use_solver() -> Any:
    """Create a solver that goes straight to clauses, and keeps nothing for a later question."""
    solver = z3.Then("simplify", "bit-blast", "sat", ctx=context()).solver()
    solver.set("backtrack.conflicts", _NEVER)  # never backtrack chronologically
    solver.set("simplify.delay", INPROCESSING_DELAY)
    return solver


def incremental_solver(max_conflicts: int = _NEVER) -> Any:
    solver = z3.SolverFor("QF_FD", ctx=context())
    solver.set("max_conflicts", max_conflicts)
    return solver


def is_satisfiable(solver: Any) -> bool:
    verdict = solver.check()
    if verdict == z3.unknown:
        raise EngineError(f"Z3 gave up: {solver.reason_unknown()}")
    return bool(verdict == z3.sat)


def is_true(model: Any, name: str) -> bool:
    """Read a Boolean constant. One that the model leaves out can be false."""
    return bool(z3.is_true(model.eval(z3.Bool(name, context()))))


def value_of(model: Any, name: str, width: int) -> int:
    value = model.eval(z3.BitVec(name, width, context()), model_completion=True)
    return int(value.as_long())
