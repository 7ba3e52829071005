"""3-Partition as a source problem."""

from dataclasses import replace
from functools import partial

from ocp_verify.formats.written import Written
from ocp_verify.reductions.interface import BuiltIn, at_budget
from ocp_verify.reductions.protocol import Axis, Cell, SourceProblem
from ocp_verify.reductions.three_partition.enumeration import (
    SMALLEST_HARD_NO,
    count_at,
    source_at,
    sources_at,
)
from ocp_verify.reductions.three_partition.fast_phi import fast_phi
from ocp_verify.reductions.three_partition.mutants import MUTANTS
from ocp_verify.reductions.three_partition.phi import covering_of, partition_of
from ocp_verify.reductions.three_partition.problem import ThreePartition


def _parse(cell: Cell, key: str) -> ThreePartition:
    return ThreePartition(map(int, key.split()))


def _read(written: Written) -> ThreePartition:
    written.takes()
    return ThreePartition(written.items())


THREE_PARTITION = SourceProblem(
    name="3-partition",
    title="3-Partition",
    module="three_partition",
    witness="partition",
    axes=(Axis("max_m", "m", least=1, default=3), Axis("max_b", "B", least=3, default=20)),
    sources_at=sources_at,
    parse=_parse,
    read=_read,
    from_arguments=ThreePartition,
    source_at=source_at,
    count_at=count_at,
    smallest_hard_no=SMALLEST_HARD_NO,
)

PAPER = BuiltIn(
    THREE_PARTITION,
    "paper",
    fast_phi,
    forward=covering_of,
    backward=partition_of,
    least_cost=at_budget,
    has_lemmas=True,
)
REDUCTIONS = (PAPER, *(BuiltIn(THREE_PARTITION, name, build) for name, build in MUTANTS.items()))


def paper_with_t(t: int) -> BuiltIn:
    """Give Φ with closing tokens of another weight. The queries for the lemmas need t = 1."""
    return replace(
        PAPER, name=f"paper with t = {t}", build=partial(fast_phi, t=t), has_lemmas=False
    )
