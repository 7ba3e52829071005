"""`reduce --from`."""

import pytest
from conftest import CASES, DATA

from ocp_verify import ExactCover, SetCover, reduce

COVER = ["reduce", "--source", "set-cover", "--k", 2, "--from", "-"]


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 2\n3\n",
        "1 2\r\n2 3\r\n\r\n4  # the last\r\n",
        "first;second\n1;2\n2.0;3\n4;\n",
        '"1","2"\n"2","3"\n"4",""\n',
        "{1, 2} {2, 3} {4}",
        "[[1, 2],\n [2, 3],\n [4]]",
        "ant bee\nbee cow\ndog\n",
        "red ant, bee\nbee, cow\ndog\n",
        "[(1, 2), (2, 3), (4,)]",
        "{{1, 2},\n {2,\n 3}, {4}}",
        "sets = [\n  {1, 2},\n  {2, 3},\n  {4},\n]",
        "[1 2]\n[2 3]\n[4]",
        "[['a', 'b'], ['b', 'c'], ['d']]",
        '[["a, b", "c"], ["c", "[d]"], ["e"]]',
        "1: 1 2\n2: 2 3\n3: 4",
        "1\t2\n2 3\n4\t\n",
        '"red ant" bee\nbee "cow #1"\nC#\n',
        "x:1 x:2\nx:2 x:3\nx:4",
        "1;2\n2,3\n4",
        "1, 2\n2\t3\n4",
        '"1,2"\n"2,3"\n4',
        '"red ant, bee"\n"bee, cow"\n"dog"',
        "C#, F#\nF#, Go\nAda",
        "C#, F# # the first\nF#, G# // the second\nAda",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sets_from_0_from_1_or_named(cli, text, encoding):
    wanted = reduce(SetCover([(0, 1), (1, 2), (3,)], 2)).to_dict()
    assert cli(*COVER, stdin=text.encode(encoding)).json == wanted


def test_items_and_triples(cli):
    items = cli("reduce", "--from", "-", stdin=b"items\n4, 5, 6\n5\n5 5\n")
    assert items.json == reduce([4, 5, 6, 5, 5, 5]).to_dict()
    assert ("taken as a title" in items.err) == 1
    triples = cli("reduce", "--source", "exact-cover", "--from", "-", stdin=b"1 2 3\n4 5 6")
    assert triples.json == reduce(ExactCover([(0, 1, 2), (3, 4, 5)])).to_dict()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n2 x\n", 'line 2: "x" is not a non-neg'),
        ("1 2\n2 -3\n", "line 2: -3"),
        ("1 2\n#N/A\n", "line 2"),
        ("1.5 2\n", "line 1"),
        ("a b\nb b\n", "line 2: this set repeats"),
        ("1 2\n4\n", "element 3 is in no set"),
        ("# nothing\n", "no set"),
        ("[[1, 2], [2, 3]", "line 1: nothing closes this ["),
        ("{1, 2}\n{2, 3]", "line 2: nothing opens this ]"),
        ("{1, 2}\n2 3", 'line 2: "2 3" is outside every set'),
        ("a b\n{b, c}", "line 2"),
        ("```\na b\n```", "line 1: ``` is a Markdown"),
        ("{{{1}}}", "a set cannot hold another"),
        ("[[1, 2], 3]", "list 2: 3 is not a list, unlike the other entries"),
        ("[[1, true]]", "list 1: true is neither"),
        ('{"sets": [[1, 2]', "not valid JSON"),
        ("S1: a b\nb c", "line 2 has no name in front"),
        ("S1:a b\nS2:b c", '"S1:a" may be one name or two'),
        ("a,b\nb,c\na c", 'line 3: "a c" may be one name or several'),
        ("1,0;2,0\n2,0;3,0", "line 1: both commas and semicolons"),
        ("1;2\n2,0", "line 2: both semicolons and commas"),
        ("a;b\nb,c", "line 2: both semicolons and commas"),
        ("a b#the first\nb c", "line 1: a # may be in a name or begin a comment"),
        ("a b\nb c# the last", "line 2: a # may be"),
        ('a,"b\nc,d', "line 1: a double quote is not closed"),
        ("1.000 2\n", 'line 1: "1.000" is not a non-neg'),
        ("id,first,second\n1,2,3\n2,1,3", "a column that numbers the rows"),
    ],
)
def test_what_is_unclear_is_refused_with_the_line(cli, text, cause):
    run = cli(*COVER, stdin=text.encode())
    assert run.status == 2
    assert cause in run.err


def test_a_users_source_is_json(cli):
    file = CASES / "vertex_cover.py"
    command = ["reduce", "--source", f"{file}:problem", "--reduction", f"{file}:reduction"]
    assert cli(*command, "--from", "-", stdin=b"[2, [[0, 1]], 1]").json["budget"] == 28
    assert cli(*command, "--from", "-", stdin=b'{"n": 2}').status == 2
    assert cli(*command).status == 2


def test_a_line_that_may_be_a_header_of_names_is_reported_and_excels_own_is_skipped(cli):
    command = ["reduce", "--source", "set-cover", "-k", 1, "--from", "-"]
    plain = cli(*command, stdin=b"ann,bob\nbob,cid")
    assert plain.err == "ocp-verify: read 2 sets over 3 elements, by name, as CSV with commas\n"
    assert plain.out == cli(*command, stdin=b"sep=,\nann,bob\nbob,cid").out
    assert "line 1 is taken as a set" in cli(*command, stdin=b"one,other\nann,bob\nbob,cid").err


@pytest.mark.parametrize(
    ("name", "sets", "said"),
    [
        ("indented.json", [(0, 1), (2, 3)], "2 sets over 4 elements, counted from 1, as JSON"),
        ("labelled.txt", [(0, 1), (1, 2), (2, 3)], "3 sets over 4 elements, by name, as words"),
        ("braces.txt", [(0, 1), (1, 2), (2, 3)], "3 sets over 4 elements"),
        ("spaces.csv", [(0, 1), (1, 2), (0,)], "3 sets over 3 elements"),
        ("quoted.csv", [(0, 1), (1, 2)], "2 sets over 3 elements"),
        ("pandas.csv", [(0, 1), (1, 2), (2, 3)], "3 sets over 4 elements"),
        ("gaps.txt", [(0, 1), (1, 2)], "2 sets over 3 elements, named by numbers"),
    ],
)
def test_ordinary_files(cli, name, sets, said):
    run = cli(*COVER[:-1], DATA / "sources" / name)
    assert run.json == reduce(SetCover(sets, 2)).to_dict()
    assert f"read {said}" in run.err


def test_a_json_object_is_refused(cli):
    run = cli(*COVER[:-1], DATA / "sources" / "object.json")
    assert run.status == 2
    assert "is an object" in run.err


def test_items_as_numpy_saves_them(cli):
    run = cli("reduce", "--from", DATA / "sources" / "savetxt.txt")
    assert run.json == reduce([4, 5, 6]).to_dict()
    assert "read 3 items" in run.err


@pytest.mark.parametrize("text", ["4,5,6; 5,5,5", "[4 5 6; 5 5 5]", "[[4, 5, 6], [5, 5, 5]]"])
def test_items_in_triplets(cli, text):
    run = cli("reduce", "--from", "-", stdin=text.encode())
    assert run.json == reduce([4, 5, 6, 5, 5, 5]).to_dict()
