"""What can be drawn. The other modules here import matplotlib, so only a worker loads them."""

from collections.abc import Sequence
from typing import NamedTuple

from ocp_verify.model.instance import Instance
from ocp_verify.report.comparison import Comparison


class Covering(NamedTuple):
    instance: Instance
    order: Sequence[str]


class Subject(NamedTuple):
    content: Covering | list[Comparison]
    title: Sequence[str]
    """Its lines."""
    format: str
