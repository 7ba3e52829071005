"""What we take from python-sat, whose import name `pysat` also belongs to another package."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from ocp_verify.model.errors import SetupError

TESTED_VERSION = "1.9.dev27"

try:
    from pysat.card import CardEnc
    from pysat.solvers import Cadical195
except Exception as error:  # the other package can fail in any way while it sets itself up
    raise SetupError(
        f"the SAT solver cannot be imported ({error}). It comes from the package python-sat; "
        "the one called pysat is unrelated, and takes its place. "
        f"Run: pip uninstall pysat && pip install --force-reinstall python-sat=={TESTED_VERSION}"
    ) from None

__all__ = ["CardEnc", "add_clauses", "new_cadical", "read_lrat", "start_lrat"]


def new_cadical() -> Any:
    """Create a solver with default options. A new CaDiCaL would read others from CADICAL_*."""
    hidden = {name: os.environ.pop(name) for name in os.environ if name.startswith("CADICAL_")}
    try:
        return Cadical195()
    finally:
        os.environ.update(hidden)  # they may be meant for a solver of the user's


# The rest goes past the public interface of python-sat, to its compiled module. That may change in
# any release, so it is tried on a small formula before it is used.


def add_clauses(solver: Any, clauses: Iterable[Sequence[int]]) -> None:
    """Do what `append_formula` does, without its tests on every clause."""
    add = pysolvers.cadical195_add_cl
    cadical = solver.cadical
    for clause in clauses:
        add(cadical, clause)


def start_lrat(solver: Any) -> None:
    """Have a new solver write an LRAT proof. `with_proof=True` would start too early for that."""
    _require_proofs()
    _trace(solver)


def _trace(solver: Any) -> None:
    solver.configure({"lrat": 1, "binary": 0})
    file = tempfile.TemporaryFile()  # noqa: SIM115, as the solver closes it
    solver.prfp = pysolvers.cadical195_tracepr(solver.cadical, file)
    solver.prfile = file  # only now, as a solver with a file and no trace crashes when deleted


def read_lrat(solver: Any) -> Iterable[bytes]:
    """Give the lines of the proof so far. A full disk cuts them short without an error."""
    pysolvers.flushpr(solver.prfp)
    solver.prfile.seek(0)
    lines: Iterable[bytes] = solver.prfile
    return lines


_EVERY_CASE = [(1, 2), (1, -2), (-1, 2), (-1, -2)]
"""The first three clauses have one model, and all four have none."""


def _adds_clauses() -> bool:
    with new_cadical() as solver:
        add_clauses(solver, _EVERY_CASE[:3])
        if not solver.solve() or solver.get_model() != [1, 2] or solver.solve([-2]):
            return False
        add_clauses(solver, _EVERY_CASE[3:])
        return not solver.solve()


def _writes_lrat() -> bool:
    with new_cadical() as solver:
        _trace(solver)
        add_clauses(solver, _EVERY_CASE)
        solver.solve()
        lines = list(read_lrat(solver))
    # No line at all is what a full disk gives, and the checker reports that.
    return not lines or any(line.split()[1:2] == [b"0"] for line in lines)


@cache
def _require_proofs() -> None:
    _require(_writes_lrat)


def _require(works: Callable[[], bool]) -> None:
    try:
        if works():
            return
        cause = "a test gave the wrong result"
    except OSError:  # the disk is at fault
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
    raise _changed(cause)


def _changed(cause: object) -> SetupError:
    return SetupError(
        f"this version of python-sat has changed an interface that ocp-verify uses ({cause}). "
        f"Run: pip install python-sat=={TESTED_VERSION}"
    )


try:
    import pysolvers
except ImportError as error:
    raise _changed(error) from None
_require(_adds_clauses)
