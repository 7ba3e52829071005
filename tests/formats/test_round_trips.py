"""What real programs write is read as it was meant, or refused. What we print can be given back."""

import csv
import io
import json
import subprocess
import sys
import warnings
from decimal import Decimal

import pytest
from conftest import CASES, DATA, ROOT, TEST_A, TEST_B
from hypothesis import given
from hypothesis import strategies as st

from ocp_verify import (
    ExactCover,
    InputError,
    InputWarning,
    Instance,
    SetCover,
    ThreePartition,
    check,
    check_certificate,
    load,
    reduce,
    solve,
)
from ocp_verify.formats import instance_json, nmr
from ocp_verify.formats.solver_output import Patterns, read_output
from ocp_verify.formats.written import Written
from ocp_verify.testing import instances

FILES = DATA / "files"


def as_r_prints(number):
    """R keeps 15 significant digits, and writes the shorter of the two notations."""
    mantissa, exponent = f"{float(number):.14e}".split("e")
    scientific = f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    return scientific if number >= 10**15 or len(scientific) < len(str(number)) else str(number)


def as_javascript_prints(number):
    shortest = Decimal(repr(float(number)))
    return repr(float(number)) if number >= 10**21 else str(int(shortest))


def read_or_doubted(read, *arguments):
    """Return what was read, or None if the reader refused it or warned about it."""
    with warnings.catch_warnings(action="error", category=InputWarning):
        try:
            return read(*arguments)
        except (InputError, InputWarning):
            return None


def by_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    }
)


@given(
    st.builds(lambda k, power: k << power, st.integers(1, 999), st.integers(0, 200)),
    st.sampled_from([as_r_prints, as_javascript_prints, lambda n: json.dumps(float(n))]),
)
def test_a_budget_that_was_printed_as_a_float(budget, printed):
    text = f'{{"weights": {{}}, "edges": {{}}, "budget": {printed(budget)}}}'
    found = read_or_doubted(instance_json.loads, text)
    assert found is None or found.budget == budget
    assert found is not None or budget >= 10**5


@given(instances(), st.booleans())
def test_an_instance_as_json_and_jsonlite_write_it(instance, auto_unbox):
    data = instance.with_budget(5).to_dict()
    assert instance_json.loads(json.dumps(data)) == instance.with_budget(5)
    if auto_unbox:
        data["edges"] = {
            e: held[0] if len(held) == 1 else held for e, held in data["edges"].items()
        }
    else:
        data["weights"] = {label: [weight] for label, weight in data["weights"].items()}
        data |= {"budget": [5], "format": ["ocp/1"]}
    assert instance_json.loads(json.dumps(data)) == instance.with_budget(5)


names = st.from_regex(r"[!%#]?[a-c]{1,2}('| #1| x|#|, y)?", fullmatch=True)


@given(st.lists(st.lists(names, min_size=2, max_size=3, unique=True), min_size=1), dialects)
def test_sets_of_names_as_csv_and_json_write_them(sets, dialect):
    numbers = {name: n for n, name in enumerate(dict.fromkeys(x for row in sets for x in row))}
    meant = [[numbers[name] for name in row] for row in sets]
    assert read_or_doubted(Written(by_csv(sets, **dialect)).sets) in (meant, None)
    assert read_or_doubted(Written(json.dumps(sets)).sets) in (meant, None)


@given(st.lists(st.integers(1, 10**7), min_size=3, max_size=9), dialects, st.booleans())
def test_items_as_csv_writes_them(items, dialect, as_floats):
    rows = [[float(item) if as_floats else item] for item in items]
    assert Written(by_csv(rows, **dialect)).items() == items
    assert read_or_doubted(Written(by_csv([items], **dialect)).items) in (items, None)


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(41, 90)), min_size=1), dialects)
def test_distances_as_csv_writes_them(pairs, dialect):
    text = by_csv([("i", "j", "d"), *((i, j, 3.5) for i, j in pairs)], **dialect)
    assert list(nmr.parse(text).rows.values()) == pairs


edge_names = st.text("ab1(),- ", min_size=1, max_size=4).filter(lambda s: s == s.strip(" ,"))


@given(st.lists(edge_names, min_size=1, max_size=4, unique=True), st.randoms())
def test_an_order_as_json_writes_it(edges, rng):
    order = rng.sample(edges, len(edges))
    output = json.dumps({"status": "optimal", "order": order})
    assert read_output(output, Patterns(), edges, edges).order == tuple(order)


def test_a_rounded_budget_is_refused(cli):
    run = cli("decide", FILES / "rounded.json")
    assert run.status == 2
    assert "digits may have been lost" in run.err
    for written, meant in (("1e6", 10**6), ("4.0", 4), ("1.125899906842624e+15", 2**50)):
        text = f'{{"weights": {{}}, "edges": {{}}, "budget": {written}}}'
        assert read_or_doubted(instance_json.loads, text).budget == meant


