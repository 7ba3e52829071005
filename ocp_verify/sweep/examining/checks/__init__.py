"""The checks on one source, in the order in which they run and are shown.

To add one, write a `Check` and list it here. The checks on a whole range are in running/passes.
"""

from ocp_verify.sweep.examining.checks.agreement import Agreement
from ocp_verify.sweep.examining.checks.certificate import Certificate
from ocp_verify.sweep.examining.checks.check import Check
from ocp_verify.sweep.examining.checks.claims import Lemmas, LoosenedLemmas, Optimum
from ocp_verify.sweep.examining.checks.maps import (
    Backward,
    Coverings,
    Forward,
    OtherOrders,
    OtherWitnesses,
)
from ocp_verify.sweep.plan import Plan

CHECKS: tuple[type[Check], ...] = (
    Agreement,
    Backward,
    Forward,
    Optimum,
    Coverings,
    OtherOrders,
    Lemmas,
    LoosenedLemmas,
    Certificate,
    OtherWitnesses,
)


def checks_of(plan: Plan) -> list[Check]:
    """List the checks that a plan asks for."""
    return [check for kind in CHECKS for check in kind.of(plan)]
