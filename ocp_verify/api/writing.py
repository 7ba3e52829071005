"""The functions that make an instance, or write one in some form."""

from collections.abc import Iterable
from pathlib import Path

from ocp_verify.api.answering import solve
from ocp_verify.api.arguments import given_instance
from ocp_verify.formats.files import PathLike, write_file, write_output
from ocp_verify.formats.loading import text_for
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least, seconds
from ocp_verify.reductions.three_partition.phi import phi
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Solution


def reduce(source: ThreePartition | Iterable[int], *, t: int = 1) -> Instance:
    """Build the paper's Φ(A, B), from a 3-Partition instance or just its items."""
    items = source if isinstance(source, ThreePartition) else ThreePartition(source)
    return phi(items, at_least(1, t, "t"))


def save(instance: Instance, path: PathLike) -> None:
    """Write a file that `load` reads back as the same instance; `-` is standard output.

    It is JSON unless the name ends in `.nmr`, and is compressed if the name says so.
    """
    write_output(path, text_for(given_instance(instance), path))


def export(
    instance: Instance,
    path: PathLike,
    *,
    to: str,
    budget: int | str | None = None,
    simplify: bool = False,
    timeout: float | None = None,
    origin: str | None = None,
) -> None:
    """Write the question for another solver, as "dimacs", "opb", "smtlib" or "json".

    With `simplify`, only what simplification leaves is written. A comment names the `origin`.
    """
    from ocp_verify.solving.export import export_text

    instance = given_instance(instance, budget)
    origin = origin or instance.name or "Python"
    write_output(
        path, export_text(instance, to, origin, simplified=simplify, timeout=seconds(timeout))
    )


def draw(
    instance: Instance,
    path: PathLike,
    *,
    engine: str = "auto",
    timeout: float | None = None,
    title: str | None = None,
) -> Solution:
    """Solve an instance, and draw it with its best order as a .svg, .png or .pdf file."""
    from ocp_verify.report.answers_text import picture_title
    from ocp_verify.report.drawing import FORMATS, Subject, picture

    if (format := Path(path).suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{path}: the name of a picture must end in .svg, .png or .pdf")
    solution = solve(instance, engine=engine, timeout=timeout)
    heading = picture_title(title or instance.name or "The instance", instance, solution)
    write_file(path, picture(Subject(instance, solution.order or (), heading, format)))
    return solution
