"""The generated cases expose wrong solvers, and stay the same for a seed."""

import hashlib
from itertools import islice
from random import Random

import pytest
import wrong_solvers
from faults import exposures
from oracle import optimum

from ocp_verify.crosschecking import cases, families, padding
from ocp_verify.crosschecking.deceptive import Shape, deception

FIRST_FAMILIES = "tiny,random,intervals,optional,reduced,traps,boundary,exact-cover,set-cover"
PINNED = {
    "tiny": ["90cf68c95ca1cb01", "277c59f81b247563"],
    "random": ["b10b68779707227b", "83995ecb9bd85abc"],
    "intervals": ["621a3530cc6546ba", "4e42c15a5ef28ec8"],
    "optional": ["7c7dff3ba1409774"],
    "reduced": ["36671a8f8bf0bed4"],
    "traps": ["9bbca518088789ce", "bccd82e00caaed07"],
    "boundary": ["9f8a4fae740efe42", "326481ec44f8c91d"],
    "exact-cover": ["8561e69a3771c919"],
    "set-cover": ["eb88f756f7f84d61"],
    "deceptive": ["d2ce86f36e825e5e", "b65422c552237cfb"],
    "heavy": ["2fbe48545c434aed", "74d5fa9d9e74c601"],
    "default": ["28c47b499ff918e2", "24573cc56914902f"],
    "larger": ["bbd956415c6ec41e", "91816fae00fc61b8"],
    "medium": ["4b73a5653339f533", "47c51a7d04a0b960"],
}
"""Saved replay commands depend on these cases: in JSON and, if there are any, as `.nmr` files."""


def fingerprint(made):
    text = "".join(case.origin + case.text for case in made)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@pytest.mark.parametrize(
    ("format", "sha256"), [("json", "63b52491bb548398"), ("nmr", "1ac10a881981f30c")]
)
def test_a_replay_command_of_an_earlier_release_runs_the_same_cases(format, sha256):
    names = FIRST_FAMILIES.split(",")
    made = cases.generated(names, format, count=200, seed=0, max_edges=8, feasible=False)
    assert fingerprint(made) == sha256


@pytest.mark.parametrize("name", [*families.FAMILIES, "default", "larger", "medium"])
def test_the_cases_of_a_seed_never_change(name):
    def made(format):
        if name == "larger":
            return cases.larger(format, 0)
        if name == "medium":
            return cases.medium(format, 0, 10)
        named = None if name == "default" else [name]
        return cases.generated(named, format, count=20, seed=0, max_edges=8, feasible=False)

    found = [fingerprint(made(format)) for format in ("json", "nmr")[: len(PINNED[name])]]
    assert found == PINNED[name]


def test_deception_counts_the_lighter_steps_that_must_be_passed_over():
    greedy_is_right = Shape(weights=(1, 2), edges=(0b01, 0b10))
    needs_an_opener = Shape(weights=(3, 3), edges=(0b01, 0b11), optional=0b01)
    assert deception(greedy_is_right) == 0
    assert deception(needs_an_opener) == 3


@pytest.mark.parametrize("max_edges", [4, 8, 30])
@pytest.mark.parametrize("name", ["deceptive", "heavy"])
def test_the_new_families_keep_to_the_size_and_have_a_form_for_intervals(name, max_edges):
    for instance in islice(families.FAMILIES[name](Random(0), max_edges), 8):
        assert len(instance.edges) <= min(max_edges, 8)
    for instance in islice(
        families.families_for(intervals=True, cost_bits=None)[name](Random(0), max_edges), 8
    ):
        assert cases.in_format(instance, "nmr") is not None


def test_heavy_cases_have_every_magnitude():
    instances = islice(families.heavy(Random(0), 5), len(families.HEAVY_WEIGHTS))
    magnitudes = [optimum(instance).bit_length() - 1 for instance in instances]
    assert sorted(magnitudes) == list(families.HEAVY_WEIGHTS)


@pytest.mark.parametrize("format", ["json", "nmr"])
def test_the_larger_cases_pass_every_word_size(format):
    sizes = [case.size for case in cases.larger(format, 0)]
    for size in padding.SIZES:
        assert any(size - 5 <= edges <= size for edges, _, _ in sizes)
    assert max(labels for _, labels, _ in sizes) > 128


@pytest.mark.slow
@pytest.mark.parametrize("format", ["json", "nmr"])
def test_the_default_cases_expose_every_wrong_solver(format):
    skipped = wrong_solvers.RIGHT_ON_INTERVALS if format == "nmr" else []
    wrong = [solver for solver in wrong_solvers.WRONG if solver not in skipped]
    counts = exposures([*wrong, wrong_solvers.right], 0, format, None, decide=False)
    assert [name for name, count in counts.items() if not count] == ["right"]
