"""Adapt a user's `Reduction` to a sweep, and check everything that its functions return."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.interface import Backward, Forward
from ocp_verify.reductions.own import Reduction, call_on_source
from ocp_verify.reductions.own_problem import copied, load_problem, with_code
from ocp_verify.reductions.protocol import Source, SourceProblem
from ocp_verify.shipping.code import Original, UserCode, importable
from ocp_verify.workers import now_running


@dataclass(frozen=True)
class OwnReduction:
    problem: SourceProblem
    user: UserCode
    maps: tuple[str, ...] = ()
    """The names of the maps that it has. They are known once it is `loaded`."""
    argument_names: tuple[str, ...] = field(default=(), compare=False)
    """What `build` calls the parts of a source. They too are known once it is `loaded`."""

    least_cost = None
    has_lemmas = False

    @property
    def name(self) -> str:
        return self.user.name

    @property
    def title(self) -> str:
        return f"the reduction {self.name}"

    @property
    def identity(self) -> str:
        """The name under which its results are stored.

        It need not depend on the code, since a stored answer is reused only for an identical image.
        """
        function = self.name.rpartition(":")[2]
        return f"{self.problem.name}: a user's {function}"

    @property
    def forward(self) -> Forward | None:
        return partial(self._map, "forward") if "forward" in self.maps else None

    @property
    def backward(self) -> Backward | None:
        return partial(self._map, "backward") if "backward" in self.maps else None

    def image(self, source: Source) -> Instance:
        now_running("`build`")
        with errors_prefixed_with(f"{self.title} failed on {source}"):
            with self.user.running():
                made = call_on_source(self._functions().build, source.arguments)
            instance = made if isinstance(made, Instance) else Instance.from_dict(made)
            if instance.budget is None:
                raise InputError('it returned an instance with no "budget"')
        return instance

    def _map(self, name: str, source: Source, given: object) -> object:
        now_running(f"`{name}`")
        with self.user.running():
            function = self._functions().maps[name]
            made = call_on_source(function, source.arguments, copied(given))
            # A generator runs only when it is read, and its errors are the user's too.
            return list(made) if isinstance(made, Iterator) else made

    def _functions(self) -> Reduction:
        loaded = self.user.load()
        if isinstance(loaded, Reduction):
            return loaded
        if not callable(loaded):
            raise InputError(
                f"that is {quote(loaded)}, and not a function or an ocp_verify.Reduction"
            )
        return Reduction(loaded)

    def loaded(self) -> Self:
        problem = self.problem
        if problem.user:
            problem = with_code(problem, load_problem(problem.user).name, problem.user)
        with errors_prefixed_with(self.title), self.user.running():
            functions = self._functions()
        names = _positional_names(functions.build)
        return replace(self, problem=problem, maps=tuple(functions.maps), argument_names=names)

    def shipped(self) -> Self:
        problem = self.problem
        if problem.user:
            problem = with_code(problem, problem.name, problem.user.shipped())
        return replace(self, problem=problem, user=self.user.shipped())

    def alone(self, *, from_disk: bool) -> Self:
        """Give `build` without the maps, and without the code of the problem.

        With `from_disk`, a Python function is imported again from its file, if it has one.
        """
        problem = self.problem
        if problem.user:
            problem = with_code(problem, problem.name, None)
        user = self.user
        if from_disk and isinstance(user, Original):
            user = importable(self._functions().build) or user
        return replace(self, problem=problem, user=user, maps=())


def _positional_names(function: Callable[..., object]) -> tuple[str, ...]:
    with suppress(TypeError):  # compiled code may have no signature
        return tuple(inspect.getfullargspec(function).args[inspect.ismethod(function) :])
    return ()
