"""Have Z3 prove a goal from premises, which must themselves be satisfiable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import z3

Term = Any


@dataclass(frozen=True)
class Obligation:
    """The result of one proof. It is "vacuous" if the premises contradict each other."""

    name: str
    result: Literal["proved", "refuted", "vacuous", "unknown"]
    counter_model: str | None = None


def discharge(name: str, premises: list[Term], goal: Term, shown: Sequence[str] = ()) -> Obligation:
    """Prove a goal from premises. A counter-model gives the values of the `shown` symbols."""
    satisfiable, _ = _solve(premises)
    if satisfiable == z3.unsat:
        return Obligation(name, "vacuous")
    if satisfiable != z3.sat:
        return Obligation(name, "unknown")
    verdict, solver = _solve([*premises, z3.Not(goal)])
    if verdict == z3.sat:
        model = solver.model()
        values = (f"{symbol} = {model.eval(z3.Int(symbol, solver.ctx), True)}" for symbol in shown)
        return Obligation(name, "refuted", ", ".join(values))
    return Obligation(name, "proved" if verdict == z3.unsat else "unknown")


def symbols(names: Sequence[str], prefix: str = "") -> list[Term]:
    return [z3.Int(prefix + name) for name in names]


def same(left: Sequence[Term], right: Sequence[Term]) -> Term:
    return z3.And([a == b for a, b in zip(left, right, strict=True)])


def _solve(assertions: list[Term]) -> tuple[Any, Any]:
    # A context of its own keeps Z3's search the same whatever ran before in this process.
    context = z3.Context()
    solver = z3.Solver(ctx=context)
    solver.set(timeout=30_000)
    solver.add([assertion.translate(context) for assertion in assertions])
    return solver.check(), solver
