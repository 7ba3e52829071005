"""Check that a user's `is_witness` accepts nothing for a no-instance. See examining/offers.py."""

from contextlib import closing
from dataclasses import replace
from functools import partial

from ocp_verify.model.errors import InputError
from ocp_verify.sweep.examining.offers import Offer, make_offer, offers
from ocp_verify.sweep.listing import PATIENCE
from ocp_verify.sweep.results import CheckRow, SweepResult
from ocp_verify.sweep.running.backends import Settings
from ocp_verify.sweep.running.passes.later_pass import Pass


class Offers(Pass):
    _planned = 0

    def applies(self) -> bool:
        sources = self.ledger.sources
        return not sources.problem.is_built_in and not sources.only  # those have no known size

    def run(self) -> None:
        ledger = self.ledger
        is_yes = {outcome.key: outcome.kind == "yes" for outcome in ledger.examined}
        tasks: list[Offer] = []
        for cell, keys in (ledger.sources.listed or {}).items():
            tasks += offers(cell, keys, is_yes)
        self._planned = sum(len(offer.no_keys) for offer in tasks)
        # A function may loop on a witness that it does not expect. That offer has then not run.
        settings = Settings(ledger.conditions.timeout or PATIENCE, ())
        make = partial(make_offer, ledger.sources.problem)
        with closing(ledger.here.run(make, tasks, settings, ledger.is_over)) as ends:
            for offer, ended in ends:
                refused, seconds = ended.value or (0, 0.0)
                self.passed += refused
                self.seconds += seconds
                self.failed += isinstance(ended.error, InputError)
                ledger.note_end(offer.cell, offer.yes_key, ended.error)

    def row(self, result: SweepResult) -> CheckRow:
        title = "is_witness accepts nothing for a no"
        method = "offered the witnesses of other sources of that size"
        return CheckRow(title, self.passed, self._planned, method, self.failed, self.seconds)

    def added_to(self, result: SweepResult) -> SweepResult:
        return replace(result, refused_witnesses=self.passed)
