"""Exact solving and mechanical verification for the Ordered Covering Problem.

Only the names in `__all__` are public. They are imported on first use, so that a worker or the
certificate checker loads no more than it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ocp_verify.model.release import __version__

if TYPE_CHECKING:
    from ocp_verify.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "AuditResult",
    "CertificateCheck",
    "Checked",
    "Comparison",
    "CrosscheckResult",
    "Decision",
    "ExactCover",
    "InputError",
    "InputWarning",
    "Instance",
    "LimitError",
    "Picture",
    "Problem",
    "Reduction",
    "SetCover",
    "Solution",
    "SweepResult",
    "ThreePartition",
    "__version__",
    "audit",
    "check",
    "check_certificate",
    "compare",
    "crosscheck",
    "decide",
    "draw",
    "export",
    "load",
    "reduce",
    "save",
    "solve",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("ocp_verify.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
