"""What a sweep's folder says of a run, and what it takes over from the run before."""

import json
from dataclasses import replace

import pytest

from ocp_verify import InputError, Problem, ThreePartition, reduce, verify
from ocp_verify.reductions.choice import choose, problem_named
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import undecided
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage import folder as folders
from ocp_verify.sweep.storage.folder import Folder, with_saved_counterexamples

PAPER = Plan(("dp",))
COUNTED = Range(PAPER.problem, (1, 3), {(1, 3): 1})
PROBLEM = problem_named(Problem("none", lambda size: [], lambda *_: None, lambda *_: False))
OWN = Plan(("dp",), choose(reduce, PROBLEM))
OLD_KEY = "0123456789abcdef"


def listed(*keys):
    return Range.of_list(PROBLEM, (1,), {(1,): list(keys)})


def manifest(path, plan, sources):
    with Folder.opened(path, plan, sources) as folder:
        return folder.manifest


def change_manifest(path, **entries):
    file = path / "sweep.json"
    file.write_text(json.dumps({**json.loads(file.read_text()), **entries}))


def stored(folder, *keys):
    return [row.items for row in folder.get(keys) if row]


def test_the_manifest_names_the_sources_that_cannot_be_listed_again(tmp_path):
    assert not {"only", "sources"} & set(manifest(tmp_path, PAPER, COUNTED))
    given = Range.of_only(PAPER.problem, [ThreePartition([1, 1, 1])])
    assert manifest(tmp_path, PAPER, given)["only"] == [((1, 1, 1), 3)]
    assert manifest(tmp_path, OWN, listed("a", "b"))["sources"]["1"]["count"] == 2


def test_the_manifest_says_whose_reduction_it_is(tmp_path):
    assert manifest(tmp_path, PAPER, COUNTED)["built_in"] is True
    assert manifest(tmp_path, OWN, listed("a"))["built_in"] is False


def test_a_report_that_no_sweep_wrote_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="use a new folder"):
        manifest(tmp_path, PAPER, COUNTED)


def test_only_runs_of_the_same_plan_are_earlier_runs(tmp_path):
    def earlier_runs(plan):
        return len(manifest(tmp_path, plan, COUNTED)["earlier_runs"])

    assert [earlier_runs(PAPER) for _ in range(3)] == [0, 1, 2]
    assert earlier_runs(replace(PAPER, raw=True)) == 0


def test_a_manifest_need_not_list_earlier_runs(tmp_path):
    first = manifest(tmp_path, PAPER, COUNTED)
    del first["earlier_runs"]
    (tmp_path / "sweep.json").write_text(json.dumps(first))
    assert len(manifest(tmp_path, PAPER, COUNTED)["earlier_runs"]) == 1


@pytest.mark.parametrize(
    ("plan", "change", "goes_on"),
    [
        (OWN, {"key": OLD_KEY}, True),
        (OWN, {"key": OLD_KEY, "raw": True}, False),
        (OWN, {"key": "../elsewhere"}, False),
        (PAPER, {"key": OLD_KEY}, False),
    ],
)
def test_only_the_same_plan_of_a_user_goes_on_under_an_old_key(plan, change, goes_on, tmp_path):
    sources = COUNTED if plan is PAPER else listed("a")
    manifest(tmp_path, plan, sources)
    change_manifest(tmp_path, **change, owners={})
    assert manifest(tmp_path, plan, sources)["key"] == (OLD_KEY if goes_on else plan.key)


def test_a_source_that_instances_no_longer_gives_is_forgotten(tmp_path):
    with Folder.opened(tmp_path, OWN, listed("a", "b")) as folder:
        folder.put(undecided((1,), "a", "too slow"))
        folder.put(undecided((1,), "b", "too slow"))
    with Folder.opened(tmp_path, OWN, listed("b", "c")) as folder:
        assert stored(folder, "a", "b", "c") == ["b"]


def test_a_built_in_range_forgets_nothing(tmp_path):
    with Folder.opened(tmp_path, PAPER, COUNTED) as folder:
        folder.put(undecided((1, 3), "1,1,1", "too slow"))
    with Folder.opened(tmp_path, PAPER, COUNTED) as folder:
        assert stored(folder, "1,1,1") == ["1,1,1"]


def test_rows_are_written_together_once_they_are_due(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "COMMIT_SECONDS", 1000)
    sources = listed("a", "b", "c")
    with Folder.opened(tmp_path, OWN, sources) as folder:
        folder.put(undecided((1,), "a", "too slow"))
    with Folder.opened(tmp_path, OWN, sources) as folder:
        for key in "bc":
            folder.put(undecided((1,), key, "too slow"))
            folder.commit()
        assert stored(folder, "a", "b", "c") == ["a", "b"]
        folder.commit(now=True)
        assert stored(folder, "a", "b", "c") == ["a", "b", "c"]


def test_a_counterexample_without_its_image_names_no_file(tmp_path):
    result = verify(only=[((1, 1, 1), 3)], reduction="budget-minus-1", engine="dp", jobs=1)
    [found] = result.counterexamples
    bare = replace(result, counterexamples=(replace(found, instance=None),))
    assert with_saved_counterexamples(bare, tmp_path, "key").counterexamples[0].file is None
    assert not list(tmp_path.iterdir())
