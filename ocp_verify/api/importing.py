"""Check what another solver made of an export: its model, or its proof that there is none."""

import os
from functools import partial
from pathlib import Path

from ocp_verify.certificates.checker.lrat import proof_fault
from ocp_verify.checking.orders import check_order, within
from ocp_verify.formats.certificate import MAX_PROOF_BYTES
from ocp_verify.formats.files import PathLike, errors_prefixed_with, read_bytes, read_text
from ocp_verify.formats.proofs import steps_of
from ocp_verify.model.covering import Checked
from ocp_verify.model.errors import InputError, LimitError, UnreadError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.export import full_cnf
from ocp_verify.solving.imports import NoCoveringError, order_in_model
from ocp_verify.solving.run import budget_of


def check_model(instance: Instance, file: PathLike, timeout: float | None) -> Checked:
    budget_of(instance)
    with errors_prefixed_with(file):
        output = read_text(file)
    return within(timeout, partial(_check_model, instance, os.fspath(file), output))


def _check_model(instance: Instance, name: str, output: str) -> Checked:
    try:
        with errors_prefixed_with(name):
            order = order_in_model(instance, output)
    except NoCoveringError as error:
        return Checked(False, None, (), str(error))
    return check_order(instance, order, instance.edge_names)


def check_proof(instance: Instance, file: PathLike, timeout: float | None) -> Checked:
    """Check an LRAT proof. If it cannot be read or checked, raise `LimitError`: it may be valid."""
    budget_of(instance)
    try:
        with errors_prefixed_with(file):
            proof = read_bytes(file, MAX_PROOF_BYTES)
    except UnreadError as error:
        raise LimitError(str(error)) from None
    return within(timeout, partial(_check_proof, instance, Path(file).name, proof))


def _check_proof(instance: Instance, name: str, proof: bytes) -> Checked:
    clauses = full_cnf(instance).formula.clauses
    try:
        fault = proof_fault(clauses, steps_of(proof, len(clauses)))
    except UnreadError as error:
        raise LimitError(f"{name}: {error}") from None
    except InputError as error:
        fault = str(error)
    if fault is None:
        return Checked(True, None, ())
    reason = f"{name} does not refute the DIMACS export for this instance and budget: {fault}"
    return Checked(False, None, (), reason)
