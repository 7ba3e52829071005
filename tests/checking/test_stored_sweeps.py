"""`check` on a sweep's folder: what it confirms, and what it takes as stored."""

from contextlib import ExitStack, nullcontext
from dataclasses import replace

import pytest
from conftest import CASES, edit_json, run_sql
from processes import Here

from ocp_verify import InputError, check_certificate
from ocp_verify.checking.sweeps import StoredSweep
from ocp_verify.formats.certificate import InvalidError, UnknownFormatError
from ocp_verify.reductions.choice import problem_named

PROBLEM = f"{CASES}/vertex_cover.py:problem"
REDUCTION = f"{CASES}/vertex_cover.py:reduction"


pytestmark = pytest.mark.usefixtures("in_this_process")


AS_STORED = {"sources": "their answers were taken as stored", "images": "images were taken as"}


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [
        ("sweep-1", {}, {"none is missing"}),
        ("sweep-4", {"source": "3-partition"}, {"none is missing"}),
        ("sweep-4-only", {}, {"No range was checked"}),
        ("sweep-4-own", {}, {*AS_STORED.values(), "leaves no source out"}),
        ("sweep-4-own", {"source": PROBLEM}, {AS_STORED["images"], "leaves no source out"}),
        ("sweep-4-own", {"reduction": REDUCTION}, {AS_STORED["sources"], "leaves no source out"}),
        ("sweep-4-own", {"source": PROBLEM, "reduction": REDUCTION}, {"leaves no source out"}),
        ("sweep-3-own", {}, {*AS_STORED.values(), "leaves no source out"}),
    ],
)
def test_a_sweep_says_what_was_taken_as_stored(sample, name, given, said):
    result = check_certificate(sample(name), **given)
    phrases = {
        "none is missing",
        "No range was checked",
        "leaves no source out",
        *AS_STORED.values(),
    }
    assert result.ok, result.reason
    assert {phrase for phrase in phrases if phrase in result.reason} == said
    assert result.reason.startswith("a stored image") == (AS_STORED["images"] in said)


@pytest.mark.parametrize(
    ("name", "changes", "given", "cause"),
    [
        ("sweep-4", {"certify": False}, {}, "stored no certificates"),
        ("sweep-4", {"max_b": 20}, {}, "its certificate is missing"),
        ("sweep-4", {"finished": False}, {}, None),
        ("sweep-4", {}, {"reduction": "budget-plus-1"}, "budget is not that of the instance"),
        ("sweep-4-only", {"only": []}, {}, "names no source"),
        ("sweep-4-own", {"min_size": 1}, {}, "a source is missing"),
        ("sweep-4-own", {"min_size": 7, "max_size": 8, "sources": {}}, {}, "a source is missing"),
        ("sweep-4-own", {"finished": False}, {"source": PROBLEM}, "did not finish"),
        ("sweep-4-own", {"finished": False}, {"reduction": REDUCTION}, "did not finish"),
        ("sweep-4-own", {"finished": False}, {"source": PROBLEM, "reduction": REDUCTION}, None),
    ],
)
def test_a_manifest_that_claims_more_than_is_there(sample, name, changes, given, cause):
    folder = sample(name)
    edit_json(folder / "sweep.json", **changes)
    result = check_certificate(folder, **given)
    assert result.ok == (cause is None)
    assert result.failed == (cause is not None)
    assert cause is None or cause in result.reason


def test_a_failure_in_a_sweep_names_its_source(sample):
    folder = sample("sweep-4")
    run_sql(folder, "DELETE FROM certificates WHERE items = '1 1 1'")
    assert check_certificate(folder).reason.startswith("m = 1, B = 3, items 1 1 1: ")


def test_a_sweep_about_something_else(sample):
    folder = sample("sweep-4")
    with pytest.raises(InputError, match="is about 3-partition, not set-cover"):
        check_certificate(folder, source="set-cover")
    for changes in ({"reduction": "later"}, {"source": "later"}):
        edit_json(folder / "sweep.json", **changes)
        with pytest.raises(UnknownFormatError, match="this version has no"):
            check_certificate(folder)


@pytest.mark.parametrize("only", [False, True])
def test_given_code_must_list_the_sources_of_a_range(sample, only):
    import vertex_cover

    fewer = replace(vertex_cover.problem, instances=lambda n: [(n, (), 0)])
    folder = sample("sweep-4-own")
    if only:
        edit_json(folder / "sweep.json", only=[[1, [], 0]])
    refused = pytest.raises(InvalidError, match="does not give the sources")
    with ExitStack() as stack, nullcontext() if only else refused:
        StoredSweep.open(folder, "", problem_named(fewer), None, stack, None)
    for given in ({"source": vertex_cover.problem}, {"reduction": vertex_cover.reduction}):
        assert check_certificate(folder, **given).ok
        assert Here.made is True
