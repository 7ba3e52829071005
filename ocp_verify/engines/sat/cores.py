"""Minimise the excess with unsatisfiable cores, as a core-guided MaxSAT solver does.

This is OLL (Morgado, Dodaro and Marques-Silva, 2014), with the most expensive literals first. The
*penalty* of a literal is its MaxSAT weight. It is a Python integer, and the solver never sees it.

The solver is asked to make the penalised literals false. A *core* is a set of them that cannot all
be false. Its least penalty must be paid, which raises the lower bound, and a totalizer then charges
for each further literal of the core that is true. A model that pays nothing more is optimal.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ocp_verify.engines.protocol import Bounds, Work
from ocp_verify.engines.sat.excess import ExcessEncoding
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.model.costs import step_cost
from ocp_verify.model.errors import EngineError

_SHRINKING_CONFLICTS = 50
_SMALL_CORE = 12
"""A core with at most this many literals is not worth shrinking."""


class _CoreCount(NamedTuple):
    """A counter over a core. Each true literal beyond the first `free` costs `penalty`."""

    core: list[int]
    free: int
    penalty: int
    outputs: list[int]


def minimise(bounds: Bounds) -> Iterator[int]:
    graph = bounds.graph
    floor = sum(map(step_cost, graph.required_weights))
    bounds.prove(floor, "no_solver")
    if not bounds.settled:
        encoding = ExcessEncoding(graph, bounds.target - floor)
        yield from encoding.build()
        yield from _Cores(encoding, floor, bounds).run()


class _Cores:
    """The state of OLL. A covering costs `paid` plus the penalties of its true literals."""

    def __init__(self, encoding: ExcessEncoding, floor: int, bounds: Bounds) -> None:
        self._encoding = encoding
        self._bounds = bounds
        self._paid = floor
        self._formula = encoding.formula
        self._penalty = encoding.penalty
        self._solver = Solver(self._formula)
        self._counts: dict[int, _CoreCount] = {}

    def run(self) -> Iterator[int]:
        bounds = self._bounds
        penalty = self._penalty
        level = max(penalty.values(), default=0)  # literals below this penalty are ignored for now
        while not bounds.settled:
            self._rule_out(bounds.target - self._paid)
            waiting = yield from self._pay_for_cores(level)
            if bounds.settled:
                return
            order = self._encoding.owners.decode(self._solver.model())
            if order is None:
                raise EngineError("a SAT model breaks the order constraints")
            bounds.offer(order, "formula")
            cheaper = [value for value in penalty.values() if value < level]
            if waiting:  # relaxed only now, so that the cores stayed apart
                for count in waiting:
                    self._charge(count)
            elif cheaper:
                level = max(cheaper) // 2
            elif not bounds.settled:
                raise EngineError("a SAT model breaks the excess constraints")

    def _rule_out(self, slack: int) -> None:
        for literal in [x for x, penalty in self._penalty.items() if penalty > slack]:
            self._formula.add(-literal)
            del self._penalty[literal]

    def _pay_for_cores(self, level: int) -> Work[list[_CoreCount]]:
        """Extract cores until a model sets no literal with a penalty of `level` or more."""
        penalty = self._penalty
        waiting = []
        assumed = [-x for x, value in penalty.most_common() if value >= level]
        yield len(penalty) // 2
        while not self._bounds.settled:
            has_a_model = yield from self._solver.solve(assumed)
            if has_a_model:
                break
            core = yield from self._shrunk([-x for x in sorted(self._solver.core())])
            if not core:  # there is no model, whatever is paid
                self._bounds.prove(self._bounds.target + 1, "formula")
                break
            waiting.append(self._pay_for(core))
            for literal in core:
                if penalty[literal] < level or not penalty[literal]:
                    assumed.remove(-literal)
        return waiting

    def _pay_for(self, core: list[int]) -> _CoreCount:
        """Add the least penalty in a core to the lower bound, since one of its literals is true."""
        penalty = self._penalty
        least = min(penalty[literal] for literal in core)
        self._paid += least
        self._bounds.prove(self._paid, "formula")
        self._formula.add(*core)
        for literal in core:
            penalty[literal] -= least
            if not penalty[literal]:
                del penalty[literal]
            count = self._counts.pop(literal, None)
            if count:  # it says that so many of an earlier core hold; now charge one more
                self._charge(count._replace(free=count.free + 1))
        return _CoreCount(core, 1, least, [])

    def _shrunk(self, core: list[int]) -> Work[list[int]]:
        """Try the core without each literal in turn, cheapest first."""
        core.sort(key=self._penalty.__getitem__)
        kept = 0
        while kept < len(core) and len(core) > _SMALL_CORE:
            without = core[:kept] + core[kept + 1 :]
            assumptions = [-x for x in reversed(without)]
            has_a_model = yield from self._solver.attempt(assumptions, _SHRINKING_CONFLICTS)
            if has_a_model is False:  # None means that the solver gave up
                smaller = self._solver.core()
                kept = sum(-x in smaller for x in core[:kept])
                core = [x for x in without if -x in smaller]
            else:
                kept += 1
        return core

    def _charge(self, count: _CoreCount) -> None:
        """Give a penalty to the literal that says that more than `free` of the core are true."""
        if count.free < len(count.core):
            if count.free >= len(count.outputs):
                count = count._replace(outputs=self._formula.count(count.core, 2 * count.free + 1))
            self._penalty[count.outputs[count.free]] = count.penalty
            self._counts[count.outputs[count.free]] = count
