"""A program written against any earlier release must run unchanged."""

import pickle
import subprocess
import sys
from dataclasses import asdict, replace

import pytest
from conftest import CASES, ROOT, TEST_B

from ocp_verify import (
    Decision,
    InputError,
    Instance,
    LimitError,
    Solution,
    SweepResult,
    ThreePartition,
    decide,
    load,
    reduce,
    solve,
    verify,
)
from ocp_verify.testing import assert_solves, greedy_traps, instances, interval_instances, weights


def test_the_names_arguments_and_fields_of_the_first_release(tmp_path):
    instance = load(TEST_B, encoding=None)
    assert solve(instance, engine="sat", raw=True, timeout=60, certificate=None) == Solution(
        "optimal", 292, 292, ("E4", "E3", "E2", "E1")
    )
    assert decide(instance, budget="2^8+35", engine="smt") == Decision("no")
    mine = Instance({"a": 5, "b": 5}, {"E": ["a", "b"], "F": ["b"]}, required=["a"], name="mine")
    assert solve(mine.with_budget(None)).order == ("F", "E")
    source = ThreePartition([4, 4, 4, 4, 5, 6, 6, 6, 6], b=15)
    assert source.m == 3
    assert source.partition() is None
    assert repr(source)[:21] == "ThreePartition(items="
    assert decide(reduce(source=source, t=2)).answer == "no"
    with pytest.raises(InputError):
        reduce([1, 2, 3])
    assert issubclass(LimitError, RuntimeError)
    assert all(map(callable, (assert_solves, greedy_traps, instances, interval_instances, weights)))

    seen = []
    options = {"max_m": 1, "max_b": 6, "engine": ["sat"], "jobs": 1, "progress": seen.append}
    result = verify(**options, reduction="budget-minus-1", lemmas=False, out=tmp_path)
    first = result.counterexamples[0]
    assert isinstance(result, SweepResult)
    assert result.max_m == 1
    assert result.max_b == 6
    assert result.by_m[1].failed == 2
    assert seen[-1].instances == 2
    assert first.m == 1
    assert first.b == 3
    assert first.items == (1, 1, 1)
    assert first.broken == "completeness"
    assert pickle.loads(pickle.dumps(result)) == result
    late = verify(**options, reduction="paper", timeout=1e-9).undecided_sources[0]
    for one in (first, late):
        assert [asdict(one)[name] for name in ("m", "b", "items")] == [1, 3, (1, 1, 1)]
    assert late.items == (1, 1, 1)
    assert asdict(result)["max_b"] == 6
    assert replace(result, max_m=2, max_b=7).bounds == (2, 7)


def test_a_program_written_against_the_release_cab33cc(tmp_path):
    """It uses each public function of that release, with the arguments that it had."""
    program = ROOT / "tests" / "data" / "program_for_cab33cc.py"
    done = subprocess.run([sys.executable, program, CASES], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert done.stdout.decode().endswith("all as released\n")


def test_the_version_is_above_that_of_every_release_that_cannot_read_our_formats(cli):
    version = cli("--version").out.split()[-1]
    assert tuple(map(int, version.split("."))) > (0, 5, 0)
