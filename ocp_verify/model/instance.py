"""An OCP instance under the user's own names."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

from ocp_verify.model.costs import DECIMAL_BITS, exact_or_none, parse_budget
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.hypergraph import Hypergraph, as_edge


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Weighted labels, edges over them, the labels that must be covered, and perhaps a budget.

    `required` defaults to every label. Anything malformed raises `InputError`.
    """

    labels: tuple[str, ...]
    edge_names: tuple[str, ...]
    graph: Hypergraph
    budget: int | None
    name: str | None
    comment: str | None

    def __init__(
        self,
        weights: Mapping[str, int],
        edges: Mapping[str, Collection[str]],
        required: Collection[str] | None = None,
        budget: int | str | None = None,
        *,
        name: str | None = None,
        comment: str | None = None,
    ) -> None:
        _check_names("weights", "label", weights)
        _check_names("edges", "edge", edges)
        _check_weights(weights)
        for key, text in (("name", name), ("comment", comment)):
            if text is not None and not isinstance(text, str):
                raise InputError(f'"{key}" is {quote(text)}; it must be a string')
        number = {label: index for index, label in enumerate(weights)}
        members = tuple(as_edge(_numbers(number, held, edge)) for edge, held in edges.items())
        needed = set(number.values() if required is None else _numbers(number, required, None))
        flags = tuple(index in needed for index in number.values())
        vars(self).update(
            labels=tuple(weights),
            edge_names=tuple(edges),
            graph=Hypergraph(tuple(weights.values()), flags, members),
            budget=None if budget is None else parse_budget(budget),
            name=name,
            comment=comment,
        )

    @classmethod
    def from_graph(
        cls, graph: Hypergraph, labels: tuple[str, ...], edge_names: tuple[str, ...]
    ) -> Self:
        """Name the labels and edges of a valid hypergraph, without spelling its intervals out."""
        instance = cls({}, {})
        vars(instance).update(graph=graph, labels=labels, edge_names=edge_names)
        return instance

    def with_budget(self, budget: int | str | None) -> Self:
        """Return the same instance under another budget, or under none."""
        other = self.from_graph(self.graph, self.labels, self.edge_names)
        parsed = None if budget is None else parse_budget(budget)
        vars(other).update(budget=parsed, name=self.name, comment=self.comment)
        return other

    @cached_property
    def weights(self) -> Mapping[str, int]:
        return MappingProxyType(dict(zip(self.labels, self.graph.weights, strict=True)))

    @cached_property
    def required(self) -> frozenset[str]:
        return frozenset(
            s for s, must in zip(self.labels, self.graph.required, strict=True) if must
        )

    @cached_property
    def edge_numbers(self) -> Mapping[str, int]:
        return MappingProxyType({name: index for index, name in enumerate(self.edge_names)})

    @property
    def edges(self) -> Mapping[str, tuple[str, ...]]:
        return _Edges(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in self.__dataclass_fields__}

    def __repr__(self) -> str:
        if len(self.labels) > 50 or len(self.edge_names) > 50:
            return f"<Instance of {len(self.labels)} labels and {len(self.edge_names)} edges>"
        text = f"Instance({dict(self.weights)}, {dict(self.edges)}"
        if not all(self.graph.required):
            text += f", required={[label for label in self.labels if label in self.required]}"
        if self.budget is not None:
            text += f", budget={exact_or_none(self.budget)!r}"
        return text + ")"


class _Edges(Mapping[str, tuple[str, ...]]):
    """The edges by name. Each one's labels are spelt out only when it is looked up."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def __getitem__(self, name: str) -> tuple[str, ...]:
        instance = self._instance
        return tuple(instance.labels[s] for s in instance.graph.edges[instance.edge_numbers[name]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._instance.edge_names)

    def __len__(self) -> int:
        return len(self._instance.edge_names)


def _check_names(key: str, noun: str, mapping: object) -> None:
    if not isinstance(mapping, Mapping):
        raise InputError(f'"{key}" is {quote(mapping)}; it must map {noun} names to their {key}')
    for name in mapping:
        if not isinstance(name, str):
            raise InputError(f'"{key}" has the {noun} name {quote(name)}; names must be strings')


def _check_weights(weights: Mapping[str, object]) -> None:
    for label, weight in weights.items():
        if type(weight) is not int or weight < 1:
            raise InputError(
                f"label {quote(label)} has the weight {quote(weight)}; "
                "a weight must be a positive whole number"
            )
        if weight.bit_length() > DECIMAL_BITS:
            raise InputError(f"label {quote(label)} has a weight of 2^{DECIMAL_BITS} or more")


def _numbers(number: dict[str, int], labels: object, edge: str | None) -> list[int]:
    """Look up the labels of an edge, or of "required" if there is no edge."""
    if isinstance(labels, list | tuple) or (
        isinstance(labels, Collection) and not isinstance(labels, str | bytes | dict)
    ):
        try:
            return [number[label] for label in labels]
        except (KeyError, TypeError):
            bad = next(s for s in labels if not isinstance(s, str) or s not in number)
        cause = 'has no weight; add it to "weights"' if isinstance(bad, str) else "is not a string"
        problem = f"holds {quote(bad)}, which {cause}"
    else:
        problem = f"is {quote(labels)}; it must be a list of labels"
    place = '"required"' if edge is None else f"edge {quote(edge)}"
    raise InputError(f"{place} {problem}")
