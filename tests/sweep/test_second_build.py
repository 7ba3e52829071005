"""A reduction that depends on more than its arguments must not pass in silence."""

import json
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from conftest import apart, run_script

from ocp_verify import InputError, Problem, verify
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.running import spool
from ocp_verify.testing import assert_reduces

slow = pytest.mark.slow
ALONE = "`build` gave another image when it ran alone"


def test_a_cache_that_solve_changes(impure, cli):
    run = impure("state.py:crossing_off", "state.py:forgets_the_links", "--certify", "--out", "out")
    assert run.status == 1
    assert "FAILED" in run.out
    assert ALONE in run.out
    assert "a counterexample" in cli("check", "out").out
    [replay] = [line for line in run.out.splitlines() if line.startswith("Replay:")]
    assert cli(*shlex.split(replay)[2:]).status == 1


@slow
def test_a_resumed_run_builds_twice_too(impure):
    for _ in range(2):
        run = impure("state.py:crossing_off", "state.py:forgets_the_links", "--out", "o", "--json")
        assert run.status == 1
        assert run.json["rebuilt"] == 40
        assert run.json["failed"] == 12


@slow
@pytest.mark.parametrize(
    "name",
    [
        "peeks_at_the_answer",
        "reads_the_environment",
        "keeps_the_largest_size",
        "shares_a_generator",
        "lazy_table",
    ],
)
def test_further_impure_reductions_fail_in_the_second_build(impure, name):
    run = impure("more.py:problem", f"more.py:{name}", "--json")
    assert run.status == 1
    assert run.json["unstable"] > 0
    assert all(ALONE in found["reason"] for found in run.json["counterexamples"])


def test_a_right_reduction_whose_images_vary_passes_with_a_warning(impure):
    run = impure("more.py:problem", "more.py:numbers_its_labels", "--certify")
    assert run.status == 0
    assert "VERIFIED" in run.out
    assert f"WARNING: {ALONE}, for 40 of 40 sources. The smallest is (1, (), 0)" in run.out


def test_a_generator_that_is_used_up(impure):
    run = impure("state.py:read_once", "state.py:wrong_from_size_3", "--min-size", 2)
    assert run.status == 2
    assert "`instances(3)` differs between runs" in run.err


def one_label(n):
    return {"weights": {"a": 1}, "edges": [["a"]], "budget": 2}


def always_yes(instances):
    return Problem("p", instances, solve=lambda n: 0, is_witness=lambda n, witness: True)


def test_a_size_that_really_is_empty_passes_and_is_named():
    problem = always_yes(lambda n: [(n,)] * (n % 2))
    result = verify(source=problem, reduction=one_label, max_size=4, engine="dp", jobs=1)
    assert result.ok is True
    assert result.empty_sizes == [2, 4]
    assert result.rebuilt == 2
    assert result.unstable == 0
    assert result.scope.endswith("at the sizes 1 and 3")


@slow
def test_two_helper_modules_with_one_name(impure):
    run = impure("drafts/old/mine.py:problem", "drafts/new/mine.py:build")
    assert run.status == 2
    assert all(f"drafts/{draft}/gadgets.py" in run.err for draft in ("old", "new"))


def run_with_seed(seed):
    """Say which word `by_hash_order` takes first from its set."""
    command = [sys.executable, "-c", "print(*{'link', 'vertex'})"]
    return subprocess.check_output(command, env={"PYTHONHASHSEED": seed}, text=True).split()[0]


@slow
@pytest.mark.parametrize("seed", range(4))
def test_both_hash_seeds_are_checked_and_recorded(impure, monkeypatch, seed):
    monkeypatch.setenv("PYTHONHASHSEED", str(seed))
    run = impure("vc.py:problem", "state.py:by_hash_order", "--out", "out", "--json")
    assert json.loads(Path("out/sweep.json").read_text())["hash_seeds"] == [seed, seed + 2]
    seeds = [str(seed), str(seed + 2)]
    orders = {run_with_seed(one) for one in seeds}
    assert run.status == (orders != {"link"})
    assert (run.json["unstable"] > 0) == (len(orders) == 2)


