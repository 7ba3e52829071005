"""Judging an answer: solvers that must not pass, and some that must."""

import json
import shlex
import sys

import pytest
from conftest import COMMAND, DATA, ROOT, TEST_A, TEST_B

OURS = shlex.join([*COMMAND, "solve", "--competition"]) + " {}"
PLANTED = shlex.join([sys.executable, "-IS", str(ROOT / "tests" / "planted_solver.py")])
GREEDY = {"cost": 336, "order": ["E4", "E1", "E2"]}
BEST = {"status": "optimal", "cost": 292, "order": ["E4", "E3", "E2", "E1"]}


@pytest.fixture
def crosscheck(cli, tmp_path):
    def run(solver, *options):
        return cli("crosscheck", "--solver", solver, "--out", tmp_path / "out", "--json", *options)

    return run


@pytest.fixture
def saying(tmp_path):
    """A solver that prints the same whatever it is asked."""

    def command(answer):
        (tmp_path / "said").write_text(answer if isinstance(answer, str) else json.dumps(answer))
        return shlex.join(["sh", "-c", 'cat "$0"', str(tmp_path / "said")]) + " {}"

    return command


def test_any_unknown_is_no_pass_unless_allowed(crosscheck):
    solver = f"{PLANTED} knows-292 {{}}"
    assert crosscheck(solver, TEST_A, TEST_B).status == 3
    allowed = crosscheck(solver, TEST_A, TEST_B, "--allow-unknown")
    assert allowed.status == 0
    assert allowed.json["right"] == 1
    assert allowed.json["declined"] == 1
    assert crosscheck(solver, TEST_A, "--allow-unknown").status == 3


@pytest.mark.parametrize(
    ("answer", "options", "status"),
    [
        ({"answer": "yes", **GREEDY}, ["--decide"], 1),
        ({"answer": "yes", **GREEDY}, [], 1),
        ("s SATISFIABLE\nv E4 E1 E2", ["--decide"], 1),
        ({"status": "feasible", **GREEDY}, ["--decide"], 3),
        ({"status": "feasible", "cost": 1e300}, [], 3),
        ({"status": "feasible", **GREEDY, "lower_bound": 300}, [], 1),
        ("s SATISFIABLE\nv E4 E1 E2", [], 0),
        ({"status": "feasible", "cost": 292}, [], 0),
    ],
)
def test_what_heuristic_excuses(crosscheck, saying, answer, options, status):
    assert crosscheck(saying(answer), "--heuristic", *options, TEST_B).status == status


@pytest.mark.parametrize("cut", [0, 2], ids=["whole", "cut short"])
def test_a_nested_object_is_not_the_answer(crosscheck, saying, cut):
    nested = json.dumps({"status": "optimal", **GREEDY, "runs": [BEST]}, indent=2)
    assert crosscheck(saying(nested[: len(nested) - cut]), TEST_B).status == 1


def test_the_top_level_object_is_the_answer(crosscheck, saying):
    nested = json.dumps({**BEST, "runs": [{"status": "optimal", **GREEDY}]}, indent=2)
    assert crosscheck(saying(f"[log] start\n{nested}\nbye"), TEST_B).status == 0


def test_a_solver_that_dies_after_its_status_line_has_crashed(crosscheck):
    run = crosscheck("sh -c 'echo s SATISFIABLE; kill -9 $$' {}", "--format", "dimacs", TEST_B)
    assert [fault["kind"] for fault in run.json["faults"]] == ["crash"]


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16", "cp037"])
@pytest.mark.slow
def test_our_competition_lines_read_back(crosscheck, monkeypatch, tmp_path, encoding):
    names = ["", "0", "a b", "a;b", "[x]", "'q'", "\\", '"', "\u2028", "\ud800", "2", "1"]
    data = {"weights": dict.fromkeys(names, 1), "edges": {name: [name] for name in names}}
    (tmp_path / "odder.json").write_text(json.dumps(data))
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    run = crosscheck(OURS, DATA / "odd-names.json", tmp_path / "odder.json", "--timeout", 60)
    assert run.status == 0
    assert run.json["right"] == 2


@pytest.mark.slow
def test_the_documented_command_for_the_authors_program(crosscheck, tmp_path):
    page = (ROOT / "docs" / "crosscheck.md").read_text()
    [words] = [shlex.split(line) for line in page.splitlines() if "./bb" in line]
    flags = words[3].removeprefix("./bb").replace("-fnmr {}", "")
    kinds = []
    for row in ("1 32", "1 34", "1 36"):
        (tmp_path / "row.nmr").write_text(row)
        run = crosscheck(f"{PLANTED} overflow {{}} {flags}", *words[4:], tmp_path / "row.nmr")
        kinds += [(fault["kind"], fault["edges"]) for fault in run.json["faults"]]
    assert kinds == [("cost_mismatch", 1)] * 2


@pytest.mark.parametrize(
    ("format", "output", "result"),
    [
        ("dimacs", "SAT\n-1 -2 -3 -4 0\n", "invalid_model"),
        ("dimacs", "sat\n1 -2\n", "invalid_model"),
        ("dimacs", "SAT\n1 2 3 -4 0\n", "models_checked"),
        ("dimacs", "s SATISFIABLE\nv 1\nv 2 3 -4 0\nc 1 2 3", "models_checked"),
        ("dimacs", "SAT\nx1=0 x2=0\n", "unjudged"),
        ("dimacs", "3 restarts\nSAT\nc 1 2 3\ntime: 0.1 s", "nothing_to_check"),
        ("smtlib", "sat\n(= used_0 false)\n(= used_1 false)\n(= used_2 false)\n", "invalid_model"),
        ("smtlib", "sat\n(= used_0 true)\n(= owner_0 0b00)\n", "models_checked"),
        ("smtlib", "sat\n(= used_0 true)\nused_1 -> false\n", "unjudged"),
        ("smtlib", "sat\n(a true) (b false) (c true)\n", "unjudged"),
        ("smtlib", "sat\n", "nothing_to_check"),
        ("json", '{"answer": "yes", "order": [1]}', "orders_costed"),
        ("json", '{"answer": "yes"}', "nothing_to_check"),
    ],
)
def test_a_model_is_checked_or_reported_and_the_pass_is_accounted_for(
    crosscheck, saying, tmp_path, format, output, result
):
    edges = [["a"]] * (3 if format == "smtlib" else 1)  # with three, it declares a bit-vector
    instance = {"weights": {"a": 1}, "edges": edges, "budget": 2}
    (tmp_path / "one.json").write_text(json.dumps(instance))
    run = crosscheck(saying(output), "--format", format, tmp_path / "one.json")
    keys = ("orders_costed", "models_checked", "nothing_to_check", "unjudged")
    found = [key for key in keys if run.json[key]] + [f["kind"] for f in run.json["faults"]]
    assert found == [result]
    assert run.status == {"invalid_model": 1, "unjudged": 3}.get(result, 0)


def test_the_text_accounts_for_the_pass(cli, saying):
    said = cli("crosscheck", "--solver", saying(BEST), TEST_B).out
    assert "1 order costed, 0 models checked, 0 right answers with only an answer" in said
