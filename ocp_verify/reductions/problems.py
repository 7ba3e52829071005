"""The source problems by name."""

from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.reductions.exact_cover import EXACT_COVER
from ocp_verify.reductions.protocol import Problem
from ocp_verify.reductions.set_cover import SET_COVER
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION

PROBLEMS = {problem.name: problem for problem in (THREE_PARTITION, EXACT_COVER, SET_COVER)}
RANGE_OPTIONS = tuple(dict.fromkeys(a.option for p in PROBLEMS.values() for a in p.axes))


def problem_named(name: object) -> Problem:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(f"{quote(name)} is no source problem; {suggest(str(name), PROBLEMS)}")
    return PROBLEMS[name]
