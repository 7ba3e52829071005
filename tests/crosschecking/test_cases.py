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


@pytest.mark.parametrize(
    ("format", "sha256"), [("json", "63b52491bb548398"), ("nmr", "1ac10a881981f30c")]
)
def test_a_replay_command_of_an_earlier_release_runs_the_same_cases(format, sha256):
    names = FIRST_FAMILIES.split(",")
    made = cases.generated(names, format, count=200, seed=0, max_edges=8, feasible=False)
    text = "".join(case.origin + case.text for case in made)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == sha256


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
    for instance in islice(families.INTERVAL_FORMS[name](Random(0), max_edges), 8):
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
