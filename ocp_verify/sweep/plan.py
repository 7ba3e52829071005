"""What a sweep does to each source. This is the one list of its options."""

import hashlib
import json
from dataclasses import dataclass, fields
from typing import Any

from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.shipping.code import UserCode

_FIRST_OPTIONS = ("engines", "raw", "lemmas", "certify")
"""Every key has held these. Later options count only where they are set, so old keys still hold."""


@dataclass(frozen=True)
class Plan:
    """The key, the manifest and the recorded command are all made from these fields."""

    engines: tuple[str, ...]
    reduction: AnyReduction = PAPER
    raw: bool = False
    lemmas: bool = False
    certify: bool = False
    coverings: int = 0

    @property
    def problem(self) -> SourceProblem:
        return self.reduction.problem

    @property
    def user_code(self) -> list[UserCode]:
        return [code for code in (self.problem.user, self.reduction.user) if code]

    @property
    def options(self) -> dict[str, Any]:
        """Every field but the reduction, by name."""
        names = [field.name for field in fields(self) if field.name != "reduction"]
        return {name: getattr(self, name) for name in names}

    @property
    def changed_options(self) -> dict[str, Any]:
        """Those that are not at their default."""
        defaults = {field.name: field.default for field in fields(self)}
        return {name: value for name, value in self.options.items() if value != defaults[name]}

    @property
    def key(self) -> str:
        """Name the plan in a store. What is stored under one key is used for no other."""
        facts = [self.reduction.identity, *(getattr(self, name) for name in _FIRST_OPTIONS)]
        for name, value in self.changed_options.items():
            if name == "coverings":  # stored keys hold it without its name
                facts.append(value)
            elif name not in _FIRST_OPTIONS:
                facts.append([name, value])
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]
