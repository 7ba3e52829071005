"""The checks that need a whole range. They run in this order, after the listed sources.

To add one, write a `Pass` and list it here. The checks on one source are in examining/checks.
"""

from ocp_verify.sweep.running.passes.later_pass import Pass
from ocp_verify.sweep.running.passes.offers import Offers
from ocp_verify.sweep.running.passes.rearrangements import Rearrangements
from ocp_verify.sweep.running.passes.second_builds import SecondBuilds

PASSES: tuple[type[Pass], ...] = (Rearrangements, Offers, SecondBuilds)
