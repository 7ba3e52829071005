"""`check`, `crosscheck` and `audit`."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ocp_verify.api.answering import given_instance
from ocp_verify.auditing.results import Audited, AuditResult
from ocp_verify.checking.orders import check_order, check_output, within
from ocp_verify.checking.results import CertificateCheck
from ocp_verify.crosschecking.families import MIN_EDGES
from ocp_verify.crosschecking.results import CrosscheckResult
from ocp_verify.formats.files import PathLike, errors_prefixed_with, read_text
from ocp_verify.formats.loading import read
from ocp_verify.formats.solver_output import Patterns, compile_pattern
from ocp_verify.model.covering import Checked
from ocp_verify.model.errors import InputError, known_to_exist, quote
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least, header_lines, seconds, whole_number
from ocp_verify.reductions.choice import Given, problem_named
from ocp_verify.reductions.own import Problem
from ocp_verify.workers import job_count


def check(
    instance: Instance,
    order: Iterable[object] | str | None = None,
    *,
    budget: int | str | None = None,
    model: PathLike | None = None,
    proof: PathLike | None = None,
    timeout: float | None = None,
    header: int | None = None,
) -> Checked:
    """Check that an order is a covering within `budget`, or the instance's own budget.

    `order` lists edges by name or by position from 1, or is any text that the command reads. In its
    place, `model` names a file with another solver's output on an export of the instance. Or
    `proof` names an LRAT proof that the DIMACS export has no model. For a proof, `ok` means
    that no covering is within the budget. `timeout` is a hard limit in seconds. `header` is the
    number of lines above the order, in a text.

    Returns `Checked`, with the verdict and the cost. Raises `InputError` for bad input, and
    `LimitError` at a limit, or for a proof that cannot be checked.
    """
    instance = given_instance(instance, budget)
    if [order is None, model is None, proof is None].count(False) != 1:
        raise InputError("give exactly one of an order (a list of edges), a model and a proof")
    header = header_lines(header, has_a_text=isinstance(order, str), text="an order as text")
    if order is None:
        from ocp_verify.api.importing import check_model, check_proof

        if model is not None:
            return check_model(instance, model, seconds(timeout))
        return check_proof(instance, known_to_exist(proof, "the proof"), seconds(timeout))
    if isinstance(order, str):
        return check_output(instance, order, instance.edge_names, seconds(timeout), header)
    steps = list(order) if isinstance(order, Iterable) else order
    return within(seconds(timeout), partial(check_order, instance, steps, instance.edge_names))


def check_file(
    file: str,
    *,
    order: str | None,
    order_file: str | None,
    model: str | None,
    proof: str | None,
    budget: str | None,
    encoding: str | None,
    timeout: float | None,
    header: int | None = None,
) -> tuple[Instance, Checked]:
    header = header_lines(header, has_a_text=order_file is not None, text="--order-file")
    loaded = read(file, encoding)
    instance = given_instance(loaded.instance, budget)
    if [order, order_file, model, proof].count(None) != 3:
        raise InputError(f"{file}: give either --order or --order-file, or --model, or --proof")
    if model is not None or proof is not None:
        return instance, check(instance, model=model, proof=proof, timeout=timeout)
    with errors_prefixed_with(order_file or "--order"):
        text = read_text(order_file) if order_file else order or ""
        return instance, check_output(instance, text, loaded.rows, seconds(timeout), header)


def check_certificate(
    path: PathLike,
    *,
    source: str | Problem | None = None,
    reduction: Given = None,
    checker: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> CertificateCheck:
    """Check every certificate and every sweep in a folder, without trusting a solver.

    Give `source` and `reduction` to confirm that a sweep is about your own code. `checker` is the
    command of an outside checker, such as "cake_lpr {formula} {lrat}" or "ocp-check {folder}".
    `jobs` certificates are checked at once, each within `timeout` seconds. `progress` is called
    with the number checked so far and the total.

    Returns a `CertificateCheck`; an invalid certificate is a result, not an exception. Raises
    `InputError` if the folder has nothing to check, or has a format that this version does not
    know.
    """
    from ocp_verify.checking.folders import check_folder

    return check_folder(
        Path(path),
        problem=None if source is None else problem_named(source),
        reduction=reduction,
        checker=checker,
        jobs=job_count(jobs),
        timeout=seconds(timeout),
        progress=progress or (lambda done, total: None),
    )


def crosscheck(
    solver: str | Callable[[Instance], object],
    files: PathLike | Instance | Iterable[PathLike | Instance] | None = None,
    *,
    format: str | None = None,
    families: str | Iterable[str] | None = None,
    count: int = 200,
    seed: int = 0,
    max_edges: int | None = None,
    max_labels: int | None = None,
    max_cost_bits: int | None = None,
    decide: bool = False,
    heuristic: bool = False,
    allow_unknown: bool = False,
    cost_pattern: str | None = None,
    order_pattern: str | None = None,
    timeout: float = 5,
    memory: int = 2048,
    max_output: int = 16,
    out: PathLike | None = None,
    jobs: int | None = None,
    encoding: str | None = None,
    progress: Callable[[int, str], None] | None = None,
    announce: Callable[[str], None] | None = None,
) -> CrosscheckResult:
    """Test a solver against exact answers, and shrink the cases on which it fails.

    `solver` is a command line with {} for the file, a function of an `Instance`, or
    "FILE.py:FUNCTION". A function gets all its cases in one process. The cases are `files`, or else
    `count` generated ones. Larger and medium cases follow those, unless `families` or `max_edges`
    is given. The solver claims to handle `max_labels` labels and optima below 2^`max_cost_bits`.
    Each case must finish within `timeout` seconds and `memory` MiB. Faults are saved in `out`.
    `progress` is called with the number of cases tried and a short note, and `announce` with a
    sentence as soon as a new kind of fault has been saved.
    docs/crosscheck.md describes the other options.

    Returns a `CrosscheckResult`. Raises `InputError` for a bad argument, or if the solver cannot be
    started. After Ctrl-C, the `KeyboardInterrupt` has what was found so far as its `result`.
    """
    from ocp_verify.crosschecking import run
    from ocp_verify.crosschecking.cases import Capacity
    from ocp_verify.crosschecking.faults import Watchers
    from ocp_verify.crosschecking.launch import Limits
    from ocp_verify.crosschecking.options import CrosscheckOptions

    if isinstance(files, str | os.PathLike | Instance):
        files = [files]
    if files is not None:
        files = list(files)
        if not files:
            raise InputError("the list of files is empty, so nothing would be checked")
    limit = seconds(timeout)
    if limit is None:
        raise InputError("a cross-check needs a time limit, as a solver may never end")
    number = whole_number(seed)
    if number is None:
        raise InputError(f"the seed is {quote(seed)}; it must be a whole number")
    if families is not None:
        listed = families if isinstance(families, str) else ",".join(families)
        families = [name.strip() for name in listed.split(",")]
    if max_edges is not None:
        max_edges = at_least(MIN_EDGES, max_edges, "--max-edges")
    if max_labels is not None:
        max_labels = at_least(1, max_labels, "--max-labels")
    if max_cost_bits is not None:
        max_cost_bits = at_least(1, max_cost_bits, "--max-cost-bits")
    request = CrosscheckOptions(
        solver=solver,
        files=files or (),
        format=format,
        families=families,
        count=at_least(1, count, "--count"),
        seed=number,
        max_edges=max_edges,
        capacity=Capacity(max_labels, max_cost_bits),
        decide=decide,
        heuristic=heuristic,
        allow_unknown=allow_unknown,
        patterns=Patterns(
            compile_pattern("--cost-pattern", cost_pattern),
            compile_pattern("--order-pattern", order_pattern),
        ),
        limits=Limits(
            limit, at_least(1, memory, "--memory"), at_least(1, max_output, "--max-output")
        ),
        jobs=job_count(jobs),
        encoding=encoding,
        out=None if out is None else Path(out),
    )
    watchers = Watchers(progress or (lambda done, note: None), announce or (lambda text: None))
    return run.crosscheck(request, watchers)


def audit(
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[Audited], None] | None = None,
) -> AuditResult:
    """Compute each checkable claim of the paper, and of this project.

    `jobs` is the number of processes, and `timeout` applies to each instance or computation.
    `progress` is called with the result of each claim.

    Returns an `AuditResult`, whose `ok` means that every result is the one in docs/audit.md. Raises
    `InputError` for a bad argument.
    """
    from ocp_verify.auditing import claims

    found = []
    for claim in claims.audit(job_count(jobs), seconds(timeout)):
        found.append(claim)
        if progress:
            progress(claim)
    return AuditResult(tuple(found))
