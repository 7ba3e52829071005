"""Ask the engines about one image, and have their answer certified."""

import time
from collections.abc import Mapping
from functools import cached_property

from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.make import checked_files
from ocp_verify.engines.protocol import Proof
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import decide_with
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Simplified, simplify
from ocp_verify.sweep.examining.answers import Answer
from ocp_verify.workers import now_running


class Questions:
    """The questions about one image. `raw` applies only to the question at its own budget.

    To refute a budget just below the optimum takes a pigeonhole argument, on which the full
    encodings are very slow. So that question always uses the shortcuts.
    """

    def __init__(self, image: Instance, *, raw: bool, certify: bool = False) -> None:
        self._will_certify = certify
        self._raw_proof: Proof | None = None
        self._image = image
        self._budget = known_to_exist(image.budget, "the budget")
        self._raw = raw
        self._searches: dict[str, Search] = {}

    @cached_property
    def simplified(self) -> Simplified:
        return simplify(self._image.graph)

    def at_the_budget(self, engine: str) -> Answer:
        if not self._raw:
            return self.with_shortcuts(engine, self._budget)
        whole = simplify(self._image.graph, raw=True)
        search = Search(whole, engine, raw=True, proof=self._will_certify)
        answer = self._ask(search, engine, self._budget)
        self._raw_proof = search.proof or self._raw_proof  # so the certificate needs no new search
        return answer

    def with_shortcuts(self, engine: str, budget: int) -> Answer:
        """Ask an engine about a budget. It reuses what its earlier questions have shown."""
        if engine not in self._searches:
            now_running("simplification")
            self._searches[engine] = Search(self.simplified, engine, raw=False)
        return self._ask(self._searches[engine], engine, budget)

    def _ask(self, search: Search, engine: str, budget: int) -> Answer:
        now_running(f"the {engine} engine")
        began = time.perf_counter()
        order = decide_with(search, self._image, budget).order
        seconds = time.perf_counter() - began
        if self._image.graph.uncoverable is not None:
            return Answer(order, "uncoverable", seconds)
        return Answer(order, search.settled_by(is_yes=order is not None), seconds)

    def certify_answer(
        self, order: tuple[str, ...] | None, about: Mapping[str, str]
    ) -> dict[str, str]:
        """Return the checked certificate for this covering, or for "no" if it is None."""
        if order is None:
            return self._certify("no", None, None, about, raw=self._raw)
        cost = check_covering(self._image, order, self._budget).cost
        return self._certify("yes", order, cost, about, raw=self._raw)

    def certify_optimum(
        self, order: tuple[str, ...], cost: int, about: Mapping[str, str]
    ) -> dict[str, str]:
        return self._certify("optimal", order, cost, about, raw=False)

    def _certify(
        self,
        kind: str,
        order: tuple[str, ...] | None,
        cost: int | None,
        about: Mapping[str, str],
        *,
        raw: bool,
    ) -> dict[str, str]:
        now_running("the work on its certificate")
        claim = Claim(kind, self._image, order, cost, about)
        if raw or not claim.needs_proof:
            return checked_files(claim, raw=raw, raw_proof=self._raw_proof, for_others=False)
        return checked_files(claim, raw=False, simplified=self.simplified, for_others=False)
