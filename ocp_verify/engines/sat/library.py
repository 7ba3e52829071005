"""What we take from python-sat, whose import name `pysat` also belongs to another package."""

import tempfile
from collections.abc import Iterable, Sequence
from typing import Any

from ocp_verify.model.errors import SetupError

try:
    import pysolvers
    from pysat.card import CardEnc
    from pysat.solvers import Cadical195
except Exception as error:  # the other package can fail in any way while it sets itself up
    raise SetupError(
        f"the SAT solver cannot be imported ({error}). It comes from the package python-sat; "
        "the one called pysat is unrelated, and takes its place. "
        "Run: pip uninstall pysat && pip install --force-reinstall python-sat"
    ) from None

__all__ = ["Cadical195", "CardEnc", "add_clauses", "read_lrat", "start_lrat"]

# The rest goes past the public interface of python-sat, to its compiled module.


def add_clauses(solver: Any, clauses: Iterable[Sequence[int]]) -> None:
    """Do what `append_formula` does, without its tests on every clause."""
    add = pysolvers.cadical195_add_cl
    cadical = solver.cadical
    for clause in clauses:
        add(cadical, clause)


def start_lrat(solver: Any) -> None:
    """Have a new solver write an LRAT proof. `with_proof=True` would start too early for that."""
    solver.configure({"lrat": 1, "binary": 0})
    solver.prfile = tempfile.TemporaryFile()  # noqa: SIM115, as the solver closes it
    solver.prfp = pysolvers.cadical195_tracepr(solver.cadical, solver.prfile)


def read_lrat(solver: Any) -> Iterable[bytes]:
    """Give the lines of the proof so far. A full disk cuts them short without an error."""
    pysolvers.flushpr(solver.prfp)
    solver.prfile.seek(0)
    lines: Iterable[bytes] = solver.prfile
    return lines
