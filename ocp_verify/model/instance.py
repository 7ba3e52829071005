"""An OCP instance under the user's own names."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count
from types import MappingProxyType
from typing import Any, Self, TypeGuard

from ocp_verify.model.costs import DECIMAL_BITS, exact, parse_budget
from ocp_verify.model.display import MOST_ITEMS, html_table, plural, short
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.hypergraph import Hypergraph, as_edge
from ocp_verify.model.values import as_name, whole_number

FORMAT = "ocp/1"
KEYS = ("format", "name", "comment", "weights", "edges", "required", "budget")

_NO_NAME = "is not a string, an integer or a tuple of those"


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """An OCP instance: weighted labels, edges, required labels and an optional budget.

    `weights` maps each label to a positive integer. `edges` maps each edge's name to its labels, or
    is a plain list, whose edges are named E1, E2 and so on. `required` lists the labels that must
    be covered, and defaults to all of them. Names are converted to text.

    Raises `InputError` if anything is malformed.
    """

    labels: tuple[str, ...]
    edge_names: tuple[str, ...]
    graph: Hypergraph
    budget: int | None
    name: str | None
    comment: str | None

    def __init__(
        self,
        weights: Mapping[Any, Any],
        edges: Mapping[Any, Collection[Any]] | Iterable[Collection[Any]],
        required: Collection[Any] | None = None,
        budget: int | str | None = None,
        *,
        name: str | None = None,
        comment: str | None = None,
    ) -> None:
        if isinstance(edges, Iterable) and not isinstance(edges, Mapping | str | bytes):
            edges = {f"E{place}": held for place, held in enumerate(edges, 1)}
        weights = _named("weights", "label", weights)
        edges = _named("edges", "edge", edges)
        for key, text in (("name", name), ("comment", comment)):
            if text is not None and not isinstance(text, str):
                raise InputError(f'"{key}" is {quote(text)}; it must be a string')
        number = {label: index for index, label in enumerate(weights)}
        members = tuple(as_edge(_numbers(number, held, edge)) for edge, held in edges.items())
        needed = set(number.values())
        if required is not None:
            needed = set(_numbers(number, required, edge=None))
        flags = tuple(index in needed for index in number.values())
        vars(self).update(  # the class is frozen, so its fields cannot be assigned
            labels=tuple(weights),
            edge_names=tuple(edges),
            graph=Hypergraph(_whole_weights(weights), flags, members),
            budget=None if budget is None else parse_budget(budget),
            name=name,
            comment=comment,
        )

    @classmethod
    def from_graph(
        cls,
        graph: Hypergraph,
        labels: tuple[str, ...],
        edge_names: tuple[str, ...],
        *,
        budget: int | None = None,
        name: str | None = None,
    ) -> Self:
        """Name the labels and edges of a valid hypergraph, without expanding its intervals."""
        instance = cls.__new__(cls)
        vars(instance).update(graph=graph, labels=labels, edge_names=edge_names)
        vars(instance).update(budget=budget, name=name, comment=None)
        return instance

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Build an instance from a mapping shaped like the instance file, or raise `InputError`."""
        if not isinstance(data, Mapping):
            raise InputError(f'expected an object with "weights" and "edges", not {quote(data)}')
        version = data.get("format", FORMAT)
        if version != FORMAT:
            raise InputError(f'the format is {quote(version)}; this version reads "{FORMAT}"')
        for key in data:
            if key not in KEYS:
                raise InputError(f"unknown key {quote(key)}; {suggest(str(key), KEYS)}")
        for key in ("weights", "edges"):
            if key not in data:
                raise InputError(f'the key "{key}" is missing')
        return cls(**{key: value for key, value in data.items() if key != "format"})

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of the instance file, as plain data that `json` can write."""
        self.graph.check_pairs()
        budget: int | str | None = self.budget
        if self.budget is not None and self.budget >= 1 << 53:  # many JSON readers would round it
            budget = exact(self.budget)
        data = {
            "format": FORMAT,
            "name": self.name,
            "comment": self.comment,
            "weights": dict(self.weights),
            "edges": {name: list(labels) for name, labels in self.edges.items()},
            "required": [label for label in self.labels if label in self.required],
            "budget": budget,
        }
        return {key: value for key, value in data.items() if value is not None}

    def with_budget(self, budget: int | str | None) -> Self:
        """Return a copy with another budget, or with none. A bad budget raises `InputError`."""
        other = self.from_graph(self.graph, self.labels, self.edge_names)
        parsed = None if budget is None else parse_budget(budget)
        vars(other).update(budget=parsed, name=self.name, comment=self.comment)
        return other

    @cached_property
    def weights(self) -> Mapping[str, int]:
        return MappingProxyType(dict(zip(self.labels, self.graph.weights, strict=True)))

    @cached_property
    def required(self) -> frozenset[str]:
        return frozenset(compress(self.labels, self.graph.required))

    @cached_property
    def edge_numbers(self) -> Mapping[str, int]:
        return MappingProxyType(dict(zip(self.edge_names, count())))

    @property
    def edges(self) -> Mapping[str, tuple[str, ...]]:
        return _Edges(self)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached properties, some of which cannot be pickled."""
        return {field: getattr(self, field) for field in self.__dataclass_fields__}

    def __repr__(self) -> str:
        if len(self.labels) > 50 or len(self.edge_names) > 50:
            labels = plural(len(self.labels), "label")
            edges = plural(len(self.edge_names), "edge")
            return f"<Instance of {labels} and {edges}>"
        text = f"Instance({dict(self.weights)}, {dict(self.edges)}"
        if not all(self.graph.required):
            text += f", required={[label for label in self.labels if label in self.required]}"
        if self.budget is not None:
            written = exact(self.budget)
            text += f", budget={repr(written) if len(written) < 200 else short(self.budget)}"
        return text + ")"

    def _repr_html_(self) -> str:
        def described(label: int) -> str:
            optional = "" if self.graph.required[label] else ", optional"
            return f"{self.labels[label]} ({short(self.graph.weights[label])}{optional})"

        size = f"{plural(len(self.labels), 'label')}, {plural(len(self.edge_names), 'edge')}"
        if self.budget is not None:
            size += f", budget {short(self.budget)}"
        edges = zip(self.edge_names[:MOST_ITEMS], self.graph.edges, strict=False)
        rows = ((name, tuple(map(described, labels))) for name, labels in edges)
        heading = html_table((self.name or "Instance", size), ())
        return heading + html_table(("edge", "labels (weight)"), rows, len(self.edge_names))


