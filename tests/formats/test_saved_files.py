"""Files as people really save them."""

import bz2
import gzip
import lzma

import pytest
from conftest import TEST_B

from ocp_verify import InputError, load, solve
from ocp_verify.formats import files

ROWS = (
    "1 2 1.5 1.5 N CA ALA ALA\n1 10 1 1 N C ALA SER\n3 15 1 1 C C SER PRO\n15 20 1 1 N N PRO GLY\n"
)
EDGES = {"1-10": range(4, 11), "3-15": range(6, 16), "15-20": range(18, 21)}

ANY_FORMAT = {
    "bom": lambda text: text.encode("utf-8-sig"),
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "comments": lambda text: ("# ångström\n" + text.replace("\n", " // x\n")).encode("cp1252"),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}
ROW_FORMS = {
    "tabs": ROWS.replace(" ", "\t"),
    "commas": ROWS.replace(" ", ", "),
    "semicolons and decimal commas": ROWS.replace(" ", ";").replace(".", ",") + ";;;\n",
    "quoted": "".join('"' + row.replace(" ", '","') + '"\n' for row in ROWS.splitlines()),
    "title and header": "Protein 1adx, dmax 4\ni j lower upper atom_i atom_j res_i res_j\n" + ROWS,
    "two columns": "i,j\n1,10\n3,15\n15,20\n",
    "floats": "1.0 10.0\n3.0 15.0\n15.0 20.0\n",
    "reversed and repeated": "10 1\n3 15\n1 10\n20 15\n",
}


@pytest.mark.parametrize("save", ANY_FORMAT.values(), ids=ANY_FORMAT)
@pytest.mark.parametrize("name", ["FILE.JSON", "FILE.NMR", "json", "nmr"])
def test_each_way_of_saving_gives_the_same_instance(tmp_path, name, save):
    text = TEST_B.read_text() if "json" in name.lower() else ROWS
    (tmp_path / name).write_bytes(save(text))
    (tmp_path / "clean").write_text(text)
    assert load(tmp_path / name) == load(tmp_path / "clean")


@pytest.mark.parametrize("text", [ROWS, *ROW_FORMS.values()], ids=["clean", *ROW_FORMS])
def test_each_form_of_row_gives_the_same_edges(tmp_path, text):
    (tmp_path / "a.nmr").write_text(text)
    assert dict(load(tmp_path / "a.nmr").edges) == {e: tuple(map(str, r)) for e, r in EDGES.items()}


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize(
    "row",
    [
        "7",
        "7 1",
        "7 x 1 1 N C A A",
        "l7 30 1 1 N C A A",
        "x 30 1 1 N C A A",
        "30 1 1 N C A A",
        "0 30 1 1 N C A A",
        "-7 30 1 1 N C A A",
        "7.5 30 1 1 N C A A",
        "1,007 1,030 1 1 N C A A",
        ",30,1,1,N,C,A,A",
        "#REF! 30 1 1 N C A A",
        "7 99999999999 1 1 N C A A",
        "7 30 1 1 N C A A 8 30 1 1 N C A A",
        "7 30\0 1 1 N C A A",
    ],
)
def test_a_damaged_row_is_never_skipped(tmp_path, row, place):
    lines = ROWS.splitlines()
    lines.insert(place, row)
    (tmp_path / "a.nmr").write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"a.nmr: line {place + 1}: "):
        load(tmp_path / "a.nmr")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"# nothing\n", "no row"),
        (b"i j\n", "no row"),
        (b"1 10\nthe end\n", "line 2"),
        (gzip.compress(ROWS.encode(), mtime=0)[:-9], "damaged"),
        (ROWS.encode("utf-16")[:-1], "not valid utf-16"),
        (b"PK\x03\x04", "zip archive"),
    ],
)
def test_unreadable_files(tmp_path, data, cause):
    (tmp_path / "a.nmr").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a.nmr")


def test_no_pruning_edge_costs_nothing(tmp_path):
    (tmp_path / "a.nmr").write_text("1 2\n1 4\n")
    with pytest.warns(UserWarning, match="no row is a pruning edge"):
        found = solve(load(tmp_path / "a.nmr"))
    assert found.status == "optimal"
    assert found.cost == 0
    assert found.order == ()


def test_a_code_page_is_not_guessed_for_names(tmp_path):
    path = tmp_path / "a.json"
    path.write_bytes('{"comment": "é", "weights": {"a": 1}, "edges": {}}'.encode("cp1252"))
    assert load(path).labels == ("a",)
    path.write_bytes('{"edges": {},\n"weights": {"é": 1}}'.encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2: the byte 0xE9.*--encoding"):
        load(path)
    assert load(path, encoding="cp1252").labels == ("é",)
    path.write_bytes('{"edges": {}, "weights": {"表": 1}}'.encode("cp932"))
    with pytest.raises(InputError, match="--encoding"):
        load(path)
    assert load(path, encoding="cp932").labels == ("表",)


def test_comment_marks_in_names_are_kept(tmp_path):
    (tmp_path / "a.json").write_text('/* x */ {"weights": {"#a//\\"/*": 1}, "edges": {}}')
    assert load(tmp_path / "a.json").labels == ('#a//"/*',)


def test_the_size_limit_counts_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 1 << 20)
    (tmp_path / "a.nmr.gz").write_bytes(gzip.compress(b"1 9\n" * (1 << 20)))
    with pytest.raises(InputError, match="more than 1 MiB"):
        load(tmp_path / "a.nmr.gz")


def test_a_byte_order_mark_overrides_the_code_page(tmp_path):
    (tmp_path / "a.json").write_text('{"weights": {"é": 1}, "edges": {}}', encoding="utf-8-sig")
    assert load(tmp_path / "a.json", encoding="cp1252").labels == ("é",)


def test_an_unknown_byte_among_the_required_labels_asks_for_the_code_page(tmp_path):
    text = '{"weights": {"\\u00e9": 1}, "edges": {}, "required": ["é"]}'
    (tmp_path / "a.json").write_text(text, encoding="cp1252")
    with pytest.raises(InputError, match="--encoding"):
        load(tmp_path / "a.json")


def test_an_unknown_byte_in_the_title_survives_every_output(cli, tmp_path):
    file = tmp_path / "a.json"
    file.write_text('{"name": "é", "weights": {"a": 1}, "edges": [["a"]]}', encoding="cp1252")
    assert cli("solve", file, "--certificate", tmp_path / "c").status == 0
    assert cli("export", file, "--to", "dimacs", "--budget", 2).status == 0
    assert cli("draw", file, "-o", tmp_path / "a.svg").status == 0
