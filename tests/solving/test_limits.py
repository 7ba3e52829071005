import resource

import pytest
import samples
from conftest import apart
from processes import HARD

from ocp_verify import decide, reduce, save, solve
from ocp_verify.certificates import attach
from ocp_verify.formats.instance_json import dumps
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import simplify
from ocp_verify.workers import Ended


@pytest.mark.parametrize("engine", ["sat", "smt"])
def test_a_time_out_is_unknown(engine):
    decision = decide(HARD, engine=engine, raw=True, timeout=0.3)
    assert decision.answer == "unknown"
    assert decision.reason == "the time limit of 0.3 s passed"


@pytest.mark.slow
def test_a_time_out_keeps_the_best_covering_so_far():
    solution = solve(HARD, engine="sat", raw=True, timeout=2)
    assert solution.status == "feasible"
    assert solution.lower_bound < solution.cost


def test_a_time_out_in_the_proof_reports_the_limit_that_was_given(tmp_path, monkeypatch):
    monkeypatch.setattr(attach, "call_apart", lambda *_, **__: Ended(None, "0.9 s", timed_out=True))
    decision = decide(reduce([1] * 3), timeout=77, certificate=tmp_path)
    assert decision.reason == "no certificate was written: the time limit of 77 s passed"


def test_exit_statuses_of_a_time_out(cli):
    arguments = ["decide", "-", "--raw", "--engine", "sat", "--timeout", 0.1]
    assert cli(*arguments, stdin=dumps(HARD).encode()).status == 3
    run = cli(*arguments, "--competition", stdin=dumps(HARD).encode())
    assert run.status == 0
    assert run.out.splitlines()[-1] == "s UNKNOWN"


@pytest.mark.slow
def test_many_parts_take_little_memory_each(tmp_path):
    save(samples.triangles(10_000), tmp_path / "triangles.json")
    limits = [(resource.RLIMIT_AS, 600 << 20)]
    assert (
        apart("solve", tmp_path / "triangles.json", "--json", limits=limits).json["cost"]
        == "200000"
    )


def test_no_part_keeps_the_limit_on_costs_as_its_own_number():
    search = Search(simplify(samples.triangles(3).graph), "auto", raw=False)
    list(search.minimise())
    assert [part.ceiling for part in search.parts] == [20, 20, 20]