def test_a_counterexample_that_does_not_recur_gets_no_replay(impure):
    run = impure("vc.py:problem", "state.py:mutable_default")
    assert run.status == 1
    assert "Replay:" not in run.out
    assert "not reproducible" in run.out
    assert "depends on earlier calls" in run.out


def test_assert_reduces_builds_twice():
    calls = []

    def build(n):
        return {**one_label(n), "budget": 2 if calls else 0}

    problem = Problem("p", lambda n: [], lambda n: calls.append(n) or 0, lambda n, witness: True)
    with pytest.raises(AssertionError, match="gave another image when it ran alone"):
        assert_reduces(problem, build, (1,), engine="dp")


def test_a_second_build_that_raises_or_hangs_is_not_a_pass():
    calls = []
    problem = Problem("p", lambda n: [(n,)], lambda n: calls.append(n) or 0, lambda n, w: True)
    options = {"source": problem, "max_size": 1, "engine": "dp"}
    with pytest.raises(InputError, match=r"when it ran alone.*IndexError"):
        verify(reduction=lambda n: one_label(calls[0]), **options)

    def hangs_alone(n):
        while not calls:
            pass
        return one_label(n)

    result = verify(reduction=hangs_alone, timeout=0.5, **options)
    assert result.ok is False
    assert result.yes == 0
    assert result.undecided == 1
    assert "in the second build" in result.undecided_sources[0].reason


@slow
def test_a_module_that_was_broken_on_disk_after_its_import(impure):
    run = run_script("""
        import pathlib, vc, ocp_verify
        file = pathlib.Path("vc.py")
        file.write_text(file.read_text().replace("budget=2 *", "budget=3 *"))
        result = ocp_verify.verify(source=vc.problem, reduction=vc.build, max_size=3, out="out")
        print(result.ok, result.counterexamples[0].reason)
    """)
    assert run.out.startswith("False `build` gave another image when it ran alone, loaded from")


@slow
def test_a_helper_that_is_edited_during_the_run(impure):
    Path("helper.py").write_text("WRONG_AT = 9\n")
    Path("edited.py").write_text(
        "import pathlib, helper, vc\n"
        "def build(n, links, k):\n"
        "    if n == 3:\n"
        "        pathlib.Path('helper.py').write_text('WRONG_AT = 8\\n')\n"
        "    return vc.build(n, links, k + (n == helper.WRONG_AT))\n"
    )
    run = impure("vc.py:problem", "edited.py:build")
    assert run.status == 2
    assert "changed during the run" in run.err


@slow
def test_a_file_offset_that_forks_share_gives_no_reproducible_counterexample(impure):
    run = run_script("""
        import os, pathlib, time, vc, ocp_verify
        pathlib.Path("digits").write_text("0123456789" * 100)
        digits = os.open("digits", os.O_RDONLY)

        def build(n, links, k):
            os.lseek(digits, k, os.SEEK_SET)
            time.sleep(0.01)
            return vc.build(n, links, int(os.read(digits, 1)))

        result = ocp_verify.verify(source=vc.problem, reduction=build, max_size=3, jobs=2)
        print(result.failed > 0, result.explained[0].recurs)
    """)
    assert run.out == "True False\n"


@slow
def test_the_callers_random_seed_and_z3_settings(impure):
    run = run_script("""
        import random, z3, vc, ocp_verify
        random.seed(1)
        z3.set_param("proof", True)

        def some(n):
            return random.sample(list(vc.instances(n)), 2)

        problem = ocp_verify.Problem("vc", some, vc.solve, vc.is_witness)
        print(ocp_verify.verify(source=problem, reduction=vc.build, max_size=3, raw=True).ok)
    """)
    assert run.out == "True\n"


@slow
def test_the_paper_needs_no_second_build():
    assert apart("verify", "--max-m", 1, "--json").json["rebuilt"] == 0


def test_rows_come_back_in_reverse_order_from_the_disk_too(monkeypatch):
    monkeypatch.setattr(spool, "_OUTCOMES_IN_MEMORY", 3)
    with closing(spool.Spool()) as stack:
        for number in range(8):
            stack.append(Outcome((1,), str(number), "yes"))
        assert "".join(row.key for row in reversed(stack)) == "76543210"
