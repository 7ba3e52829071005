"""The engines by name. A solver library is imported only when its engine is used."""

from collections.abc import Collection
from importlib import import_module

from ocp_verify.engines.protocol import Engine
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.hypergraph import Hypergraph

EXACT = {
    "sat": ("ocp_verify.engines.sat.engine", "SatEngine"),
    "smt": ("ocp_verify.engines.smt.engine", "SmtEngine"),
    "dp": ("ocp_verify.engines.dp.engine", "DpEngine"),
}
HEURISTICS = ("greedy", "sbbu")

SMALL = 12
"""With no more edges or labels than this, a search over covered sets beats starting a solver."""


def check_engine(name: str, allowed: Collection[str]) -> None:
    if name not in allowed:
        raise InputError(f"{quote(name)} is no engine for this job; {suggest(str(name), allowed)}")


def modules_of(*names: str) -> list[str]:
    """List what a worker should import before its clock starts."""
    return [EXACT[name][0] for name in names if name in EXACT]


def start_engine(name: str, graph: Hypergraph, *, raw: bool) -> Engine:
    if name == "auto":
        small = min(len(graph.edges), len(graph.weights)) <= SMALL
        name = "dp" if small or graph.required_intervals is not None else "sat"
    module, attribute = EXACT[name]
    engine: type[Engine] = getattr(import_module(module), attribute)
    return engine(graph, raw=raw)
