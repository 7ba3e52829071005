"""The `decide` and `solve` commands."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    AllSteps,
    Budget,
    Encoding,
    Exit,
    File,
    Json,
    Raw,
    Timeout,
    complain,
    leave,
    logged,
    say,
    say_json,
    status_line,
    tell,
)
from ocp_verify.report import answers_text, comparison
from ocp_verify.report.tables import prose

Competition = Annotated[
    bool, typer.Option("--competition", help="Print s, o and v lines; exit 10, 20, 30 or 0.")
]
Item = TypeVar("Item")
Certificate = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write a certificate, which `check DIR` verifies."),
]


def decide(
    file: File,
    budget: Budget = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, sat, smt, dp or lp.")] = "auto",
    raw: Raw = False,
    certificate: Certificate = None,
    timeout: Timeout = None,
    encoding: Encoding = None,
    all_steps: AllSteps = False,
    as_json: Json = False,
    competition: Competition = False,
) -> None:
    """Decide whether there is a covering within the budget.

    \b
    Example:
      ocp-verify decide cases/testB.json --budget 291
    """
    _one_style(json=as_json, competition=competition)
    with _progress(shown=not competition) as show:
        show("deciding")
        options = {"engine": engine, "raw": raw, "timeout": timeout, "announce": show}
        instance, decision = api.decide_file(file, budget, encoding, certificate, **options)
    if competition:
        lines, status = answers_text.competition(decision)
        tell(lines)
        leave(status)
    if as_json:
        say_json(answers_text.as_json(decision))
    else:
        say(answers_text.decision_text(instance, decision, whole=all_steps))
    lacks_its_certificate = certificate is not None and decision.certificate is None
    if decision.answer == "unknown" or lacks_its_certificate:
        leave(Exit.LIMIT)


def solve(
    context: typer.Context,
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE", help="Instance files, folders of them, or - for standard input."
        ),
    ],
    engine: Annotated[
        str,
        typer.Option(metavar="NAME", help="auto, sat, smt, dp, lp, greedy, paper-greedy or sbbu."),
    ] = "auto",
    raw: Raw = False,
    certificate: Certificate = None,
    timeout: Timeout = None,
    output: Annotated[
        str | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write the file again, in its best order. "
            "With --compare, write the table as .csv, or its gaps as .png, .svg or .pdf.",
        ),
    ] = None,
    compare: Annotated[
        bool,
        typer.Option(
            "--compare", help="Show how far the heuristics greedy and SBBU are from the optimum."
        ),
    ] = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print that comparison as CSV.")] = False,
    encoding: Encoding = None,
    all_steps: AllSteps = False,
    as_json: Json = False,
    competition: Competition = False,
) -> None:
    """Find the cheapest covering of each file.

    \b
    Examples:
      ocp-verify solve cases/testA.json cases/testB.json
      ocp-verify solve cases/helix.nmr -o ordered.nmr
      ocp-verify solve proteins/ --compare -o gaps.png
    """
    compare = compare or csv
    _one_style(json=as_json, csv=csv, competition=competition)
    _one_style(compare=compare, competition=competition)
    files = api.files_to_solve(paths, certificate)
    table = None
    if compare and api.is_for_comparison(output, files):
        table = output
        output = None
    if (competition or output) and len(files) > 1:
        advice = "; with --compare, name a .csv, .png, .svg or .pdf file" if compare else ""
        option = "-o" if output else "--competition"
        raise api.InputError(f"{option} takes one file, not {len(files)}{advice}")
    watcher = _Watcher(files, competition=competition and output != "-")
    results = api.solve_files(
        files,
        encoding=encoding,
        certificate=certificate,
        several=len(files) > 1 or files != paths,
        output=output,
        compare=compare,
        progress=watcher.see,
        announce=watcher.show,
        engine=engine,
        raw=raw,
        timeout=timeout,
    )
    statuses = set()
    rows = []
    solutions = []
    is_a_batch = len(files) > 1
    for place, one in enumerate(watcher.follow(context.with_resource(closing(results)))):
        if isinstance(one, api.InputError):
            complain(str(one))
            statuses.add(Exit.BAD_INPUT)
            continue
        if not one.finished:
            statuses.add(Exit.INTERRUPTED if one.interrupted else Exit.LIMIT)
        if output and one.solution.order is None:
            complain(f"{output}: not written, as no covering was found")
        if output == "-":
            break
        if competition:
            lines, status = answers_text.competition(one.solution, told=watcher.told)
            tell(lines)
            leave(Exit.INTERRUPTED if one.interrupted else status)
        solutions.append(one.solution)
        fields = {"file": one.file, **answers_text.as_json(one.solution)}
        if compare:
            rows.append(comparison.of(one.file, one.solution, one.baselines))
            fields |= comparison.as_json(rows[-1])
        if as_json:
            say_json(fields)
        elif not compare and is_a_batch and not all_steps:
            say(answers_text.solution_line(one.file, one.solution))
        elif not compare:
            text = answers_text.solution_text(one.file, one.instance, one.solution, whole=all_steps)
            say(f"\n{text}" if place else text)
    if is_a_batch and not as_json and not compare:
        say(answers_text.batch_text(solutions, len(files), certificate))
    if rows:
        _print_comparison(rows, csv=csv, as_json=as_json)
    if rows and table:
        api.write_comparison(rows, table)
    for status in (Exit.INTERRUPTED, Exit.BAD_INPUT, Exit.LIMIT):  # the gravest first
        if status in statuses:
            leave(status)


def _print_comparison(rows: list[api.Comparison], *, csv: bool, as_json: bool) -> None:
    """Print the comparison. With JSON or CSV output, the remarks go to standard error."""
    if csv:
        say(comparison.as_csv(rows), end="")
    elif not as_json:
        say(comparison.as_text(rows))
    for row in rows:
        for reason in row.reasons:
            if csv or as_json:
                complain(reason)
            else:
                say(prose(reason))


@contextmanager
def _progress(*, shown: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a note on the terminal or, without one, logs it now and then."""
    with status_line(shown=shown) as show, logged() as log:

        def note(text: str) -> None:
            show(text)
            log(text)

        yield note


class _Watcher:
    """Shows the best cost and the bound as they move: on a terminal, and as `o` lines."""

    def __init__(self, files: list[str], *, competition: bool) -> None:
        self.told: int | None = None
        """The cost in the last `o` line."""
        self._files = files
        self._competition = competition
        self._which_file = ""
        self._write: Callable[[str], None] = lambda text: None

    def show(self, text: str) -> None:
        self._write(self._which_file + text)

    def see(self, best: api.Solution) -> None:
        self.show(answers_text.solution_headline("so far", best))
        if self._competition and best.cost is not None and best.cost != self.told:
            tell(answers_text.cost_line(best.cost))
            self.told = best.cost

    def follow(self, results: Iterator[Item]) -> Iterator[Item]:
        """Keep the status line on the terminal only while a file is being solved."""
        for number, file in enumerate(self._files, 1):
            if len(self._files) > 1:
                name = Path(api.display_name(file)).name
                self._which_file = f"{number} of {len(self._files)}, {name}: "
            with _progress(shown=not self._competition) as self._write:
                self.show("starting")
                result = next(results, None)
            if result is None:  # Ctrl-C has ended the run
                return
            yield result


def _one_style(**styles: bool) -> None:
    chosen = [f"--{name}" for name, wanted in styles.items() if wanted]
    if len(chosen) > 1:
        raise api.InputError(f"{' and '.join(chosen)} are different outputs; choose one")
