"""A first line that may be a header, a count or all the elements is never data in silence."""

import pytest
from conftest import DATA

from ocp_verify import SetCover, reduce

SETS = DATA / "sets"
REDUCE = ["reduce", "--source", "set-cover", "--k", 1, "--from"]


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("universe-first", "the list of all elements"),
        ("items-first", "the list of all elements"),
        ("counts-first", "a line of counts"),
        ("counts-from-zero", "a line of counts"),
    ],
)
def test_a_doubtful_first_line_gets_a_warning(cli, name, meaning):
    run = cli(*REDUCE, SETS / f"{name}.txt")
    assert run.status == 0
    assert f"line 1 is taken as a set; if it is {meaning}, give --header 1" in run.err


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


def image(cli, name, *options):
    run = cli("reduce", "--source", "set-cover", "--k", 2, "--from", SETS / name, *options)
    return run.out and run.json, run.err


def cover(*sets):
    return reduce(SetCover(sets, 2)).to_dict()


@pytest.mark.parametrize(
    ("name", "sets"),
    [
        ("digit-name.csv", [(0, 1, 2, 3), (1, 4), (2, 3), (0, 3)]),
        ("names-and-numbers.csv", [(0, 1), (2, 3), (0, 3)]),
        ("named.hg", [(0, 1), (1, 2), (2, 3)]),
    ],
)
def test_names_with_digits_are_no_titles(cli, name, sets):
    found, said = image(cli, name)
    assert found == cover(*sets)
    assert "by name" in said
    assert "warning" not in said


@pytest.mark.parametrize("text", ["S1,1,2\nS2,2,3\n", "p edge 3 2\ne 1 2\ne 2 3\n"])
def test_words_that_may_only_label_rows_of_numbers_are_refused(cli, text):
    assert cli(*REDUCE, "-", stdin=text.encode()).status == 2


def test_two_lines_of_counts(cli):
    _, said = image(cli, "two-counts.txt")
    assert said.count("warning") == 1
    assert "lines 1 and 2 are taken as sets; if they are counts, give --header 2" in said
    found, said = image(cli, "two-counts.txt", "--header", 2)
    assert found == cover((0, 1), (2, 3), (3,), (0, 2), (1,))
    assert "warning" not in said
    found, said = image(cli, "two-counts-refused.txt")
    assert not found
    assert "--header 2" in said


def test_a_third_count_may_announce_weights(cli):
    assert "may announce weights" in image(cli, "weighted.hgr")[1]


@pytest.mark.parametrize(
    ("text", "header", "sets"),
    [
        ("2 3\n1 2\n3\n", 0, [(1, 2), (0, 1), (2,)]),
        ('Made in 2024, "draft\n\n1 2\n3\n', 2, [(0, 1), (2,)]),
        ("a title\n[[1, 2], [3]]", 1, [(0, 1), (2,)]),
        (",0,1\n0,1,2\n1,3,\n", 1, [(0, 1), (2,)]),
        ("made by hand\ne1(1,2),\ne2(3).\n", 1, [(0, 1), (2,)]),
        ("id,a\nb,c\n", 0, [(0, 1), (2, 3)]),
    ],
)
def test_a_stated_header_is_exact_and_gets_no_warning(cli, tmp_path, text, header, sets):
    (tmp_path / "sets").write_text(text)
    found, said = image(cli, tmp_path / "sets", "--header", header)
    assert found == cover(*sets)
    assert "warning" not in said


def test_a_header_needs_a_file_and_a_count(cli):
    assert "--header is for --from" in cli("reduce", 4, 5, 6, "--header", 1).err
    assert "at least 0" in image(cli, "two-counts.txt", "--header", -1)[1]
    assert "no set" in image(cli, "two-counts.txt", "--header", 99)[1]
