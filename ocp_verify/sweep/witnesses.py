"""Run the two maps of a proof on one source. Each check says what is wrong, or returns None."""

from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ocp_verify.formats.solver_output import read_order
from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import InputError, in_python, present
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import as_name
from ocp_verify.reductions.own_problem import copied
from ocp_verify.reductions.protocol import Maps, Source
from ocp_verify.shipping.code import AssertionFailedError


@dataclass(frozen=True)
class Witnesses:
    maps: Maps
    source: Source
    instance: Instance
    noun: str
    """What a witness of the source is called."""

    def forward(
        self, witness: Any, optimum: int | None
    ) -> tuple[tuple[str, ...] | None, str | None]:
        """Return the order that a witness maps to, and what is wrong with it."""
        start = f"from the {self.noun} {self.source.describe(witness)}, `forward`"
        try:
            made = self._call("forward", witness)
        except AssertionFailedError as error:
            return None, f"{start} stops at {error}"
        if (order := self._as_order(made)) is None:
            return None, f"{start} gives {in_python(made)}, which is no list of edges"
        checked = check_covering(self.instance, order, self.instance.budget)
        if not checked.ok:
            return order, f"{start} gives no covering within the budget: {checked.reason}"
        if optimum is not None and checked.cost != optimum:
            return order, f"{start} gives no covering of cost exactly {readable(optimum)}"
        return order, None

    def _call(self, name: str, given: object) -> object:
        try:
            return present(getattr(self.maps, name), f"the {name} map")(self.source, given)
        except AssertionFailedError:  # a lemma, which is a finding and no bad input
            raise
        except InputError as error:
            raise InputError(f"`{name}` failed on {self.source}: {error}") from None

    def _as_order(self, made: object) -> tuple[str, ...] | None:
        if not isinstance(made, Iterable) or isinstance(made, str | bytes | Set | Mapping):
            return None
        if None in (names := [as_name(edge) for edge in made]):
            return None
        return read_order(names, self.instance.edge_numbers, self.instance.edge_names)

    def backward(self, order: Sequence[str]) -> str | None:
        steps = check_covering(self.instance, order, self.instance.budget).steps
        start = "on a covering within the budget, `backward`"
        try:
            made = self._call("backward", steps)
        except AssertionFailedError as error:
            return f"{start} stops at {error}"
        if self._accepts(made):
            return None
        return f"{start} gives {in_python(made)}, which is no {self.noun}"

    def _accepts(self, made: object) -> bool:
        if made is None or isinstance(made, bool):
            return False
        with suppress(TypeError, LookupError):  # a built-in problem's, on a thing of another shape
            return self.source.is_witness(copied(made))
        return False

    def on_a_no(self, order: Sequence[str]) -> str:
        """Show where the proof breaks on a covering that should not exist."""
        try:
            found = self.backward(order)
        except InputError as error:
            return str(error)
        return found or "`backward` turns it into a witness that is accepted, so `solve` is wrong"
