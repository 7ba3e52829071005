"""Check one certificate, alone or as that of a source in a sweep. This runs in a worker."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ocp_verify.certificates.checker.claims import Claim, Verified
from ocp_verify.certificates.checker.clauses import Outside
from ocp_verify.certificates.opening import check_stored
from ocp_verify.certificates.outside import outside_fault
from ocp_verify.checking.results import CertificateCheck, Proved
from ocp_verify.formats.certificate import InvalidError, UnknownFormatError, instance_path, require
from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, LimitError, SetupError, UnreadError, quote
from ocp_verify.reductions.choice import Chosen
from ocp_verify.reductions.images import image
from ocp_verify.reductions.protocol import Cell, SourceProblem, answer
from ocp_verify.sweep.confirm import confirm, require_answer
from ocp_verify.sweep.folder import certificate_path
from ocp_verify.sweep.rows import CLASSES, Row


@dataclass(frozen=True)
class Swept:
    """What the certificates of one sweep are held to."""

    key: str
    problem: SourceProblem
    reduction: Chosen | None
    """None if the images are taken as stored."""

    @property
    def can_solve(self) -> bool:
        """False for a user's problem that was not given, whose answers are taken as stored."""
        return bool(self.problem.code or self.problem.user)


class Item(NamedTuple):
    folder: Path
    place: str
    sweep: Swept | None = None
    cell: Cell = ()
    key: str = ""
    row: Row | None = None

    @property
    def where(self) -> str:
        if self.sweep is None:
            return self.place
        return f"{self.place}{self.sweep.problem.parse(self.cell, self.key)}: "


def check_item(checker: tuple[str, ...], item: Item) -> Iterator[CertificateCheck]:
    also = partial(outside_fault, checker) if checker else None
    # What goes wrong in the user's own code is bad input, so that runs outside the `try`.
    check = _for_source(item, item.sweep) if item.sweep else partial(check_stored, item.folder)
    try:
        claim, proofs, proved_again = check(also)
    except (UnknownFormatError, SetupError):
        raise
    except UnreadError as error:
        raise LimitError(str(error)) from None
    except InputError as error:
        yield CertificateCheck(False, True, f"{item.where}{error}")
    else:
        proved = () if item.sweep else (_proved(item.folder, claim),)
        yield CertificateCheck(True, False, "", None, 1, proofs, proved_again, proved)


def _for_source(item: Item, sweep: Swept) -> Callable[[Outside | None], Verified]:
    source, row = sweep.problem.parse(item.cell, item.key), item.row
    kind, witness = answer(source) if sweep.can_solve else (row and row.kind, None)
    wanted = optimum = None
    if sweep.reduction:
        wanted = image(sweep.reduction, source)
        optimum = sweep.reduction.optimum(source, witness, wanted)

    def check(also: Outside | None) -> Verified:
        if row and row.failure and not row.bundle:
            found = row.counterexample(source, with_instance=False)
            raise InvalidError(f"a counterexample: {found.reason}")
        stored = (row and row.bundle) or certificate_path(item.folder, sweep.key, source)
        verified = confirm(source, wanted, stored, also)
        require(kind in CLASSES, "its stored answer is missing")
        require_answer(verified.claim, is_yes=kind == "yes", optimum=optimum)
        return verified

    return check


def _proved(folder: Path, claim: Claim) -> Proved:
    instance = claim.instance
    name = "" if instance.name is None else f"{quote(instance.name)}, "
    size = f"{plural(len(instance.labels), 'label')} and {plural(len(instance.edge_names), 'edge')}"
    about = f"{name}{size}, as stored in {instance_path(folder)}"
    return Proved(str(folder), claim.kind, claim.statement, about, claim.cost, instance.budget)
