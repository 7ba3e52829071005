import json
import re
import sys

import pytest
from conftest import CASES, DATA, TEST_A, TEST_B

from ocp_verify import load, reduce
from ocp_verify.cli import app
from ocp_verify.report.tables import prose, table


@pytest.mark.parametrize("command", [[], *([c.callback.__name__] for c in app.registered_commands)])
def test_every_help_page_has_an_example_and_fits_80_columns(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    run = cli(*command, "--help")
    assert run.status == 0
    assert max(map(len, run.out.splitlines())) <= 80
    assert not re.search(r"\b(str|int|None|True|PATH|TEXT)\b|\w-\n", run.out)
    assert " ".join(["ocp-verify", *command]) in run.out.split("Example")[1]


def test_a_pipe_gets_whole_lines_whatever_the_width(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    assert len(cli("decide", CASES / "smallest-uncoverable.json").out.splitlines()) == 1
    assert len(cli("solve", TEST_A, TEST_B, "--compare").out.splitlines()) == 6


def test_a_terminal_gets_lines_that_wrap_between_words(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert prose("well-known " * 4) == "well-known well-known well-known\nwell-known"
    row = ("a_folder/with_a_long_name/and_a_file.nmr", "one, two-three, four, five", 1234567)
    text = table(("file", "labels", "cost"), [row], "<<>")
    assert [line.split() for line in text.splitlines()[2:]] == [
        ["a_folder/with_a_", "one,", "two-three,", "1234567"],
        ["long_name/and_a_", "four,", "five"],
        ["file.nmr"],
    ]


def test_decide(cli):
    yes, no = cli("decide", TEST_B, "--json"), cli("decide", TEST_B, "--budget", "2^8+35", "--json")
    assert yes.status == 0
    assert yes.json["answer"] == "yes"
    assert yes.json["cost"] == "292"
    assert no.status == 0
    assert no.json["answer"] == "no"
    assert no.json["order"] is None
    assert '"alpha_1" is in no edge' in cli("decide", CASES / "smallest-uncoverable.json").out


def test_competition_lines_and_statuses(cli):
    optimum = cli("solve", TEST_B, "--competition")
    *_, last_cost, status, order = optimum.out.splitlines()
    assert optimum.status == 30
    assert last_cost == "o 292"
    assert status == "s OPTIMUM FOUND"
    assert order == "v E4 E3 E2 E1"
    assert cli("decide", TEST_B, "--competition").status == 10
    no = cli("decide", TEST_B, "--competition", "--budget", 291)
    assert no.status == 20
    assert no.out == "s UNSATISFIABLE\n"


def test_solve_goes_on_past_a_bad_file(cli):
    run = cli("solve", TEST_A, "missing.json", TEST_B, "--json")
    assert [json.loads(line)["cost"] for line in run.out.splitlines()] == ["592", "292"]
    assert run.status == 2
    assert "missing.json: cannot read the file" in run.err


def test_solve_shows_steps(cli):
    rows = [line.split() for line in cli("solve", TEST_B).out.splitlines()]
    assert ["step", "edge", "newly", "covered", "weight", "cost"] in rows
    assert ["2", "E3", "s3", "8", "256"] in rows


def test_huge_costs_are_sums_of_powers(cli):
    run = cli("solve", CASES / "past-20000-bits.json", "--json")
    assert run.json["cost"] == "2^20001+2^20000+2^7"


def test_an_optimum_beyond_the_limit_is_refused(cli):
    run = cli("solve", "-", stdin=b'{"weights": {"a": 1000000}, "edges": {"E": ["a"]}}')
    assert run.status == 3
    assert "2^1000000 or more" in run.out


@pytest.mark.parametrize(
    ("order", "status", "cost"),
    [
        ("E4,E3,E2,E1", 0, "292"),
        ("E4, E3 E2,E1,E1", 0, "292"),
        ('["E4", "E3", "E2", "E1"]', 0, "292"),
        ("4 3 2 1", 0, "292"),
        ("[4, 3, 2, 1]", 0, "292"),
        ("o 336\no 292\ns OPTIMUM FOUND\nv 4 3\nv 2 1 0", 0, "292"),
        ("o 290\ns OPTIMUM FOUND\nv E4 E3 E2 E1", 1, "292"),
        ('{"cost": 290, "order": ["E4", "E3", "E2", "E1"]}', 1, "292"),
        ("E4,E1,E2", 1, "336"),
        ("E2,E1", 1, "16400"),
        ("E4", 1, None),
        ("E7", 1, None),
        ("", 1, None),
    ],
)
def test_check(cli, order, status, cost):
    run = cli("check", TEST_B, "--order", order, "--json")
    assert run.status == status
    assert run.json["ok"] == (status == 0)
    assert run.json["cost"] == cost


@pytest.mark.parametrize("style", ["--json", "--competition"])
def test_check_reads_what_solve_prints(cli, style):
    for file, cost in ((TEST_A, "592"), (DATA / "odd-names.json", "8")):
        solved = cli("solve", file, style).out.encode()
        assert cli("check", file, "--order-file", "-", "--json", stdin=solved).json["cost"] == cost


def test_check_counts_every_row_of_a_distance_file(cli):
    assert cli("check", CASES / "helix.nmr", "--order", "1 2 6 3 5 4", "--json").json["ok"]


def test_compare_says_why_a_figure_is_missing(cli):
    beyond = b'{"weights": {"a": 1000000}, "edges": {"E": ["a"]}}'
    assert (
        "-: optimum: the optimum is 2^1000000" in cli("solve", "-", "--compare", stdin=beyond).out
    )
    assert "-: greedy: greedy costs 2^1000000" in cli("solve", "-", "--csv", stdin=beyond).err


def test_names_stay_text(cli):
    name = "\x1b[2J[bold]x\ns UNSATISFIABLE"
    data = json.dumps({"weights": {name: 1}, "edges": {name: [name]}}).encode()
    for style in ([], ["--competition"]):
        out = cli("solve", "-", *style, stdin=data).out
        assert "[bold]x" in out
        assert "\x1b" not in out
        assert "\ns UNSAT" not in out


def test_items_too_long_to_print_meet_the_limit_on_costs(cli):
    run = cli("reduce", *["9" * 5000] * 3)
    assert run.status == 3
    assert "lower B or t" in run.err


def test_reduce_matches_the_library(cli, tmp_path):
    assert cli("reduce", 4, 5, 6, "-o", tmp_path / "phi.json").status == 0
    assert load(tmp_path / "phi.json") == reduce([4, 5, 6])
    assert cli("reduce", "1,1,1", "-t", 3).json["budget"] == 2**7 + 2**6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["reduce", 1, 2, 3], "between B/4 and B/2"),
        (["reduce", -1, 2, 3], "item 1 is -1"),
        (["reduce", "x", 2, 3], 'item 1 is "x"'),
        (["reduce", 1, 1, 1, "-t", 0], "t is 0"),
        (["reduce", 1, 1, 1, "-o", "/no/such/folder/x"], "cannot write"),
        (["decide", TEST_B, "--engine", "stm"], "not an engine"),
        (["decide", TEST_B, "--timeout", "nan"], "positive number"),
        (["decide", TEST_B, "--json", "--competition"], "choose one"),
        (["check", TEST_B], "--order"),
        (["check", TEST_B, "--order", "s UNSATISFIABLE"], "gives no order"),
        (["verify", "--max-b", 2], "the range is empty"),
        (["verify", "--max-m", 0], "the range is empty"),
        (["verify", "--engine", ""], "not an engine"),
        (["verify", "--jobs", 0], "at least 1"),
    ],
)
def test_bad_usage(cli, arguments, cause):
    run = cli(*arguments)
    assert run.status == 2
    assert cause in run.err
