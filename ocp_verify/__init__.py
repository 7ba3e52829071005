"""Exact solving and mechanical verification for the Ordered Covering Problem.

Only the names in `__all__` are public.
"""

from ocp_verify.api import decide, reduce, solve, verify
from ocp_verify.formats.loading import load
from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.sweep.results import SweepResult

__all__ = [
    "Decision",
    "InputError",
    "Instance",
    "LimitError",
    "Solution",
    "SweepResult",
    "ThreePartition",
    "decide",
    "load",
    "reduce",
    "solve",
    "verify",
]