class _Edges(Mapping[str, tuple[str, ...]]):
    """The edges by name. The labels of an edge are listed only when it is looked up."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def __getitem__(self, name: str) -> tuple[str, ...]:
        instance = self._instance
        return tuple(instance.labels[s] for s in instance.graph.edges[instance.edge_numbers[name]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._instance.edge_names)

    def __len__(self) -> int:
        return len(self._instance.edge_names)


def _named(key: str, noun: str, mapping: object) -> Mapping[str, Any]:
    """Turn the keys into text, and refuse two that would become the same."""
    if not isinstance(mapping, Mapping):
        raise InputError(f'"{key}" is {quote(mapping)}; it must map {noun} names to their {key}')
    if set(map(type, mapping)) <= {str}:
        return mapping
    given: dict[str, object] = {}
    for name in mapping:
        text = as_name(name)
        if text is None:
            raise InputError(f'"{key}" has the {noun} name {quote(name)}, which {_NO_NAME}')
        if text in given:
            raise InputError(
                f'"{key}" has the {noun} names {quote(given[text])} and {quote(name)}, '
                f"which both become {quote(text)}; rename one"
            )
        given[text] = name
    return {text: mapping[name] for text, name in given.items()}


def _whole_weights(weights: Mapping[str, object]) -> tuple[int, ...]:
    found = []
    for label, given in weights.items():
        weight = whole_number(given)
        if weight is None or weight < 1:
            raise InputError(
                f"label {quote(label)} has the weight {quote(given)}; "
                "a weight must be a positive whole number"
            )
        if weight.bit_length() > DECIMAL_BITS:
            raise InputError(f"label {quote(label)} has a weight of 2^{DECIMAL_BITS} or more")
        found.append(weight)
    return tuple(found)


def _numbers(number: dict[str, int], labels: object, edge: str | None) -> list[int]:
    """Look up the labels of an edge, or of "required" if there is no edge."""
    if _is_a_list(labels):
        with suppress(KeyError, TypeError):  # most often each is given as its text
            return [number[label] for label in labels]
    place = '"required"' if edge is None else f"edge {quote(edge)}"
    if not _is_a_list(labels):
        raise InputError(f"{place} is {quote(labels)}; it must be a list of labels")
    found = []
    for label in labels:
        text = as_name(label)
        if text is None:
            raise InputError(f"{place} holds {quote(label)}, which {_NO_NAME}")
        if text not in number:
            raise InputError(
                f'{place} holds {quote(label)}, which has no weight; add it to "weights"'
            )
        found.append(number[text])
    return found


def _is_a_list(value: object) -> TypeGuard[Collection[Any]]:
    if isinstance(value, list | tuple):  # the test against `Collection` is several times slower
        return True
    return isinstance(value, Collection) and not isinstance(value, str | bytes | dict)
