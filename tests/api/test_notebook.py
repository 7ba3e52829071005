"""The library in a real Jupyter kernel."""

import pytest

CELLS = [
    "import functools, ocp_verify as o\n"
    "instance = o.Instance({1: 2, 2: 3}, [[1], [1, 2]])\ninstance",
    "o.solve(instance)",
    "o.check(instance, ['E1', 'E2'])",
    "@functools.cache\ndef less(b):\n    return 1\n"
    "def mine(items, b):\n"
    "    return o.reduce(items).with_budget(o.reduce(items).budget - less(b))\n"
    "o.verify(max_m=1, max_b=6, reduction=mine, out='sweep')",
]


@pytest.mark.outside
def test_objects_show_as_tables_and_a_counterexample_is_drawn(tmp_path):
    from nbclient import NotebookClient
    from nbformat import v4

    notebook = v4.new_notebook(cells=[v4.new_code_cell(cell) for cell in CELLS])
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [cell.outputs[-1].data["text/html"] for cell in notebook.cells]
    assert all(page.startswith("<table") for page in shown)
    assert ("1 (2), 2 (3)" in shown[0], "optimal" in shown[1], "completeness" in shown[3]) == (
        1,
        1,
        1,
    )
    assert "<img" in (tmp_path / "sweep" / "report.html").read_text()
