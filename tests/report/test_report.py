import json
import re
import struct
from xml.etree import ElementTree

import pytest
from conftest import CASES, DATA, apart
from hypothesis import given
from hypothesis import strategies as st

from ocp_verify import Instance, LimitError, draw, load, verify
from ocp_verify.api import writing
from ocp_verify.report.pictures import Covering, Subject
from ocp_verify.report.pictures.render import render

NASTY = '<script>alert("$\\frac{")</script>$'


def page(folder, **options):
    verify(engine="sat", out=folder, **options)
    return (folder / "report.html").read_text()


def test_the_report_gives_the_verdict_and_the_map(tmp_path):
    text = page(tmp_path, max_b=15)
    assert "VERIFIED: the reduction preserves the answer on all 63 instances" in text
    assert "m ≤ 3 and B ≤ 15" in text
    assert re.findall(r'<td class="hard" title="([^:]*)', text) == ["m = 3, B = 15"]
    assert not re.search(r"https?:|<script|<link", text)
    assert "<tr><td>3</td><td>28</td><td>25</td><td>2</td><td>1</td>" in text
    assert "<th>bits of budget</th>" in text
    assert "&lt;" not in text


def test_an_unfinished_sweep_is_not_shown_as_verified(tmp_path):
    page(tmp_path, max_m=1, max_b=3)
    text = page(tmp_path, max_m=1, max_b=6, timeout=1e-9)
    assert "UNDECIDED" in text
    assert text.count('<td class="open"') == 1


@pytest.mark.slow
def test_a_counterexample_is_drawn_and_names_stay_text(tmp_path):
    def reduction(items, b, name=NASTY):
        return {"weights": {name: 1}, "edges": {name: [name]}, "budget": 2}

    text = page(tmp_path, max_m=2, max_b=13, reduction=reduction)
    assert "Smallest counterexample: m = 2, B = 13" in text
    assert 'src="data:image/svg+xml;base64,' in text
    assert "&lt;script&gt;" in text
    assert "<script" not in text


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("testB.json", ["optimal, cost 292", "cost 256"]),
        ("helix.nmr", ["optimal, cost 284", "atom", "7-18"]),
        ("smallest-hard-no.json", ["Not shown: 88 unused edges", "budget 1769472"]),
        ("smallest-uncoverable.json", ["infeasible (required label", "in no edge"]),
        ("heavy-label.json", ["unused"]),
    ],
)
def test_draw(cli, tmp_path, case, expected):
    assert cli("draw", CASES / case, "-o", tmp_path / "a.svg").status == 0
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    assert all(words in (tmp_path / "a.svg").read_text() for words in expected)


def test_draw_png_and_bad_names(cli, tmp_path):
    data = json.dumps({"weights": {NASTY: 1}, "edges": {NASTY: [NASTY]}}).encode()
    assert cli("draw", "-", "-o", tmp_path / "A.PNG", stdin=data).status == 0
    assert (tmp_path / "A.PNG").read_bytes().startswith(b"\x89PNG")
    assert cli("draw", "-", "-o", tmp_path / "a.doc", stdin=data).status == 2


def test_names_cannot_break_out_of_an_svg():
    name = "--><a/>$x^$"
    svg, _ = render(Subject(Covering(Instance({name: 1}, {name: [name]}), [name]), [name], "svg"))
    assert not [node for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("}a")]


@pytest.mark.parametrize(
    ("backend", "settings", "drawn"),
    [
        ("module://matplotlib_inline.backend_inline", b"", True),
        ("no-such-backend", b"", True),
        ("agg", b"text.usetex: True\n", True),
        ("agg", b"\xff\xfe not text", False),
    ],
)
@pytest.mark.slow
def test_a_picture_never_costs_a_verdict(tmp_path, backend, settings, drawn):
    (tmp_path / "matplotlibrc").write_bytes(settings)
    options = ["--max-m", 1, "--max-b", 3, "--engine", "sat", "--reduction", "budget-minus-1"]
    run = apart("verify", *options, "--out", "out", cwd=tmp_path, MPLBACKEND=backend)
    text = (tmp_path / "out" / "report.html").read_text()
    assert run.status == 1
    assert "Traceback" not in run.err
    assert "FAILED" in text
    assert ("<img" in text) == drawn
    assert ("no picture" in text) == (not drawn)


@pytest.mark.slow
def test_control_characters_do_not_act_on_the_page_and_bins_do_not_overlap(tmp_path):
    def reduction(items, b, name="a\u202eb\x1b"):
        return {"weights": {name: 1}, "edges": {name: [name]}, "budget": 2}

    text = page(tmp_path, max_m=2, max_b=13, reduction=reduction)
    assert "\u202e" not in text
    assert "\x1b" not in text
    assert r"a\u202eb\x1b" in text
    assert "1 ms to 10 ms" in text


def test_long_names_can_be_told_apart(cli, tmp_path):
    assert cli("draw", DATA / "long-names.json", "-o", tmp_path / "a.svg").status == 0
    svg = (tmp_path / "a.svg").read_text()
    assert all(f"umber {n} (" in svg and f"ALA-{n}" in svg for n in range(4))


@given(st.sets(st.text("ab\n\\n…", max_size=40), max_size=6))
def test_shortened_names_never_collide(names):
    from ocp_verify.report.pictures.names import short_names

    assert len(set(short_names(names).values())) == len(names)


def test_a_missing_glyph_gives_a_warning_and_pdf_is_written(cli, tmp_path):
    data = json.dumps({"weights": {"表": 1}, "edges": {"E": ["表"]}}).encode()
    run = cli("draw", "-", "-o", tmp_path / "a.pdf", stdin=data)
    assert run.status == 0
    assert "no glyph for U+8868" in run.err
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_a_large_instance_is_a_matrix_and_a_notebook_can_show_it(monkeypatch):
    monkeypatch.setattr(writing, "_DRAWING_SECONDS", 1)
    picture = draw(load(DATA / "draw-300.json"))
    width, height = struct.unpack(">II", picture._repr_png_()[16:24])
    assert picture.solution.status == "feasible"
    assert max(width, height) < 1600


def test_what_cannot_be_drawn_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(writing, "solve", None)
    ring = Instance(dict.fromkeys(range(2001), 2), [[s, (s + 1) % 2001] for s in range(2001)])
    with pytest.raises(LimitError, match="can show 2,000 labels"):
        draw(ring)


@pytest.mark.slow
@pytest.mark.parametrize(("last", "said"), [(0, "all 100 steps"), (100, "expensive step is 71")])
def test_a_long_covering_is_drawn_by_its_costliest_steps(last, said):
    """With the last edge back to label 0 it is a ring, and so a matrix; otherwise a line."""
    weights = dict.fromkeys(range(101), 1) | {71: 9}
    edges = [[s, s + 1] for s in range(99)] + [[99, 100, last]]
    instance = Instance(weights, edges)
    svg, _ = render(Subject(Covering(instance, instance.edge_names), ["title"], "svg"))
    assert all(words in svg.decode() for words in (said, "71. E71", " 512"))
