"""The library in a real Jupyter kernel."""

import pytest
from conftest import CASES

CELLS = [
    "import functools, ocp_verify as o\n"
    "instance = o.Instance({1: 2, 2: 3}, [[1], [1, 2]])\ninstance",
    "o.solve(instance)",
    "o.check(instance, ['E1', 'E2'])",
    "@functools.cache\ndef less(b):\n    return 1\n"
    "def mine(items, b):\n"
    "    return o.reduce(items).with_budget(o.reduce(items).budget - less(b))\n"
    "o.verify(max_m=1, max_b=6, reduction=mine, out='sweep')",
    (CASES / "vertex_cover.py").read_text(),
    "options = dict(source=problem, reduction=reduction, max_size=3, certify=True, out='mine')\n"
    "assert o.verify(**options) and o.verify(**options).reused == 40\n"
    "assert o.check_certificate('mine', source=problem, reduction=reduction)",
    "o.draw(instance)",
]


@pytest.mark.outside
def test_objects_show_as_tables_and_a_counterexample_is_drawn(tmp_path):
    from nbclient import NotebookClient
    from nbformat import v4

    notebook = v4.new_notebook(cells=[v4.new_code_cell(cell) for cell in CELLS])
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [cell.outputs[-1].data["text/html"] for cell in notebook.cells[:4]]
    assert all(page.startswith("<table") for page in shown)
    assert ("1 (2), 2 (3)" in shown[0]) == 1
    assert ("optimal" in shown[1]) == 1
    assert ("completeness" in shown[3]) == 1
    assert "<img" in (tmp_path / "sweep" / "report.html").read_text()
    assert "image/png" in notebook.cells[-1].outputs[-1].data
    [copy] = tmp_path.glob("mine/code/*/notebook.py")
    assert "def backward" in copy.read_text()
