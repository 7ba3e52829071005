"""The functions that make an instance, or write one in some form."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from typing import cast, overload

from ocp_verify.api.answering import given_instance, solve
from ocp_verify.formats.files import (
    PathLike,
    check_size,
    errors_prefixed_with,
    read_text,
    write_file,
    write_output,
)
from ocp_verify.formats.loading import text_for
from ocp_verify.formats.written import Written
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least, header_lines, seconds
from ocp_verify.reductions.choice import PROBLEMS, Given, choose, problem_named
from ocp_verify.reductions.exact_cover import ExactCover
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.own_problem import load_problem
from ocp_verify.reductions.printed import as_printed
from ocp_verify.reductions.protocol import Source, SourceProblem
from ocp_verify.reductions.set_cover import SetCover
from ocp_verify.reductions.three_partition.definition import PAPER, paper_with_t
from ocp_verify.reductions.three_partition.fast_phi import least_file_size
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.report import drawing
from ocp_verify.report.answers_text import picture_title
from ocp_verify.report.drawing import Picture
from ocp_verify.report.pictures import Covering, Subject
from ocp_verify.solving.answers import Solution
from ocp_verify.sweep.listing import given_source

_EASY_LABELS = 150
_DRAWING_SECONDS = 10


def reduce(
    source: ThreePartition | ExactCover | SetCover | Iterable[int],
    *,
    t: int = 1,
    reduction: Given = None,
) -> Instance:
    """Build and return the image of a source instance.

    Bare numbers are the items of a 3-Partition instance. By default, the reduction is the standard
    one for the source's problem. For 3-Partition that is the paper's Φ, whose closing tokens weigh
    `t`. `reduction` names another, as in `verify`.

    Raises `InputError` for an invalid source, and `LimitError` if the image would be too large.
    """
    for problem in PROBLEMS.values():
        if isinstance(source, type(problem.smallest_hard_no)):
            return _with_t(choose(reduction, problem), t).image(cast(Source, source))
    return reduce(ThreePartition(cast(Iterable[int], source)), t=t, reduction=reduction)


def _with_t(reduction: AnyReduction, t: int) -> AnyReduction:
    t = at_least(1, t, "t")
    if t == 1:
        return reduction
    if reduction is not PAPER:
        raise InputError(f"t is for the paper's reduction, and not for {reduction.name}")
    return paper_with_t(t)


def reduce_written(
    name: str,
    words: Sequence[str],
    file: str | None,
    *,
    encoding: str | None,
    k: int | None,
    elements: int | None,
    t: int,
    reduction: str | None,
    announce: Callable[[str], None],
    header: int | None = None,
) -> Instance:
    """Build the image of a source from the command line or from a file, to be written as a file."""
    problem = problem_named(name)
    named = choose(reduction, problem)
    chosen = _with_t(named, t)
    if bool(words) == (file is not None):
        raise InputError("give the source either as arguments or with --from FILE")
    header = header_lines(header, has_a_text=file is not None, text="--from")
    with redirect_stdout(sys.stderr):  # what the user's code prints is not part of the file
        if problem.user:
            load_problem(problem.user)
        if file is None:
            source = _read_source(problem, Written(None, words, k, elements))
        else:
            with errors_prefixed_with(file):
                text = read_text(file, encoding)
                source = _read_source(problem, Written(text, (), k, elements, announce, header))
        if named is PAPER and isinstance(source, ThreePartition):
            check_size(least_file_size(source), "the reduced instance")
        return chosen.image(source)


def _read_source(problem: SourceProblem, written: Written) -> Source:
    """Read a source as `verify` prints it, or else in one of the layouts of its problem."""
    arguments = as_printed(written.data)
    if arguments is None:
        return problem.read(written)
    # The arguments of a built-in problem mix numbers and tuples. A list of items or sets does not.
    is_mixed = {type(part) for part in arguments} == {int, tuple}
    if problem.is_built_in and not is_mixed:
        return problem.read(written)
    if written.k is not None or written.elements is not None:
        raise InputError("this source is complete as it is written; leave out --k and --elements")
    return given_source(problem, arguments)


def save(instance: Instance, path: PathLike) -> None:
    """Write a file that `load` reads back as the same instance. `-` is standard output.

    The file is JSON unless its name ends in `.nmr`, and is compressed if the name says so.

    Raises `InputError` if the instance cannot be written under that name, and `LimitError` if the
    file would be too large or the disk is full.
    """
    write_output(path, text_for(given_instance(instance), path))


@overload
def export(
    instance: Instance,
    path: PathLike,
    *,
    to: str,
    budget: int | str | None = ...,
    simplify: bool = ...,
    timeout: float | None = ...,
    origin: str | None = ...,
) -> None: ...
@overload
def export(
    instance: Instance,
    *,
    to: str,
    budget: int | str | None = ...,
    simplify: bool = ...,
    timeout: float | None = ...,
    origin: str | None = ...,
) -> str: ...
def export(
    instance: Instance,
    path: PathLike | None = None,
    *,
    to: str,
    budget: int | str | None = None,
    simplify: bool = False,
    timeout: float | None = None,
    origin: str | None = None,
) -> str | None:
    """Write the decision problem for another solver, as "dimacs", "opb", "smtlib" or "json".

    `budget` defaults to the instance's own. With `simplify`, only what simplification leaves is
    written. `timeout` is a hard limit in seconds. A comment in the file names the `origin`.

    Without a path, the text is returned, for PySAT's `CNF(from_string=…)` or Z3's `from_string`.
    Raises `InputError` for a bad argument or a missing budget, and `LimitError` if the formula
    would be too large or the time runs out.
    """
    from ocp_verify.solving.export import export_text

    instance = given_instance(instance, budget)
    origin = origin or instance.name or "Python"
    text = export_text(instance, to, origin, simplified=simplify, timeout=seconds(timeout))
    if path is None:
        return text
    write_output(path, text)
    return None


@overload
def draw(
    instance: Instance,
    path: PathLike,
    *,
    engine: str = ...,
    timeout: float | None = ...,
    title: str | None = ...,
) -> Solution: ...
@overload
def draw(
    instance: Instance, *, engine: str = ..., timeout: float | None = ..., title: str | None = ...
) -> Picture: ...
def draw(
    instance: Instance,
    path: PathLike | None = None,
    *,
    engine: str = "auto",
    timeout: float | None = None,
    title: str | None = None,
) -> Solution | Picture:
    """Solve an instance, and draw its best order as a .svg, .png or .pdf file.

    If there is no `timeout`, an instance with more than 150 required labels is drawn with the best
    covering found in 10 s, unless its edges are intervals.

    Returns the `Solution` that was drawn or, without a path, a `Picture` for a notebook. Raises
    `InputError` for a bad argument, and `LimitError` if the instance is too large to draw.
    """
    format = "png" if path is None else drawing.format_of(path)
    if format not in drawing.FORMATS:
        raise InputError(f"{path}: the name of a picture must end in .svg, .png or .pdf")
    drawing.check_size(given_instance(instance))
    is_hard = instance.graph.required_intervals is None and len(instance.required) > _EASY_LABELS
    if timeout is None and is_hard:
        timeout = _DRAWING_SECONDS
    solution = solve(instance, engine=engine, timeout=timeout)
    heading = picture_title(title or instance.name or "The instance", instance, solution)
    covering = Covering(instance, solution.order or ())
    content = drawing.picture(Subject(covering, [heading], format))
    if path is None:
        return Picture(solution, content)
    write_file(path, content)
    return solution
