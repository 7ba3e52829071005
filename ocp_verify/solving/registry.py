"""The engines by name. A solver library is imported only when its engine is used."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from importlib import import_module

from ocp_verify.engines.heuristics import greedy, paper_greedy, sbbu
from ocp_verify.engines.lp import engine as lp_engine
from ocp_verify.engines.protocol import Bounds, Engine
from ocp_verify.engines.sharing import Sharer, share
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.hypergraph import Hypergraph

EXACT = {
    "sat": ("ocp_verify.engines.sat.engine", "SatEngine"),
    "smt": ("ocp_verify.engines.smt.engine", "SmtEngine"),
    "dp": ("ocp_verify.engines.dp.engine", "DpEngine"),
    "lp": ("ocp_verify.engines.lp.engine", "LpEngine"),
}
HEURISTICS = {"greedy": greedy, "paper-greedy": paper_greedy, "sbbu": sbbu}

HEAD_START = 80_000
"""The work that `dp` does alone: about what it takes to import the SAT solver."""
SHORT_LINE = 250
"""On intervals with at most this many labels, the recurrence is too fast to need help."""


def check_engine(name: str, allowed: Collection[str]) -> None:
    if name not in allowed:
        raise InputError(
            f"{quote(name)} is not an engine for this command; {suggest(str(name), allowed)}"
        )


def modules_of(*names: str) -> list[str]:
    """List what a worker should import before its clock starts."""
    return [EXACT[name][0] for name in names if name in EXACT]


def start_engine(name: str, graph: Hypergraph, *, raw: bool) -> Engine:
    if name == "auto":
        return Portfolio(graph, raw=raw)
    module, attribute = EXACT[name]
    engine: type[Engine] = getattr(import_module(module), attribute)
    return engine(graph, raw=raw)


def needs_no_solver(graph: Hypergraph) -> bool:
    return graph.required_intervals is not None and len(graph.weights) <= SHORT_LINE


def rivals(
    graph: Hypergraph, search: Callable[[str], Iterator[int]], sat_wait: int, lp_wait: int
) -> list[Sharer]:
    """List the searches that take turns on a part, for its optimum or for a proof."""
    sharers = [Sharer(search("dp"))]
    if not needs_no_solver(graph):
        sharers.append(Sharer(search("sat"), wait=sat_wait))
    if graph.required_intervals is None:  # proteins need not pay for its import
        sharers.append(Sharer(search("lp"), wait=lp_wait, trial=lp_engine.TRIAL))
    return sharers


class Portfolio:
    """The engine `auto`: `dp`, `sat` and `lp` take turns, and share their bounds and coverings.

    `dp` first works alone for a moment, so that a small instance pays for no import. On intervals
    that are listed in order, `lp` is not used. engines/sharing.py says how the work is divided.
    """

    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._raw = raw
        self._engines: dict[str, Engine] = {}

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        search = partial(self._run, bounds=bounds)
        lp_wait = lp_engine.wait(self._graph)
        return share(bounds, rivals(self._graph, search, HEAD_START, lp_wait))

    def _run(self, name: str, bounds: Bounds) -> Iterator[int]:
        if name not in self._engines:
            self._engines[name] = start_engine(name, self._graph, raw=self._raw)
        yield from self._engines[name].narrow(bounds)
