"""`compare`: how far the heuristics are from the optimum."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ocp_verify.api.answering import solve, solve_by_heuristics
from ocp_verify.formats.files import PathLike, write_file
from ocp_verify.formats.loading import instance_files, load
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.report import comparison, drawing
from ocp_verify.report.comparison import Comparison
from ocp_verify.report.pictures import Subject


def compare(
    instances: Instance | PathLike | Iterable[Instance | PathLike],
    *,
    engine: str = "auto",
    raw: bool = False,
    timeout: float | None = None,
    encoding: str | None = None,
    output: PathLike | None = None,
) -> list[Comparison]:
    """Solve instances exactly and with the heuristics greedy and SBBU, for comparison.

    `instances` are instances, files or folders of files, and the options are those of `solve`.
    `output` names a .csv file for the table, or a .png, .svg or .pdf file for a picture of it.

    Returns one `Comparison` for each instance. Raises `InputError` if a file or an argument is bad.
    """
    if output is not None and not is_for_comparison(output, ()):
        raise InputError(f"{output}: the name must end in .csv, .png, .svg or .pdf")
    if isinstance(instances, Instance | str | os.PathLike):
        instances = [instances]
    # All are read first, so that a bad file is refused before any time is spent.
    named = []
    for place, given in enumerate(instances, 1):
        if isinstance(given, Instance):
            named.append((given.name or f"instance {place}", given))
            continue
        for file in instance_files(os.fspath(given)):
            named.append((file, load(file, encoding=encoding)))
    if not named:
        raise InputError("the list of instances is empty, so nothing would be compared")
    rows = []
    for name, instance in named:
        solution = solve(instance, engine=engine, raw=raw, timeout=timeout)
        rows.append(comparison.of(name, solution, solve_by_heuristics(instance, timeout)))
    if output is not None:
        write_comparison(rows, output)
    return rows


def is_for_comparison(output: PathLike | None, files: Sequence[str]) -> bool:
    """Whether `--compare -o` names a table or a picture, and not a file in its best order."""
    if output is None or any(Path(output).resolve() == Path(file).resolve() for file in files):
        return False
    return drawing.format_of(output) in ("csv", *drawing.FORMATS)


def write_comparison(rows: list[Comparison], path: PathLike) -> None:
    format = drawing.format_of(path)
    if format == "csv":
        write_file(path, comparison.as_csv(rows))
    else:
        title = ["How far each heuristic is above the optimum"]
        write_file(path, drawing.picture(Subject(rows, title, format)))
