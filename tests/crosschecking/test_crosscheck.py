import shlex
import sys
from fractions import Fraction
from itertools import islice
from pathlib import Path
from random import Random

import psutil
import pytest
from conftest import CASES, ROOT, TEST_B
from oracle import optimum
from processes import is_gone, wait_for

from ocp_verify import Solution, load
from ocp_verify.crosschecking import cases, families, shrink
from ocp_verify.formats.solver_output import Patterns, Said, UnreadableError, read_output

AUTHORS = ["--cost-pattern", r"costBB[ .]+(\d+)", "--order-pattern", r"orderBB[ .]+([\d ]+)"]


def planted(fault):
    script = ROOT / "tests" / "planted_solver.py"
    return ["--solver", shlex.join([sys.executable, "-IS", str(script), fault]) + " {}"]


@pytest.fixture
def crosscheck(cli, tmp_path):
    def run(fault, *options):
        return cli(
            "crosscheck", *planted(fault), "--count", 42, "--out", tmp_path, "--json", *options
        )

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "options"),
    [
        ("honest", []),
        ("honest", ["--format", "nmr"]),
        ("authors", ["--format", "nmr", *AUTHORS]),
        ("decider", ["--decide"]),
    ],
)
def test_an_honest_solver_passes(crosscheck, fault, options):
    run = crosscheck(fault, *options)
    assert run.status == 0
    assert run.json["right"] == 42
    assert run.json["faults"] == []


@pytest.mark.parametrize(
    ("fault", "kind", "options"),
    [
        ("greedy", "false_optimality", []),
        ("greedy", "false_optimality", ["--format", "nmr"]),
        ("modest", "suboptimal", []),
        ("cap", "cost_mismatch", []),
        ("cap-only", "below_optimum", []),
        ("wrap", "cost_mismatch", []),
        ("float", "cost_mismatch", []),
        ("empty-is-one", "cost_mismatch", []),
        ("all-required", "false_optimality", []),
        ("short", "invalid_covering", []),
        ("pessimist", "wrong_answer", []),
        ("strict", "wrong_answer", ["--decide"]),
        ("crash", "crash", []),
        ("mumble", "unreadable_output", []),
        ("flood", "unreadable_output", ["--max-output", 1, "--family", "traps", "--count", 1]),
        ("hog", "crash", ["--memory", 100, "--family", "traps", "--count", 1]),
    ],
)
@pytest.mark.slow
def test_planted_faults_are_caught_shrunk_and_replayed(
    cli, crosscheck, tmp_path, fault, kind, options
):
    run = crosscheck(fault, *options)
    [found] = run.json["faults"]
    assert run.status == 1
    assert run.json["ok"] is False
    assert found["kind"] == kind
    assert len(load(found["file"]).edges) <= min(4, len(load(found["original"]).edges))
    assert {"shrunk.stdout", "shrunk.answer", "replay.sh"} <= {
        p.name for p in (tmp_path / kind).iterdir()
    }
    again = cli(*shlex.split(found["replay"])[1:], "--json", "--out", tmp_path / "again")
    assert [fault["kind"] for fault in again.json["faults"]] == [kind]


@pytest.mark.slow
def test_shrinking_reaches_the_cap_and_keeps_intervals(crosscheck):
    shrunk = load(crosscheck("cap", "--family", "boundary", "--count", 4).json["faults"][0]["file"])
    assert list(shrunk.weights.values()) == [30]
    assert load(crosscheck("greedy", "--family", "traps").json["faults"][0]["file"]).graph.intervals


@pytest.mark.slow
def test_a_hang_ends_its_whole_process_group(crosscheck, tmp_path, monkeypatch):
    monkeypatch.setenv("PLANTED_PIDS", str(tmp_path / "pids"))
    monkeypatch.setattr(shrink, "EFFORT", 100)
    run = crosscheck("hang", "--timeout", 0.5, "--family", "traps")
    assert run.json["faults"][0]["minimal"] is False
    assert [f["kind"] for f in run.json["faults"]] == ["timeout"]
    assert run.json["stopped_early"] is True
    pids = [int(pid) for pid in (tmp_path / "pids").read_text().split()]
    assert len(pids) >= 2
    wait_for(lambda: all(is_gone(psutil.Process(p)) for p in pids if psutil.pid_exists(p)), 10)


