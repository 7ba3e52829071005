"""One function for each command, with what it takes, returns and raises.

The command line calls these functions, and formats their results with `report`. Of the names here,
only those that `ocp_verify.__all__` repeats are public.
"""

from ocp_verify.api.answering import decide, decide_file, files_to_solve, solve, solve_files
from ocp_verify.api.checking import audit, check, check_certificate, check_file, crosscheck
from ocp_verify.api.comparing import compare, is_for_comparison, write_comparison
from ocp_verify.api.verifying import keep_counterexample, sweep_size, verify
from ocp_verify.api.writing import (
    draw,
    export,
    reduce,
    reduce_written,
    save,
)
from ocp_verify.auditing.results import AuditResult
from ocp_verify.checking.finding import MANIFESTS
from ocp_verify.checking.results import CertificateCheck
from ocp_verify.crosschecking.families import FAMILIES
from ocp_verify.crosschecking.results import CrosscheckInterrupted, CrosscheckResult
from ocp_verify.formats.files import display_name, errors_prefixed_with, write_output
from ocp_verify.formats.loading import load
from ocp_verify.model.covering import Checked
from ocp_verify.model.errors import EngineError, InputError, InputWarning, LimitError, TooLargeError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import PROBLEMS
from ocp_verify.reductions.exact_cover import ExactCover
from ocp_verify.reductions.own import Problem, Reduction
from ocp_verify.reductions.printed import read_tuple
from ocp_verify.reductions.set_cover import SetCover
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.report.comparison import Comparison
from ocp_verify.report.drawing import Picture
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.sweep.results import Aborted, Counts, Interrupted, SweepResult

__all__ = [
    "FAMILIES",
    "MANIFESTS",
    "PROBLEMS",
    "Aborted",
    "AuditResult",
    "CertificateCheck",
    "Checked",
    "Comparison",
    "Counts",
    "CrosscheckInterrupted",
    "CrosscheckResult",
    "Decision",
    "EngineError",
    "ExactCover",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "LimitError",
    "Picture",
    "Problem",
    "Reduction",
    "SetCover",
    "Solution",
    "SweepResult",
    "ThreePartition",
    "TooLargeError",
    "audit",
    "check",
    "check_certificate",
    "check_file",
    "compare",
    "crosscheck",
    "decide",
    "decide_file",
    "display_name",
    "draw",
    "errors_prefixed_with",
    "export",
    "files_to_solve",
    "is_for_comparison",
    "keep_counterexample",
    "load",
    "read_tuple",
    "reduce",
    "reduce_written",
    "save",
    "solve",
    "solve_files",
    "sweep_size",
    "verify",
    "write_comparison",
    "write_output",
]
