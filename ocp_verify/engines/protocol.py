"""What an exact engine must do. It sees one hypergraph and a budget, and nothing else."""

from typing import Protocol

from ocp_verify.model.hypergraph import Hypergraph, Order


class Engine(Protocol):
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        """With `raw`, use no reasoning that depends on the structure of the instance."""

    def within(self, budget: int) -> Order | None:
        """Find a covering that costs at most `budget`, or prove that there is none.

        Budgets are not negative and never rise from one call to the next, so an engine may keep
        what it has learnt. An engine that cannot tell raises; None always means no.
        """