@pytest.mark.slow
def test_a_heuristic_passes_with_its_gaps(crosscheck):
    run = crosscheck("modest", "--heuristic")
    assert run.status == 0
    assert run.json["gaps"]["suboptimal"] >= 6
    assert float(run.json["gaps"]["worst_ratio"]) > 1


def test_nothing_judged_is_no_pass(crosscheck, monkeypatch):
    assert crosscheck("shy", TEST_B).status == 3
    costs = iter([292, 293])
    monkeypatch.setattr(cases, "run_solve", lambda *_, **__: Solution("optimal", next(costs)))
    run = crosscheck("honest", TEST_B)
    assert run.status == 3
    assert "engines disagree" in run.json["unjudged"][0]


@pytest.mark.slow
def test_the_same_seed_gives_the_same_faults(crosscheck):
    def result(*options):
        run = crosscheck("greedy", "--count", 14, *options)
        return run.json, Path(run.json["faults"][0]["original"]).read_text()

    assert (
        result("--seed", 0, "--jobs", 1) == result("--seed", 0, "--jobs", 3) != result("--seed", 1)
    )


def test_a_users_file_is_copied_and_rows_count_from_one(crosscheck, tmp_path):
    folder = tmp_path / "mine; $(not a command)"
    folder.mkdir()
    (folder / "a.nmr").write_text((CASES / "helix.nmr").read_text())
    assert crosscheck("authors", *AUTHORS, folder / "a.nmr").status == 0
    assert [path.name for path in folder.iterdir()] == ["a.nmr"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--solver", "no-such-solver {}"], "cannot start"),
        (["--solver", "true"], "put {} where"),
        (["--solver", "'true {}"], "quotation"),
        (["--count", 0], "at least 1"),
        (["--family", "trap"], 'did you mean "traps"'),
        (["--cost-pattern", "x"], "one group"),
        (["--format", "nmr", "--family", "reduced"], "no case"),
        (["--format", "nmr", CASES / "smallest-yes.json"], "cannot be written as a .nmr file"),
    ],
)
def test_bad_usage(crosscheck, options, cause):
    run = crosscheck("honest", *options)
    assert run.status == 2
    assert cause in run.err


@pytest.mark.parametrize("family", ["exact-cover", "set-cover"])
def test_the_images_of_set_families_trap_greedy(crosscheck, family):
    run = crosscheck("modest", "--heuristic", "--family", family, "--max-edges", 14, "--count", 12)
    assert run.status == 0
    assert run.json["right"] == 12
    assert run.json["gaps"]["suboptimal"] > 0


def test_boundary_costs_lie_on_both_sides():
    costs = [optimum(instance) for instance in islice(families.boundary(Random(0), 8), 20)]
    for bits in (31, 53, 63, 64):
        assert any(2 ** (bits - 1) < cost < 2**bits for cost in costs)
        assert any(2**bits < cost < 2**bits + 100 for cost in costs)


@pytest.mark.parametrize(
    ("output", "said"),
    [
        ('log\n{"status": "optimal",\n "cost": "2^4+1"}\nbye', Said("optimal", 17)),
        (
            '{"status": "optimal", "cost": 1.5e3, "order": [2, 1]}',
            Said("optimal", 1500, ("b c", "a")),
        ),
        (
            'o 9\r\no 0.5\r\ns OPTIMUM FOUND\r\nv a\r\nv "b c" 0',
            Said("optimal", Fraction(1, 2), ("a", "b c")),
        ),
        ("s OPTIMUM FOUND\no 0\nv", Said("optimal", 0, ())),
        ('{"answer": "no", "cost": null}', Said("no")),
    ],
)
def test_reading_answers(output, said):
    assert read_output(output, Patterns(), ["a", "b c"], ["a", "b c"]) == said


@pytest.mark.parametrize(
    "output",
    [
        "",
        "s SATISFIABLE\ns UNSATISFIABLE",
        '{"status": "fine"}',
        '{"status": "optimal", "cost": Infinity}',
        '{"status": "optimal", "cost": 1e999999999}',
        '{"status": "optimal", "cost": true}',
        '{"status": "optimal", "order": true}',
    ],
)
def test_unreadable_answers(output):
    with pytest.raises(UnreadableError):
        read_output(output, Patterns(), ["a"], ["a"])
