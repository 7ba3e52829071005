import csv
import gzip
import json
import shutil

import pytest
from conftest import CASES, TEST_B

import ocp_verify
from ocp_verify import load
from ocp_verify.report.comparison import gap_text


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "in").mkdir()
    shutil.copy(TEST_B, folder / "b.json")
    (folder / "A.NMR.gz").write_bytes(gzip.compress((CASES / "helix.nmr").read_bytes()))
    return folder


def test_a_folder_is_solved_by_name_and_all_else_in_it_is_reported(cli, folder):
    (folder / "notes.txt").write_text("1 9")
    (folder / "._b.json").write_text("not json")
    (folder / "deeper.json").mkdir()
    run = cli("solve", folder, "--json")
    assert [json.loads(line)["cost"] for line in run.out.splitlines()] == ["284", "292"]
    assert run.status == 0
    assert "not ._b.json, deeper.json, notes.txt" in run.err


def test_a_folder_with_no_instance_is_refused(cli, tmp_path):
    run = cli("solve", tmp_path)
    assert run.status == 2
    assert "holds no .json or .nmr file" in run.err


@pytest.mark.slow
def test_a_bad_file_in_a_folder_fails_the_check_of_its_certificates(cli, folder, tmp_path):
    assert cli("solve", folder, "--certificate", tmp_path / "proofs").status == 0
    assert cli("check", tmp_path / "proofs", "--json").json["certificates"] == 2
    (folder / "b.json").write_text("{")
    assert cli("solve", folder, "--certificate", tmp_path / "proofs").status == 2
    assert cli("check", tmp_path / "proofs").status == 1


@pytest.mark.slow
def test_a_folder_that_has_been_emptied_leaves_no_certificate_standing(cli, folder, tmp_path):
    assert cli("solve", folder, "--certificate", tmp_path / "proofs").status == 0
    for file in folder.iterdir():
        file.unlink()
    assert cli("solve", folder, "--certificate", tmp_path / "proofs").status == 2
    assert cli("check", tmp_path / "proofs").status == 1
    shutil.copy(TEST_B, folder)
    assert cli("solve", folder, "--certificate", tmp_path / "proofs").status == 0
    assert cli("check", tmp_path / "proofs").status == 0


def test_the_gaps_are_shown_and_written(cli, folder, tmp_path):
    run = cli("solve", folder, "--compare", "-o", tmp_path / "gaps.csv")
    assert ["b.json", "284", "292", "+15.1%", "+274.0%"] in map(str.split, run.out.splitlines())
    _, row = csv.DictReader((tmp_path / "gaps.csv").read_text().splitlines())
    assert row["greedy"] == "336"
    assert row["greedy_gap"] == "0.150685"
    assert row["sbbu_gap"] == "2.73973"
    assert cli("solve", folder, "--compare", "-o", tmp_path / "gaps.svg").status == 0
    assert "+274.0%" in (tmp_path / "gaps.svg").read_text()
    assert "name a .csv" in cli("solve", folder, "--compare", "-o", tmp_path / "gaps.txt").err


@pytest.mark.parametrize("name", ["ordered.nmr", "rows.csv"])
def test_compare_still_writes_one_file_in_its_best_order(cli, tmp_path, name):
    shutil.copy(CASES / "helix.nmr", tmp_path / "rows.csv")
    assert cli("solve", tmp_path / "rows.csv", "--compare", "-o", tmp_path / name).status == 0
    assert load(tmp_path / name).edge_names[0] == "15-20"


@pytest.mark.parametrize(
    ("cost", "best", "text"),
    [
        (2**130, 2**130, "0"),
        (2**130 + 1, 2**130, "+7.3e-38%"),
        (10035, 10000, "+0.35%"),
        (12, 1, "x12"),
        (2**5000, 2, "x7.1e+1504"),
        (0, 0, "0"),
        (None, 4, "-"),
    ],
    ids=range(7),
)
def test_only_equal_costs_have_no_gap(cost, best, text):
    assert gap_text(cost, best) == text


def test_the_library_compares_as_the_command_does(cli, folder, tmp_path):
    rows = ocp_verify.compare(folder, output=tmp_path / "gaps.csv")
    assert (tmp_path / "gaps.csv").read_text() == cli("solve", folder, "--csv").out
    assert rows[1].optimum == 292
    assert rows[1].greedy == 336
    assert str(rows[1].greedy_gap) == "0.150685"
    for instances, output in (([], None), (folder, tmp_path / "gaps.txt")):
        with pytest.raises(ocp_verify.InputError):
            ocp_verify.compare(instances, output=output)


def test_a_tiny_gap_and_a_missing_one_are_drawn_in_words(tmp_path):
    weights = {"s1": 4, "s2": 2, "s3": 8, "s4": 2, "s5": 2, "heavy": 600}
    edges = [["s1", "s2"], ["s2", "s3", "s4", "s5"], ["s3", "s4"], ["s4", "s5"], ["heavy"]]
    tiny = ocp_verify.Instance(weights, edges)
    ring = ocp_verify.Instance(dict.fromkeys("abc", 1), [[*"ab"], [*"bc"], [*"ac"]])
    ocp_verify.compare([tiny, ring], output=tmp_path / "gaps.svg")
    picture = (tmp_path / "gaps.svg").read_text()
    assert all(words in picture for words in ("under +0.01%", "not intervals", " optimal"))
