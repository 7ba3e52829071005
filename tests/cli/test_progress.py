"""What a long job shows while it runs."""

import sys

from conftest import TEST_A, TEST_B


def test_progress_names_the_file_and_the_count(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli("solve", TEST_A, TEST_B).err
    assert "1 of 2, testA.json: " in shown
    assert "2 of 2, testB.json: so far" in shown