@pytest.mark.parametrize("name", ["counted.nmr", "counted-pairs.nmr"])
def test_a_first_line_that_counts_atoms_and_rows(name):
    with pytest.warns(InputWarning, match="line 1.*numbers of atoms and of rows"):
        assert solve(load(FILES / name)).cost == 8


def test_the_files_of_jsonlite(cli):
    assert load(FILES / "boxed.json") == load(FILES / "unboxed.json")
    assert cli("check", TEST_B, "--order", "[4.0, 3.0, 2.0, 1.0]", "--json").json["cost"] == "292"


def test_marks_that_are_part_of_a_name(cli):
    set_cover = ["reduce", "--source", "set-cover", "-k", 2, "--from"]
    assert "3 sets over 6 elements" in cli(*set_cover, FILES / "primes.csv").err
    assert cli(*set_cover, FILES / "sites.csv").status == 2
    for mark in "!%":
        assert cli(*set_cover, "-", stdin=f"a,b\n{mark}c,d\n".encode()).status == 2
    run = cli("reduce", "--source", "exact-cover", "--from", FILES / "pandas.csv")
    assert "line 1 is taken as a set; if it is pandas' header" in run.err


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ((FILES / "restraints.upl").read_text(), "CYANA"),
        ("assign (resid 3 and name HA) (resid 9 and name HN) 4.0 2.2 1.0\n", "XPLOR"),
        ("save_nef_distance_restraint_list_1\nloop_\n1 1 A 3 LEU HA A 9 VAL H 4.2\n", "NEF"),
    ],
)
def test_restraint_files_are_named(text, name):
    with pytest.raises(InputError, match=f"{name}.*Atom numbers are needed"):
        nmr.parse(text)


def test_a_comparison_where_nothing_is_required(cli):
    run = cli("solve", CASES / "nothing-required.json", "--compare")
    assert run.status == 0
    assert "infinite" in run.out


def test_the_name_of_the_output_chooses_its_format(cli, tmp_path):
    assert cli("solve", CASES / "helix.nmr", "-o", tmp_path / "out.json").status == 0
    assert dict(load(tmp_path / "out.json").edges) == dict(load(CASES / "helix.nmr").edges)
    assert cli("solve", TEST_B, "-o", tmp_path / "out.nmr").status == 2


@pytest.mark.parametrize("manifest", [None, "ours", '{"format": "theirs"}'])
def test_a_certificate_replaces_no_foreign_instance(tmp_path, manifest):
    if manifest == "ours":
        solve(load(TEST_B), certificate=tmp_path)
    elif manifest:
        (tmp_path / "certificate.json").write_text(manifest)
    (tmp_path / "instance.json").write_text(TEST_A.read_text())
    with pytest.raises(InputError, match=r"would replace instance\.json"):
        solve(load(TEST_B), certificate=tmp_path)
    assert load(tmp_path / "instance.json") == load(TEST_A)


def test_names_with_commas_can_be_given_back():
    instance = Instance({"a": 1, "b": 2}, {("set", -1): ["a"], ("set", 0): ["b"]})
    for text in ("(set,-1),(set,0)", "(set,-1) (set,0)", "s OPTIMUM FOUND\nv (set,-1) (set,0)"):
        assert check(instance, text).cost == 6


@pytest.mark.parametrize(
    ("problem", "source"),
    [
        ("3-partition", ThreePartition([4, 5, 6])),
        ("exact-cover", ExactCover([(0, 1, 2)])),
        ("set-cover", SetCover([(0,), (0, 1)], 1)),
    ],
)
def test_a_source_can_be_given_back_as_it_is_printed(cli, problem, source):
    for printed in (str(source), repr(source.arguments)):
        assert cli("reduce", "--source", problem, printed).json == reduce(source).to_dict()
    assert cli("verify", "--source", problem, "--only", source, "--engine", "dp").status == 0


def test_so_can_a_source_of_your_own(cli):
    code = [f"{CASES}/vertex_cover.py:{name}" for name in ("problem", "reduction")]
    run = cli("reduce", "--source", code[0], "--reduction", code[1], "(2, ((0, 1),), 1)")
    assert run.status == 0
    assert "budget" in run.json


@pytest.mark.parametrize(
    ("proof", "name"), [(b"a\x04\x07\x00a\x00", "binary DRAT"), (b"9 1 0 2 3 0\n", "LRAT")]
)
def test_a_proof_in_another_format_is_named(tmp_path, proof, name):
    for file in (ROOT / "tests" / "samples" / "certificate-2-drat").iterdir():
        (tmp_path / file.name).write_bytes(proof if file.suffix == ".drat" else file.read_bytes())
    assert name in check_certificate(tmp_path).reason


def test_windows_is_told_of_wsl():
    script = "import subprocess, sys; sys.modules['fcntl'] = None; import ocp_verify.cli"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "WSL" in done.stderr
