"""A first line that may be a header, a count or all the elements is never data in silence."""

import pytest
from conftest import DATA

SETS = DATA / "sets"
REDUCE = ["reduce", "--source", "set-cover", "--k", 1, "--from"]


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("universe-first", "the list of all elements"),
        ("items-first", "the list of all elements"),
        ("counts-first", "a line of counts"),
        ("counts-from-zero", "a line of counts"),
        ("counts-on-two-lines", "a line of counts"),
    ],
)
def test_a_doubtful_first_line_gets_a_warning(cli, name, meaning):
    run = cli(*REDUCE, SETS / f"{name}.txt")
    assert run.status == 0
    assert f"line 1 is taken as a set; if it is {meaning}, begin it with #" in run.err


@pytest.mark.parametrize(
    "text", ["[[1, 2, 3], [1, 2], [3]]", '[["a"], ["b"], ["c"]]', "1 2 4\n3 4\n5 6 7\n"]
)
def test_json_and_ordinary_sets_are_not_doubted(cli, text):
    run = cli(*REDUCE, "-", stdin=text.encode())
    assert run.status == 0
    assert "warning" not in run.err


def test_a_comment_that_looks_like_a_separator(cli):
    run = cli(*REDUCE, SETS / "bar-comment.txt")
    assert run.status == 2
    assert "line 1" in run.err
    noted = cli(*REDUCE, "-", stdin=b"a b c | the first\nc d\ne f\n")
    assert 'line 1: the "|" here may separate names' in noted.err


@pytest.mark.parametrize("name", ["no-spaces", "one-line"])
def test_named_sets_without_spaces(cli, name):
    run = cli(*REDUCE, SETS / f"{name}.txt")
    assert "read 2 sets over 6 elements" in run.err
    assert "warning" not in run.err


def test_a_named_set_of_one_element_is_no_title(cli):
    assert "read 2 sets over 3 elements" in cli(*REDUCE, "-", stdin=b"A={1}\nB={2,3}\n").err
