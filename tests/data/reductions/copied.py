"""Three reductions that pay for one vertex too many. Each must fail."""

import dataclasses
import enum

import vc

import ocp_verify as ocp


@dataclasses.dataclass(frozen=True)
class Vertex:
    number: int

    def bonus(self):
        return 1 if self in SPECIAL else 0


SPECIAL = {Vertex(0)}


class Part(enum.Enum):
    LINK = 2
    VERTEX = 2


def by_closure():
    extra = 0

    def pay():
        nonlocal extra
        extra = 1

    def build(n, links, k):
        pay()
        return vc.build(n, links, k + extra)

    return build


for wrong in (
    lambda n, links, k: vc.build(n, links, k + Vertex(0).bonus()),
    lambda n, links, k: vc.build(n, links, k + len(Part.__members__) - 1),
    by_closure(),
):
    print(ocp.verify(source=vc.problem, reduction=wrong, max_size=2).ok)
