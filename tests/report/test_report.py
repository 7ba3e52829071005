import json
import re
from xml.etree import ElementTree

import pytest
from conftest import CASES

from ocp_verify import Instance, verify
from ocp_verify.report import pictures

NASTY = '<script>alert("$\\frac{")</script>$'


def page(folder, **options):
    verify(engine="sat", out=folder, **options)
    return (folder / "report.html").read_text()


def test_the_report_gives_the_verdict_and_the_map(tmp_path):
    text = page(tmp_path, max_b=15)
    assert "VERIFIED: 63 instances" in text
    assert "m &lt;= 3 and B &lt;= 15" in text
    assert re.findall(r'<td class="hard" title="([^:]*)', text) == ["m = 3, B = 15"]
    assert not re.search(r"https?:|<script|<link", text)


def test_an_unfinished_sweep_is_not_shown_as_verified(tmp_path):
    page(tmp_path, max_m=1, max_b=3)
    text = page(tmp_path, max_m=1, max_b=6, timeout=1e-9)
    assert "UNDECIDED" in text
    assert text.count('<td class="open"') == 1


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
        ("smallest-hard-no.json", ["88 unused edges are not shown"]),
        ("smallest-uncoverable.json", ["infeasible"]),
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
    svg = pictures.draw(Instance({name: 1}, {name: [name]}), [name], name, "svg")
    assert not [node for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("}a")]
