"""The `decide` and `solve` commands."""

from pathlib import Path
from typing import Annotated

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
    emit,
    leave,
    load_with_budget,
    say,
    say_json,
)
from ocp_verify.formats.files import naming
from ocp_verify.formats.loading import read
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.report import answers_text, comparison
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.run import budget_of

Competition = Annotated[
    bool, typer.Option("--competition", help="Print s, o and v lines; exit 10, 20, 30 or 0.")
]
Certificate = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write evidence that `check DIR` verifies.")
]


def decide(
    file: File,
    budget: Budget = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, sat, smt or dp.")] = "auto",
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
    instance = load_with_budget(file, budget, encoding)
    with naming(file):
        budget_of(instance)
    decision = api.decide(
        instance, engine=engine, raw=raw, timeout=timeout, certificate=certificate
    )
    if competition:
        _compete(decision)
    if as_json:
        say_json(answers_text.as_json(decision))
    else:
        say(answers_text.decision_text(instance, decision, whole=all_steps))
    done = decision.answer != "unknown" and (decision.certificate or not certificate)
    leave(Exit.OK if done else Exit.LIMIT)


def solve(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Instance files, or -.")],
    engine: Annotated[
        str, typer.Option(metavar="NAME", help="auto, sat, smt, dp, greedy or sbbu.")
    ] = "auto",
    raw: Raw = False,
    certificate: Certificate = None,
    timeout: Timeout = None,
    output: Annotated[
        str | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write the file in the best order."),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Show greedy, SBBU and the optimum side by side.")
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
      ocp-verify solve --compare --csv cases/*.nmr
    """
    compare = compare or csv
    _one_style(json=as_json, csv=csv, competition=competition)
    _one_style(compare=compare, competition=competition)
    if (competition or output) and len(files) > 1:
        raise InputError(f"{'-o' if output else '--competition'} takes one file, not {len(files)}")
    statuses, rows = set(), []
    for place, file in enumerate(files):
        folder = certificate
        if certificate and len(files) > 1:
            folder = certificate / f"{place + 1}-{Path(file).name}"
        try:
            loaded = read(file, encoding)
            with naming(file):
                solution = api.solve(
                    loaded.instance, engine=engine, raw=raw, timeout=timeout, certificate=folder
                )
        except InputError as error:  # one bad file does not cost the results of the others
            complain(str(error))
            statuses.add(Exit.BAD_INPUT)
            continue
        stopped = solution.reason and solution.status != "infeasible"
        if stopped or (folder and not solution.certificate):
            statuses.add(Exit.LIMIT)
        if output and solution.order is None:
            complain(f"{output}: not written, as no covering was found")
        elif output:
            emit(loaded.reordered(solution.order or ()), output)
        if output == "-":
            break
        if competition:
            _compete(solution)
        fields = {"file": file, **answers_text.as_json(solution)}
        if compare:
            rows.append(comparison.compare(file, solution, _baselines(loaded.instance, timeout)))
            fields |= comparison.as_json(rows[-1])
        if as_json:
            say_json(fields)
        elif not compare:
            text = answers_text.solution_text(file, loaded.instance, solution, whole=all_steps)
            say("\n" * bool(place) + text)
    if rows and not as_json:
        say(comparison.as_csv(rows) if csv else comparison.as_text(rows) + "\n", end="")
    leave(min(statuses, default=Exit.OK))


def _baselines(instance: Instance, timeout: float | None) -> dict[str, Solution]:
    names = ["greedy"] if instance.graph.intervals is None else ["greedy", "sbbu"]
    return {name: api.solve(instance, engine=name, timeout=timeout) for name in names}


def _one_style(**styles: bool) -> None:
    chosen = [f"--{name}" for name, wanted in styles.items() if wanted]
    if len(chosen) > 1:
        raise InputError(f"{' and '.join(chosen)} are different outputs; choose one")


def _compete(answer: Decision | Solution) -> None:
    lines, status = answers_text.competition(answer)
    say(lines)
    leave(status)
