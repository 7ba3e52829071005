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
"""These options are in every key. Later ones count only if they are set, so old keys are kept."""


@dataclass(frozen=True)
class Plan:
    """The options of a sweep. Its key, its manifest and its command are all made from them."""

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
    def usual_shuffles(self) -> int:
        """The default of `--shuffles` for a range. Our own reductions are tested in any order."""
        return 3 if self.reduction.user and self.problem.is_built_in else 0

    @property
    def options(self) -> dict[str, Any]:
        """Every field but the reduction, by name."""
        names = [field.name for field in fields(self) if field.name != "reduction"]
        return {name: getattr(self, name) for name in names}

    @property
    def changed_options(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        defaults = {field.name: field.default for field in fields(self)}
        return {name: value for name, value in self.options.items() if value != defaults[name]}

    @property
    def key(self) -> str:
        """The name under which results are stored. They are never reused under another key."""
        facts = [self.reduction.identity, *(getattr(self, name) for name in _FIRST_OPTIONS)]
        for name, value in self.changed_options.items():
            if name == "coverings":  # stored keys hold it without its name
                facts.append(value)
            elif name not in _FIRST_OPTIONS:
                facts.append([name, value])
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]
