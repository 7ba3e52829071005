from collections import Counter
from itertools import combinations, combinations_with_replacement

import pytest

from ocp_verify import InputError, ThreePartition, reduce
from ocp_verify.model.covering import check_covering
from ocp_verify.reductions.images import ImageSize
from ocp_verify.reductions.protocol import answer, range_size
from ocp_verify.reductions.three_partition import fast_phi as fast
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.reductions.three_partition.enumeration import (
    SMALLEST_HARD_NO,
    source_at,
    sources,
    sources_at,
)
from ocp_verify.reductions.three_partition.phi import covering_of, partition_of, phi
from ocp_verify.solving.simplify.repeats import first_block


@pytest.mark.parametrize(
    ("max_m", "max_b", "counts"),
    [
        (2, 40, (744, 389, 0)),
        (3, 20, (132, 27, 4)),
        (3, 30, (673, 371, 34)),
        (4, 30, (1517, 1046, 277)),
        (4, 40, (7914, 9942, 2446)),
        (6, 26, (2037, 1413, 970)),
    ],
)
def test_enumeration_counts(max_m, max_b, counts):
    found = Counter(answer(source)[0] for source in sources(max_m, max_b))
    assert (found["yes"], found["no_uncoverable"], found["no_hard"]) == counts
    assert range_size(THREE_PARTITION, (max_m, max_b)) == (sum(counts), True)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_enumeration_matches_a_filter(m):
    for b in range(1, 25):
        values = [a for a in range(1, b) if 2 * a < b < 4 * a]
        wanted = [c for c in combinations_with_replacement(values, 3 * m) if sum(c) == m * b]
        assert [source.items for source in sources_at(m, b)] == wanted
        assert [source_at(m, b, place).items for place in range(len(wanted))] == wanted


def test_an_astronomical_range_streams_and_gets_a_lower_bound():
    assert next(sources(10**6, 10**6)).items == (1, 1, 1)
    size, exact = range_size(THREE_PARTITION, (10**6, 10**6))
    assert size > 10**6
    assert not exact


def test_triplets_are_listed_and_counted_as_defined():
    for source in sources(3, 20):
        triples = combinations(range(len(source.items)), 3)
        wanted = [t for t in triples if sum(source.items[p] for p in t) == source.b]
        assert source.triplets() == wanted
        assert source.count_triplets(999) == len(wanted)


def test_smallest_hard_no():
    assert next(s for s in sources(3, 20) if answer(s)[0] == "no_hard") == SMALLEST_HARD_NO


def test_phi_as_printed():
    instance = reduce([4, 4, 5, 4, 5, 4], t=2)
    w = 2 + 13 + 1 + 1
    assert instance.budget == 2 * (2**w + 2**15)
    assert len(instance.edges) == 2 * 2 * 12
    assert instance.required == {f"alpha_{i}" for i in range(1, 7)}
    assert instance.edges["A_2_1"] == ("omega_2_1",)
    assert set(instance.edges["E_2_1"]) == {"alpha_1", "alpha_2", "alpha_3", "omega_2_1", "tau_2_1"}
    assert [instance.weights[s] for s in ("alpha_3", "omega_2_1", "tau_2_1")] == [5, w, 2]


@pytest.mark.parametrize("t", [1, 3])
def test_the_fast_construction_gives_the_plain_one(t):
    unsorted = ThreePartition([6, 4, 5, 5, 6, 4])
    for source in (*sources(4, 20), unsorted):
        plain = phi(source, t)
        built = fast.fast_phi(source, t)
        assert built.to_dict() == plain.to_dict()
        assert built.labels == plain.labels
        assert built.edge_names == plain.edge_names
        assert built.graph == plain.graph


def test_so_it_does_for_an_image_that_is_too_large_for_its_caches():
    source = ThreePartition([5] * 27)  # 2,925 triplets in each of 9 bins
    assert fast.fast_phi(source) == phi(source)


def test_witness_maps_invert_each_other():
    yes = [source for source in sources(3, 16) if answer(source)[0] == "yes"]
    assert yes
    for source in yes:
        instance, partition = reduce(source), source.partition()
        checked = check_covering(instance, covering_of(source, partition), instance.budget)
        assert checked.cost == instance.budget
        assert partition_of(source, checked.steps) == partition


@pytest.mark.parametrize(
    "triplets",
    [[(0, 1, 2)], [(0, 1, 4), (0, 3, 5)], [(0, 1, 2), (3, 4, 5)], [(0, 1, 4), (2, 3), (5,)]],
)
def test_false_partitions_are_caught(triplets):
    source = ThreePartition([4, 4, 4, 4, 5, 5])
    assert source.is_partition([(0, 1, 4), (2, 3, 5)])
    assert not source.is_partition(triplets)


@pytest.mark.parametrize(
    ("items", "b", "cause"),
    [
        ([], None, "multiple of 3"),
        ([1, 1], None, "multiple of 3"),
        ([1, 1, 2], None, "between B/4 and B/2"),
        ([4, 4, 4, 4, 4, 5], None, "not a multiple of m"),
        ([1, 1, 1], 4, "not to m = 1 times B = 4"),
        ([1, 1, True], None, "item 3"),
        ([0, 1, 1], None, "item 1"),
    ],
)
def test_invalid_sources(items, b, cause):
    with pytest.raises(InputError, match=cause):
        ThreePartition(items, b)


def test_an_image_has_the_same_measures_by_its_first_block_as_by_all_its_edges():
    image = reduce([4, 4, 4, 4, 5, 6, 6, 6, 6])
    by_its_block = ImageSize.of(image, first_block(image.graph).edges)
    assert by_its_block == ImageSize.of(image)
    assert by_its_block.label_degree == max(image.graph.degrees) == 48
