"""The `check` command."""

from pathlib import Path
from typing import Annotated

import typer

from ocp_verify import api
from ocp_verify.cli.common import (
    AllSteps,
    Budget,
    Encoding,
    Header,
    Jobs,
    Json,
    Timeout,
    leave_check,
    progress_bar,
    say,
    say_json,
)
from ocp_verify.report import check_text


def check(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE|DIR", help="An instance, or a certificate or sweep folder."),
    ],
    order: Annotated[
        str | None,
        typer.Option(metavar="EDGES", help="Edge names or row numbers, or a JSON list of them."),
    ] = None,
    order_file: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A file with such an order, or a solver's output."),
    ] = None,
    header: Header = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="OUTPUT", help="A solver's model of an export of this instance."),
    ] = None,
    proof: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="An LRAT proof that the DIMACS export has no model."),
    ] = None,
    budget: Budget = None,
    encoding: Encoding = None,
    source: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:NAME", help="Confirm that a sweep is about your problem."),
    ] = None,
    reduction: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:NAME", help="Confirm that a sweep is about your reduction."),
    ] = None,
    checker: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            help="Also run this checker. Put {formula} in it, with {lrat} or {proof} (DRAT); "
            "or {folder} for a whole certificate.",
        ),
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = None,
    all_steps: AllSteps = False,
    as_json: Json = False,
) -> None:
    """Check a covering, a solver's model or proof, or a folder of certificates.

    \b
    Example:
      ocp-verify check cases/testB.json --order E4,E3,E2,E1
      ocp-verify check my-certificate
    """
    is_manifest = Path(file).name in api.MANIFESTS and Path(file).is_file()
    has_an_order = any(given is not None for given in (order, order_file, model, proof))
    means_a_folder = Path(file).is_dir() or (is_manifest and not has_an_order)
    if not means_a_folder:
        if (source, reduction, checker) != (None, None, None):
            raise api.InputError(f"{file}: --source, --reduction and --checker are for a folder")
        instance, checked = api.check_file(
            file,
            order=order,
            order_file=order_file,
            model=model,
            proof=proof,
            budget=budget,
            encoding=encoding,
            header=header,
            timeout=timeout,
        )
        if as_json:
            say_json(check_text.covering_json(checked))
        elif proof is not None:
            say(check_text.proof_text(checked, instance.budget or 0))
        else:
            say(check_text.covering_text(checked, instance.budget, whole=all_steps))
        leave_check(failed=not checked.ok, ok=checked.ok)
    if has_an_order or budget is not None or header is not None:
        raise api.InputError(f"{file}: a certificate has its own order and budget")
    with progress_bar(None) as show:
        found = api.check_certificate(
            file,
            source=source,
            reduction=reduction,
            checker=checker,
            jobs=jobs,
            timeout=timeout,
            progress=lambda done, total: show(done, f"of {total:,} checked"),
        )
    if as_json:
        say_json(check_text.as_json(found))
    else:
        say(check_text.summary(found, outside=checker is not None))
    leave_check(failed=found.failed, ok=found.ok)
