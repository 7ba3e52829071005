"""The `check` command."""

import re
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from ocp_verify.cli.common import (
    AllSteps,
    Budget,
    Encoding,
    Jobs,
    Json,
    Timeout,
    leave_check,
    load_with_budget,
    progress_bar,
    say,
    say_json,
)
from ocp_verify.formats.files import naming, read_text
from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.costs import LIMIT, exact_or_none, readable, step_cost
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import choose
from ocp_verify.report.tables import plural, printable, steps_table


def check(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE|DIR", help="An instance, or a certificate or sweep folder."),
    ],
    order: Annotated[
        str | None,
        typer.Option(metavar="EDGES", help="Edge names with commas, or a JSON list of them."),
    ] = None,
    order_file: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The same from a file, or the output of solve --json."),
    ] = None,
    budget: Budget = None,
    encoding: Encoding = None,
    reduction: Annotated[
        str | None,
        typer.Option(
            metavar="R", help="For a sweep of FILE.py:FUNCTION: run it again and compare."
        ),
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = None,
    all_steps: AllSteps = False,
    as_json: Json = False,
) -> None:
    """Check a covering, or a folder of certificates. No solver's word is trusted.

    \b
    Example:
      ocp-verify check cases/testB.json --order E4,E3,E2,E1
      ocp-verify check my-certificate
    """
    if Path(file).is_dir():
        if (order, order_file, budget) != (None, None, None):
            raise InputError(f"{file}: a certificate brings its own order and budget")
        _check_folder(Path(file), reduction, jobs, timeout, as_json)
    instance = load_with_budget(file, budget, encoding)
    if (order is None) == (order_file is None):
        raise InputError(f"{file}: give the covering with either --order or --order-file")
    with naming(order_file or "--order"):
        names = _edge_names(read_text(order_file) if order_file else order or "", instance)
    checked = check_covering(instance, names, instance.budget)
    cost = sum(step_cost(step.weight) for step in checked.steps)
    covers = instance.required <= {label for step in checked.steps for label in step.residual}
    known = cost if covers and len(checked.steps) == len(names) and cost <= LIMIT else None
    if as_json:
        say_json({"ok": checked.ok, "cost": exact_or_none(known), "reason": checked.reason})
    else:
        within = (
            "" if instance.budget is None else f", within the budget {readable(instance.budget)}"
        )
        valid = f"valid: a covering of cost {readable(cost)}{within}"
        say(valid if checked.ok else printable(f"invalid: {checked.reason}"))
        if checked.steps:
            say("\n" + steps_table(checked.steps, whole=all_steps))
    leave_check(failed=not checked.ok, ok=checked.ok)


def _check_folder(
    folder: Path, reduction: str | None, jobs: int | None, timeout: float | None, as_json: bool
) -> NoReturn:
    from ocp_verify.checking.folders import check_folder

    with progress_bar(None) as show:
        found = check_folder(
            folder,
            reduction=choose(reduction) if reduction else None,
            jobs=jobs,
            timeout=timeout,
            progress=lambda done: show(done, "certificates checked"),
        )
    if as_json:
        say_json({**vars(found), "cost": exact_or_none(found.cost)})
    elif found.ok:
        say(printable(f"valid: {found.reason}."))
        counts = plural(found.certificates, "certificate"), plural(found.proofs, "DRAT proof")
        say(f"Checked {' and '.join(counts)}.")
        if found.proved_again:
            say(f"Written under another encoding, and so proved again: {found.proved_again}.")
    else:
        say(printable(f"{'invalid' if found.failed else 'unknown'}: {found.reason}"))
    leave_check(failed=found.failed, ok=found.ok)


def _edge_names(text: str, instance: Instance) -> list[str]:
    known = instance.edge_numbers
    names = [name if name in known else name.strip() for name in re.split("[,\n]", text)]
    names = [name for name in names if name]
    if all(name in known for name in names):
        return names
    if not text.lstrip().startswith(("[", "{")):
        return [word for name in names for word in ([name] if name in known else name.split())]
    data = parse_json(text)
    listed = data.get("order") if isinstance(data, dict) else data
    if not isinstance(listed, list) or not all(isinstance(name, str) for name in listed):
        raise InputError('expected a list of edge names, or an object with one under "order"')
    return listed
