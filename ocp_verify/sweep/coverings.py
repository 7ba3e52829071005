"""List the coverings of an instance that are within a budget, with the SAT encoding."""

from collections.abc import Iterator

from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.session import Session
from ocp_verify.model.covering import residuals
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import recost


def coverings(instance: Instance, budget: int) -> Iterator[tuple[str, ...]]:
    """Yield one order for each way to choose, for every label, the edge that first covers it."""
    encoding = encode(instance.graph, budget, ["counts"])
    session, seen = Session(encoding), set()
    while (found := session.find()) is not None:
        steps = zip(found, residuals(instance.graph, found), strict=True)
        owned = frozenset(encoding.owns[edge][label] for edge, new in steps for label in new)
        if owned in seen:
            raise EngineError("the SAT solver gave one covering twice")
        seen.add(owned)
        yield recost(instance, found, budget)[0]
        # The next has another owner for some label, or takes one more edge.
        unused = [used for edge, used in enumerate(encoding.used) if edge not in found]
        encoding.formula.add(*(-literal for literal in sorted(owned)), *unused)
