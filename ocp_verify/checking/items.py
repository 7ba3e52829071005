"""Check one certificate, alone or as that of a source in a sweep. This runs in a worker."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ocp_verify.certificates.bundles import as_a_folder
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.opening import check_stored
from ocp_verify.certificates.outside import Outside
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.formats.certificate import UnknownFormatError, instance_path, require
from ocp_verify.model.display import plural
from ocp_verify.model.errors import (
    InputError,
    LimitError,
    SetupError,
    UnreadError,
    known_to_exist,
    quote,
)
from ocp_verify.reductions.interface import AnyReduction, stated_optimum
from ocp_verify.reductions.protocol import Cell, Source, SourceProblem, answer
from ocp_verify.sweep.examining.answers import Recomputed
from ocp_verify.sweep.storage.legacy import certificate_path
from ocp_verify.sweep.storage.reuse import ReuseRules
from ocp_verify.sweep.storage.rows import Row


@dataclass(frozen=True)
class Reference:
    """What the certificates of one sweep are compared with."""

    rules: ReuseRules
    problem: SourceProblem
    reduction: AnyReduction | None
    """None if the images are taken as stored."""

    @property
    def can_solve(self) -> bool:
        """False for a user's problem that was not given, whose answers are taken as stored."""
        return self.problem.is_built_in or self.problem.user is not None

    def recompute(self, source: Source) -> Recomputed:
        """Solve and reduce a source again, as far as there is code for that."""
        kind = witness = image = optimum = None
        if self.can_solve:
            kind, witness = answer(source)
        if self.reduction:
            image = self.reduction.image(source)
            budget = known_to_exist(image.budget, "the budget")
            optimum = stated_optimum(self.reduction, source, witness, budget)
        return Recomputed(source, kind, image, optimum)


class Item(NamedTuple):
    """A certificate's folder or, with a `reference`, one source of the sweep in that folder."""

    folder: Path
    place: str
    """How its messages begin, such as "runs/a: "."""
    reference: Reference | None = None
    cell: Cell = ()
    key: str = ""
    row: Row | None = None

    @property
    def where(self) -> str:
        if self.reference is None:
            return self.place
        return f"{self.place}{self.reference.problem.parse(self.cell, self.key)}: "


def check_item(
    checker: tuple[str, ...], item: Item, scratch: Path | None = None
) -> CertificateCheck:
    outside = Outside(checker, scratch)
    reference = item.reference
    if reference is None:
        check = partial(check_stored, item.folder)
    else:
        # What goes wrong in the user's own code is bad input, so that runs outside the `try`.
        recomputed = reference.recompute(reference.problem.parse(item.cell, item.key))
        check = partial(reference.rules.check, item.row, recomputed)
    try:
        verified = check(outside.check_proof if checker else None)
        if outside.takes("{folder}"):
            fault = _outside_fault(outside, item, verified.claim)
            require(fault is None, str(fault))
    except (UnknownFormatError, SetupError):  # these say nothing against the certificate
        raise
    except UnreadError as error:  # nor does this: the verdict is unknown
        raise LimitError(str(error)) from None
    except InputError as error:
        return CertificateCheck(ok=False, failed=True, reason=f"{item.where}{error}")
    return CertificateCheck(
        ok=True,
        failed=False,
        reason="",
        certificates=1,
        proofs=verified.proofs,
        proved_again=verified.proved_again,
        outside_accepted=int(outside.was_asked),
        classes={_class_of(verified.claim): 1},
        proved=() if reference else (_proved(item.folder, verified.claim),),
    )


def _class_of(claim: Claim) -> str:
    if claim.is_short_of_an_optimum:
        return "feasible"
    return claim.kind if claim.instance.graph.uncoverable is None else "uncoverable"


def _outside_fault(outside: Outside, item: Item, claim: Claim) -> str | None:
    """Give an outside checker the whole certificate, as a folder."""
    if item.reference is None:
        return outside.check_folder(item.folder)
    if item.row and item.row.bundle:
        return outside.check_files(as_a_folder(item.row.bundle, claim, outside.refutations))
    source = item.reference.problem.parse(item.cell, item.key)
    return outside.check_folder(
        certificate_path(item.folder, item.reference.rules.plan_key, source)
    )


def _proved(folder: Path, claim: Claim) -> Proved:
    instance = claim.instance
    name = "" if instance.name is None else f"{quote(instance.name)}, "
    size = f"{plural(len(instance.labels), 'label')} and {plural(len(instance.edge_names), 'edge')}"
    about = f"{name}{size}, as stored in {instance_path(folder)}"
    return Proved(str(folder), claim.kind, claim.statement, about, claim.cost, instance.budget)
