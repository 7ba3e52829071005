"""What we take from python-sat, whose import name `pysat` also belongs to another package."""

from ocp_verify.model.errors import SetupError

try:
    from pysat.card import CardEnc
    from pysat.solvers import Cadical195
except Exception as error:  # the other package can fail in any way while it sets itself up
    raise SetupError(
        f"the SAT solver cannot be imported ({error}). It comes from the package python-sat; "
        "the one called pysat is unrelated, and takes its place. "
        "Run: pip uninstall pysat && pip install --force-reinstall python-sat"
    ) from None

__all__ = ["Cadical195", "CardEnc"]
