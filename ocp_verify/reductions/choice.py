"""The reduction under test: a built-in one, or the user's own."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from ocp_verify.formats.files import naming
from ocp_verify.model.errors import InputError, present, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.fingerprint import revision
from ocp_verify.reductions.own import Reduction, UserFunction
from ocp_verify.reductions.own_problem import copied, load_problem, own_problem
from ocp_verify.reductions.protocol import Maps, Source, SourceProblem
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.reductions.three_partition.phi import phi
from ocp_verify.shipping.code import Shipped, from_file, from_object, names_a_file

Given = str | UserFunction | Reduction | None
"""A built-in name, FILE.py:NAME, a function or a `Reduction`. None is the problem's default."""


@dataclass(frozen=True)
class Chosen:
    """A reduction and its source problem, in a form that can be sent to another machine."""

    name: str = "paper"
    t: int = 1
    problem: SourceProblem = THREE_PARTITION
    user: Shipped | None = None
    own_maps: tuple[str, ...] = ()
    """The names of a user's maps. Only `looked_into` can tell them."""

    @property
    def source(self) -> str:
        return self.problem.name

    @property
    def is_users(self) -> bool:
        return self.user is not None

    @property
    def is_paper(self) -> bool:
        """Whether the paper's lemmas apply."""
        return not self.is_users and self.name == "paper"

    @property
    def maps(self) -> Maps:
        if not self.is_users:
            return self.problem.constructions[self.name].maps
        own = {name: partial(self._map, name) for name in self.own_maps}
        return Maps(own.get("forward"), own.get("backward"), optimum=None)

    @property
    def identity(self) -> str:
        """A string that changes with the name, with t, and with the code, ours or the user's."""
        problem = self.problem
        prefix = "" if problem is THREE_PARTITION else f"{problem.name}: "
        if self.user is None:
            changed = revision(problem.code)
            return f"{prefix}{self.name}, t = {self.t}" + (f", code {changed}" if changed else "")
        digest = self.user.digest
        if problem.user:
            prefix += f"{problem.user.name.rpartition(':')[2]}, sha256 {problem.user.digest}: "
        elif self.user.path and not self.own_maps:  # its images show a change in another file
            digest = hashlib.sha256(self.user.code).hexdigest()
        return f"{prefix}{self.name.rpartition(':')[2]}, sha256 {digest}"

    def optimum(self, source: Source, witness: Any, image: Instance) -> int | None:
        """Give the least cost of the image of a yes, if the proof states it."""
        if witness is None or (stated := self.maps.optimum) is None:
            return None
        return stated(source, witness, present(image.budget, "the budget"))

    def apply(self, source: Source) -> object:
        """Return whatever the reduction makes of a source. The caller validates a user's."""
        if self.user is None:
            build = self.problem.constructions[self.name].build
            return phi(cast(Any, source), self.t) if self.is_paper else build(source)
        with self.user.running():
            return _loaded(self.user).build(*source.arguments)

    def _map(self, name: str, source: Source, given: object) -> object:
        user = present(self.user, "the reduction's code")
        with user.running():
            made = _loaded(user).maps[name](*source.arguments, copied(given))
            return list(made) if isinstance(made, Iterator) else made


def _loaded(user: Shipped) -> Reduction:
    loaded = user.load()
    if not isinstance(loaded, Reduction) and not callable(loaded):
        raise InputError(f"that is {quote(loaded)}, and no function or ocp_verify.Reduction")
    return loaded if isinstance(loaded, Reduction) else Reduction(loaded)


def looked_into(chosen: Chosen) -> Iterator[Chosen]:
    """Load the user's code, to learn the problem's name and the maps. A worker runs this."""
    if user := chosen.problem.user:
        chosen = replace(chosen, problem=own_problem(load_problem(user).name, user))
    if user := chosen.user:
        with naming(f"the reduction {chosen.name}"), user.running():
            chosen = replace(chosen, own_maps=tuple(_loaded(user).maps))
    yield chosen


def choose(spec: Given, problem: SourceProblem = THREE_PARTITION) -> Chosen:
    """Resolve what the user gave. None of their code runs here."""
    if isinstance(spec, Reduction) or callable(spec):
        whole = spec if isinstance(spec, Reduction) else Reduction(spec)
        name = getattr(whole.build, "__name__", "function")
        user = from_object(name, whole, [whole.build, *whole.maps.values()])
        return Chosen(name, problem=problem, user=user)
    if spec is None and not problem.constructions:
        raise InputError(f"{problem.name} has no built-in reduction; give yours with --reduction")
    if spec is None or spec in [*problem.constructions]:
        return Chosen(spec or next(iter(problem.constructions)), problem=problem)
    if not names_a_file(spec):
        advice = suggest(str(spec), [*problem.constructions, "FILE.py:NAME"])
        unknown = f"{quote(spec)} is no built-in reduction from {problem.name}, nor FILE.py:NAME"
        raise InputError(f"{unknown}; {advice}")
    return Chosen(spec, problem=problem, user=from_file(spec))
