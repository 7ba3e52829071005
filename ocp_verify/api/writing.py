"""The functions that make an instance, or write one in some form."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ocp_verify.api.answering import solve
from ocp_verify.api.arguments import given_instance
from ocp_verify.formats.files import PathLike, write_file, write_output
from ocp_verify.formats.loading import text_for
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least, seconds
from ocp_verify.reductions.choice import UserFunction, choose
from ocp_verify.reductions.exact_cover import ExactCover
from ocp_verify.reductions.images import image
from ocp_verify.reductions.problems import PROBLEMS, problem_named
from ocp_verify.reductions.set_cover import SetCover
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Solution


def reduce(
    source: ThreePartition | ExactCover | SetCover | Iterable[int],
    *,
    t: int = 1,
    reduction: str | UserFunction | None = None,
) -> Instance:
    """Build the image of a source instance. Bare numbers are the items of a 3-Partition instance.

    By default that is the paper's Φ(A, B), whose closing tokens weigh `t`, or the standard
    reduction of the source's problem. `reduction` names another, as in `verify`.
    """
    if not isinstance(source, ThreePartition | ExactCover | SetCover):
        source = ThreePartition(source)
    [name] = (n for n, p in PROBLEMS.items() if isinstance(source, type(p.smallest_hard_no)))
    chosen = replace(choose(reduction, name), t=at_least(1, t, "t"))
    if chosen.t != 1 and not chosen.is_paper:
        raise InputError(f"t is for the paper's reduction, and not for {chosen.name}")
    return image(chosen, source)


def source_from_words(
    name: str, words: Sequence[str], k: int | None, elements: int | None
) -> ThreePartition | ExactCover | SetCover:
    """Read a source from the command line: items, or sets with commas inside each."""
    problem_named(name)
    if (k is None) == (name == "set-cover"):
        raise InputError("--k is needed for set-cover, and is for nothing else")
    if name == "3-partition":
        if elements is not None:
            raise InputError("--elements is for exact-cover and set-cover")
        items: list[Any] = " ".join(words).replace(",", " ").split()
        return ThreePartition(items)
    sets: list[list[Any]] = [
        [
            from_decimal(x) if re.fullmatch("[0-9]+", x) else x
            for x in re.split(r"\s*,\s*|\s+", word)
        ]
        for word in words
    ]
    return ExactCover(sets, elements) if k is None else SetCover(sets, k, elements)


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
