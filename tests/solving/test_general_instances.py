"""Instances of the benchmarks' families, which are too large for the naive search."""

import families
import pytest

from ocp_verify import check_certificate, solve

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("family", "size", "second_engine"),
    [
        ("dense", 25, "sat"),
        ("dense", 12, "smt"),
        ("optional", 25, "sat"),
        ("banded", 60, "lp"),
        ("setcover", 6, "sat"),
        ("shuffled", 200, "lp"),
        ("triples", 30, "lp"),
        ("mostly_optional", 30, "lp"),
        ("sparse", 20, "lp"),
        ("grid", 40, "lp"),
        ("tree", 100, "sat"),
    ],
)
def test_two_engines_and_the_checker_agree_on_the_optimum(tmp_path, family, size, second_engine):
    instance = families.make(family, size, 0)
    first = solve(instance, engine="dp", timeout=600, certificate=tmp_path)
    second = solve(instance, engine=second_engine, timeout=600)
    assert first.status == "optimal"
    assert second.status == "optimal"
    assert second.cost == first.cost
    assert check_certificate(tmp_path).cost == first.cost
