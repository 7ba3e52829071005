"""The source problems: the built-in ones by name, or a user's."""

from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.reductions.exact_cover import EXACT_COVER
from ocp_verify.reductions.own import Problem
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.reductions.set_cover import SET_COVER
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.shipping.code import from_file, from_object, names_a_file

PROBLEMS = {problem.name: problem for problem in (THREE_PARTITION, EXACT_COVER, SET_COVER)}


def problem_named(spec: str | Problem) -> SourceProblem:
    """Resolve a built-in name, FILE.py:NAME or a `Problem`. No code of the user's runs here."""
    if isinstance(spec, Problem):
        functions = (spec.instances, spec.solve, spec.is_witness)
        return own_problem(spec.name, from_object(spec.name, spec, functions))
    if names_a_file(spec):
        return own_problem(spec, from_file(spec))
    if not isinstance(spec, str) or spec not in PROBLEMS:
        advice = suggest(str(spec), [*PROBLEMS, "FILE.py:NAME"])
        raise InputError(f"{quote(spec)} is no source problem; {advice}")
    return PROBLEMS[spec]
