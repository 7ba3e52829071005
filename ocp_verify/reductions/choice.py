"""Find the problem and the reduction that a user names or gives. None of their code runs here."""

from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.reductions import exact_cover, set_cover
from ocp_verify.reductions.interface import AnyReduction, BuiltIn
from ocp_verify.reductions.own import Problem, Reduction, UserFunction
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.reductions.own_reduction import OwnReduction
from ocp_verify.reductions.protocol import SourceProblem
from ocp_verify.reductions.three_partition import definition as three_partition
from ocp_verify.shipping.code import Original, from_file, names_a_file

Given = str | UserFunction | Reduction | None
"""A built-in name, FILE.py:NAME, a function or a `Reduction`. None is the problem's default."""

_BUILT_IN = (*three_partition.REDUCTIONS, *exact_cover.REDUCTIONS, *set_cover.REDUCTIONS)
PROBLEMS = {reduction.problem.name: reduction.problem for reduction in _BUILT_IN}


def built_in_reductions(problem: SourceProblem) -> dict[str, BuiltIn]:
    """Return a problem's built-in reductions by name. The first is the default."""
    return {reduction.name: reduction for reduction in _BUILT_IN if reduction.problem == problem}


def problem_named(spec: str | Problem) -> SourceProblem:
    if isinstance(spec, Problem):
        functions = (spec.instances, spec.solve, spec.is_witness)
        return own_problem(spec.name, Original(spec.name, spec, functions))
    if names_a_file(spec):
        return own_problem(spec, from_file(spec))
    if not isinstance(spec, str) or spec not in PROBLEMS:
        advice = suggest(str(spec), [*PROBLEMS, "FILE.py:NAME"])
        raise InputError(f"{quote(spec)} is not a source problem; {advice}")
    return PROBLEMS[spec]


def choose(spec: Given, problem: SourceProblem = three_partition.THREE_PARTITION) -> AnyReduction:
    if isinstance(spec, Reduction) or callable(spec):
        whole = spec if isinstance(spec, Reduction) else Reduction(spec)
        name = getattr(whole.build, "__name__", "function")
        return OwnReduction(problem, Original(name, whole, [whole.build, *whole.maps.values()]))
    built_in = built_in_reductions(problem)
    if spec is None:
        if not built_in:
            advice = "give yours with --reduction"
            raise InputError(f"{problem.name} has no built-in reduction; {advice}")
        return next(iter(built_in.values()))
    if names_a_file(spec):
        return OwnReduction(problem, from_file(spec))
    if not isinstance(spec, str) or spec not in built_in:
        advice = suggest(str(spec), [*built_in, "FILE.py:NAME"])
        unknown = (
            f"{quote(spec)} is neither a built-in reduction from {problem.name} nor FILE.py:NAME"
        )
        raise InputError(f"{unknown}; {advice}")
    return built_in[spec]
