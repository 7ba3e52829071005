"""A task, and how it ends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

from ocp_verify.model.errors import EngineError, InputError, LimitError

Task = TypeVar("Task")
Value = TypeVar("Value")
Function = Callable[[Task], Iterator[Value]]

Watch = Callable[[Value], None]
"""Is shown each value of a task as it arrives."""


@dataclass(frozen=True)
class Ended(Generic[Value]):
    """The last value of a task and, if it did not finish, why."""

    value: Value | None
    problem: str | None = None
    bad_input: InputError | None = None
    timed_out: bool = False

    def unless_bad_input(self) -> Self:
        """Raise here the error that blames the user, if the task raised one."""
        if self.bad_input:
            raise self.bad_input
        return self


def run_here(
    function: Function[Task, Value], task: Task, watch: Watch[Value] | None = None
) -> Ended[Value]:
    """Run a task in this process, and report its end as a worker would."""
    value, values = None, _values(function, task)
    while not isinstance(item := next(values), Ended):
        value = item[0]
        if watch:  # outside the task, so that an error in it is not taken for a crash
            watch(value)
    return replace(item, value=value)


def _values(function: Function[Task, Value], task: Task) -> Iterator[tuple[Value] | Ended[Value]]:
    try:
        for value in function(task):
            yield (value,)
    except Exception as error:
        yield Ended(None, _explain(error), error if isinstance(error, InputError) else None)
    else:
        yield Ended(None)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | LimitError | EngineError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the engine ran out of memory"
    return f"the engine crashed: {type(error).__name__}: {error}"
