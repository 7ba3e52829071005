"""Checks on arguments that several functions share."""

from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance


def given_instance(instance: object, budget: int | str | None = None) -> Instance:
    """Return the instance, under `budget` if there is one and else under its own."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {quote(instance)}; `load` reads a file")
    return instance if budget is None else instance.with_budget(budget)
