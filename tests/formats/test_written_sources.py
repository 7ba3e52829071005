"""`reduce --from`."""

import pytest
from conftest import CASES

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
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sets_from_0_from_1_or_named(cli, text, encoding):
    wanted = reduce(SetCover([(0, 1), (1, 2), (3,)], 2)).to_dict()
    assert cli(*COVER, stdin=text.encode(encoding)).json == wanted


def test_items_and_triples(cli):
    items = cli("reduce", "--from", "-", stdin=b"items\n4, 5, 6\n5\n5 5\n")
    assert (items.json, "taken as a title" in items.err) == (
        reduce([4, 5, 6, 5, 5, 5]).to_dict(),
        1,
    )
    triples = cli("reduce", "--source", "exact-cover", "--from", "-", stdin=b"1 2 3\n4 5 6")
    assert triples.json == reduce(ExactCover([(0, 1, 2), (3, 4, 5)])).to_dict()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n2 x\n", 'line 2: "x" stands among'),
        ("1 2\n2 -3\n", "line 2: -3"),
        ("1 2\n#N/A\n", "line 2"),
        ("1.5 2\n", "line 1"),
        ("a b\nb b\n", "line 2: this set repeats"),
        ("1 2\n4\n", "element 3 is in no set"),
        ("# nothing\n", "no set"),
    ],
)
def test_what_is_unclear_is_refused_with_the_line(cli, text, cause):
    run = cli(*COVER, stdin=text.encode())
    assert (run.status, cause in run.err) == (2, True)


def test_a_users_source_is_json(cli):
    file = CASES / "vertex_cover.py"
    command = ["reduce", "--source", f"{file}:problem", "--reduction", f"{file}:reduction"]
    assert cli(*command, "--from", "-", stdin=b"[2, [[0, 1]], 1]").json["budget"] == 28
    assert cli(*command, "--from", "-", stdin=b'{"n": 2}').status == 2
    assert cli(*command).status == 2


def test_a_line_that_may_be_a_header_of_names_is_reported_and_excels_own_is_skipped(cli):
    command = ["reduce", "--source", "set-cover", "-k", 1, "--from", "-"]
    plain = cli(*command, stdin=b"ann,bob\nbob,cid")
    assert (plain.err, plain.out) == ("", cli(*command, stdin=b"sep=,\nann,bob\nbob,cid").out)
    assert "line 1 is taken as a set" in cli(*command, stdin=b"one,other\nann,bob\nbob,cid").err
