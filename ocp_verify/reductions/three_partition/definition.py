"""3-Partition as a source problem."""

from ocp_verify.formats.written import Written
from ocp_verify.reductions.protocol import Axis, Construction, Maps, SourceProblem
from ocp_verify.reductions.three_partition.enumeration import (
    SMALLEST_HARD_NO,
    count_at,
    source_at,
    sources_at,
)
from ocp_verify.reductions.three_partition.mutants import MUTANTS
from ocp_verify.reductions.three_partition.phi import covering_of, partition_of, phi
from ocp_verify.reductions.three_partition.problem import ThreePartition

PAPER = Construction("Φ as printed", phi, Maps(covering_of, partition_of))


def _read(written: Written) -> ThreePartition:
    written.takes()
    return ThreePartition(written.items())


THREE_PARTITION = SourceProblem(
    name="3-partition",
    title="3-Partition",
    code="three_partition",
    witness="partition",
    axes=(Axis("max_m", "m", least=1, default=3), Axis("max_b", "B", least=3, default=20)),
    sources_at=sources_at,
    parse=lambda cell, key: ThreePartition(map(int, key.split())),
    read=_read,
    source_at=source_at,
    count_at=count_at,
    constructions={"paper": PAPER, **MUTANTS},
    smallest_hard_no=SMALLEST_HARD_NO,
)
