"""A task, and how it ends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, NamedTuple, Self, TypeVar

from ocp_verify.model.errors import EngineError, InputError, LimitError

Task = TypeVar("Task")
Value = TypeVar("Value")
Function = Callable[[Task], Iterator[Value]]

Watch = Callable[[Value], None]
"""A function that is called with each value of a task as it arrives."""

_OUR_ERRORS = (InputError, LimitError, EngineError)


@dataclass(frozen=True)
class Ended(Generic[Value]):
    """The last value of a task and, if it did not finish, the reason."""

    value: Value | None
    reason: str | None = None
    error: Exception | None = None
    """What the task raised, if that is one of our own errors."""
    timed_out: bool = False

    def unless_bad_input(self) -> Self:
        """Return this result, or raise the task's error if that was caused by bad input."""
        if isinstance(self.error, InputError):
            raise self.error
        return self


class UnderWay(NamedTuple):
    """A task that is still running, with its last value and with what its worker says of it."""

    task: Any
    seconds: float
    value: Any
    running: str
    known: str


def once(function: Callable[[Task], Value]) -> Function[Task, Value]:
    """Let a plain function run as a task, whose only value is its result."""
    return partial(_yield_result, function)


def _yield_result(function: Callable[[Task], Value], task: Task) -> Iterator[Value]:
    yield function(task)


def run_here(
    function: Function[Task, Value], task: Task, watch: Watch[Value] | None = None
) -> Ended[Value]:
    """Run a task in this process, and report its end as a worker would."""
    last = None
    for item in _values_then_end(function, task):
        if isinstance(item, Ended):
            return replace(item, value=last)
        [last] = item
        if watch:  # outside the task, so that an error in it is not taken for a crash
            watch(last)
    return Ended(last)


def _values_then_end(
    function: Function[Task, Value], task: Task
) -> Iterator[tuple[Value] | Ended[Value]]:
    """Yield each value of a task in a tuple. If the task raises, yield an `Ended` last."""
    try:
        for value in function(task):
            yield (value,)
    except _OUR_ERRORS as error:
        yield Ended(None, str(error), error)
    except MemoryError:
        yield Ended(None, "the engine ran out of memory")
    except Exception as error:
        yield Ended(None, f"the engine crashed: {type(error).__name__}: {error}")
