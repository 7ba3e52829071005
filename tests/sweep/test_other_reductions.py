import pickle
import shlex

import pytest
from conftest import CASES
from examining import counterexample

from ocp_verify import InputError, ThreePartition, load, reduce, verify
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO, sources
from ocp_verify.reductions.three_partition.fast_phi import construct, triplets_for
from ocp_verify.reductions.three_partition.mutants import MUTANTS
from ocp_verify.solving.answers import decide_here
from ocp_verify.sweep.plan import Plan

HARD = SMALLEST_HARD_NO.items
FIRST_FAILURE = {
    "budget-minus-1": ((1, 1, 1), "completeness"),
    "budget-plus-1": None,
    "budget-plus-opening": (HARD, "soundness"),
    "w-b-minus-3": (HARD, "soundness"),
    "w-b-plus-1": (HARD, "soundness"),
    "w-b-plus-2": None,
    "t-3": None,
    "all-triples": None,
    "one-bin": None,
    "no-opening-edges": ((1, 1, 1), "completeness"),
    "last-item-optional": None,
}
EXAMPLE = f"{CASES / 'my_reduction.py'}:reduction"


@pytest.mark.slow
@pytest.mark.parametrize("name", MUTANTS)
def test_each_mutant_fails_first_where_documented(name):
    result = verify(max_m=3, max_b=15, engine="sat", reduction=name)
    first = next(((found.items, found.broken) for found in result.counterexamples), None)
    assert first == FIRST_FAILURE[name]
    assert result.undecided == 0
    assert list(result.counterexamples) == sorted(result.counterexamples)


@pytest.mark.parametrize("name", MUTANTS)
def test_smt_agrees_on_the_deciding_instance(name):
    items, broken = FIRST_FAILURE[name] or (HARD, None)
    found = counterexample(ThreePartition(items), Plan(("smt",), choose(name)))
    assert (found and found.broken) == broken


@pytest.mark.slow
def test_a_correct_variant_raises_no_false_alarm(cli, tmp_path):
    options = ["--max-m", 2, "--max-b", 13, "--lemmas", "--certify", "--out", tmp_path]
    run = cli("verify", "--reduction", EXAMPLE, *options)
    assert run.status == 0
    assert "witness maps, an optimum or lemmas, since this reduction states none" in run.out
    assert "taken as stored" in cli("check", tmp_path).out
    assert cli("check", tmp_path, "--reduction", EXAMPLE).status == 0
    assert cli("check", tmp_path, "--reduction", "paper").status == 1


@pytest.mark.slow
def test_a_counterexample_is_explained_and_replays(cli, tmp_path):
    (tmp_path / "loose one.py").write_text(
        "from ocp_verify import reduce\n"
        "def f(items, b):\n"
        "    print('noise')\n"
        "    return reduce(items).with_budget(2 * reduce(items).budget)\n"
    )
    spec, out = f"{tmp_path / 'loose one.py'}:f", tmp_path / "a folder"
    run = cli("verify", "--reduction", spec, "--max-b", 15, "--engine", "sat", "--out", out)
    assert run.status == 1
    assert "noise" not in run.out
    for expected in (str(SMALLEST_HARD_NO), "Soundness fails", "newly covered", "omega_"):
        assert expected in run.out
    replay = shlex.split(run.out.split("Replay:")[1].splitlines()[0])
    saved = run.out.split("Saved as: ")[1].splitlines()[0]
    assert load(saved).budget == 2 * reduce(HARD).budget
    assert cli(*replay[1:], "--json").json["counterexamples"][0]["broken"] == "soundness"


def test_a_function_as_the_reduction():
    def always_no(items, b):
        return reduce(items).with_budget(0)

    result = verify(max_m=1, max_b=7, engine="sat", reduction=always_no)
    assert [found.b for found in result.counterexamples] == [3, 6, 7]
    assert [found.instance is None for found in result.counterexamples] == [False, True, True]


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("def f(items, b):\n    return 1 // (b - 3)", "items 1 1 1: line 2: ZeroDivisionError"),
        ("def f(items, b):\n    raise SystemExit(0)", "SystemExit"),
        ("def f(items, b):\n    pass", "expected an object"),
        ("def f(items, b):\n    return {'weights': {}, 'edges': {}}", 'no "budget"'),
        ("def g(items, b):\n    pass", 'defines no function "f"'),
        ("def f(:", "line 1: not valid Python"),
    ],
)
def test_a_fault_in_the_users_function(cli, tmp_path, code, cause):
    (tmp_path / "mine.py").write_text(code)
    run = cli("verify", "--reduction", f"{tmp_path / 'mine.py'}:f", "--max-m", 1, "--max-b", 3)
    assert run.status == 2
    assert cause in run.err


def test_an_unknown_reduction():
    with pytest.raises(InputError, match='did you mean "t-3"'):
        verify(reduction="t3")


def test_a_users_file_travels_with_the_reduction(tmp_path):
    mine = tmp_path / "mine.py"
    mine.write_text((CASES / "my_reduction.py").read_text())
    packed = pickle.dumps(choose(f"{mine}:reduction"))
    mine.unlink()
    assert pickle.loads(packed).image(ThreePartition([1, 1, 1])).budget == 40


@pytest.mark.slow
@pytest.mark.parametrize("t", [1, 2, 5])
def test_the_least_opening_weight_that_works_is_t_plus_b_plus_1(t):
    """docs/audit.md argues this for all sizes."""

    def counterexamples(extra):
        found = 0
        for source in sources(3, 20):
            triplets = triplets_for(source, source.m)
            image = construct(source, triplets, bins=source.m, t=t, w=t + source.b + extra)
            is_yes = decide_here(image, image.budget, "sat").answer == "yes"
            found += is_yes != (source.solve() is not None)
        return found

    assert counterexamples(1) == 0
    assert counterexamples(0) > 0
