"""Tables as R, pandas and spreadsheets save them."""

import pytest
from conftest import DATA

from ocp_verify import InputError, load

PAIRS = [(1, 9), (5, 20), (7, 18), (15, 20)]


def rows(pattern, numbers=range(4)):
    return "".join(pattern.format(n, i, j) + "\n" for n, (i, j) in zip(numbers, PAIRS, strict=True))


@pytest.mark.parametrize("name", ["r-write-table.nmr", "r-write-csv.nmr", "quoted-lines.nmr"])
def test_the_saved_files(cli, tmp_path, name):
    run = cli("solve", DATA / name, "--json", "-o", tmp_path / "again.nmr")
    assert run.json["cost"] == cli("solve", tmp_path / "again.nmr", "--json").json["cost"] == "284"


@pytest.mark.parametrize(
    "text",
    [
        ",i,j,d\n" + rows("{},{},{},3.9"),
        ",a,b,\n" + rows("{},{},{},"),
        ",0,1\n" + rows("{},{},{}"),
        ",from,to\n" + rows("{},{},{}", ["a", "b", "c", "d"]),
        "\ta\tb\td\n" + rows("{}\t{}\t{}\t3.9"),
        "   i   j\n" + rows("{} {} {}", [9, 4, 7, 2]),
        '"V1" "V2"\n' + rows('"{}" {} {}', [9, 4, 7, 2]),
        '"";"a";"b";"d"\n' + rows('"{}";{};{};3,9'),
        rows('"{1},{2},""N"""'),
        "Three word title\n" + rows("{1} {2} 3 4"),
        "i j d\n" + rows("{1} {2} 3 4"),
        "name,i,j\n" + rows("d{},{},{}"),
        "id i j\n--------\n" + rows("{} {} {}", range(1, 5)),
        "i,atom,j\n" + rows("{1},{0},{2}"),
    ],
)
def test_row_numbers_are_left_out_only_where_the_header_shows_them(tmp_path, text):
    (tmp_path / "a.nmr").write_text(text)
    assert load(tmp_path / "a.nmr").edge_names == tuple(f"{i}-{j}" for i, j in PAIRS)


@pytest.mark.parametrize(
    "text",
    [
        rows("{} {} {} 3.9", range(1, 5)),
        rows('"{}" {} {} 3.9', [9, 4, 7, 2]),
        "id,atom1,atom2\n" + rows("{},{},{}", range(1, 5)),
        rows("{} {} {} 1 1 N C A A", [9, 4, 7, 2]),
        "from to\n" + rows("{} {} {}", [9, 4, 7, 2]),
    ],
)
def test_what_may_be_row_numbers_is_refused(tmp_path, text):
    (tmp_path / "a.nmr").write_text(text)
    with pytest.raises(InputError, match="may number the rows"):
        load(tmp_path / "a.nmr")


@pytest.mark.parametrize("text", ["1 9 1 1\n2 10 1 1\n", "i j d\n1 9 12\n2 10 12\n"])
def test_atoms_that_happen_to_count_up_are_atoms(tmp_path, text):
    (tmp_path / "a.nmr").write_text(text)
    assert load(tmp_path / "a.nmr").edge_names == ("1-9", "2-10")


def test_a_file_with_no_pruning_edge_gets_a_warning(cli):
    run = cli("solve", DATA / "atom-list.nmr", "--json")
    assert run.status == 0
    assert run.json["cost"] == "0"
    assert "no row is a pruning edge" in run.err


@pytest.mark.parametrize(
    ("written", "weight"),
    [("4.0", 4), ("40e-1", 4), ("0.4E+1", 4), ("9007199254740993.0", 2**53 + 1), ("1e30", 10**30)],
)
@pytest.mark.filterwarnings("ignore:1e30 looks like a rounded")
def test_a_whole_number_with_a_point_is_read_exactly(tmp_path, written, weight):
    (tmp_path / "a.json").write_text(f'{{"weights": {{"a": {written}}}, "edges": {{}}}}')
    assert load(tmp_path / "a.json").weights["a"] == weight


@pytest.mark.parametrize("written", ["4.0000000000000000001", "0.0", "-4.0", "1e999999999", "1e-9"])
def test_other_numbers_with_a_point_are_refused(tmp_path, written):
    (tmp_path / "a.json").write_text(f'{{"weights": {{"a": {written}}}, "edges": {{}}}}')
    with pytest.raises(InputError, match=r"weight|exponent"):
        load(tmp_path / "a.json")
