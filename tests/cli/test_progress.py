"""What a long job shows while it runs."""

import re
import sys

import families
import pytest
from conftest import TEST_A, TEST_B, apart

from ocp_verify import save


def test_progress_names_the_file_and_the_count(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli("solve", TEST_A, TEST_B).err
    assert "1 of 2, testA.json: " in shown
    assert "2 of 2, testB.json: so far" in shown


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["solve", "hard.json", "--engine", "dp", "--timeout", 1], "so far"),
        (["crosscheck", TEST_B, "--solver", "sh -c 'sleep 0.3; echo s UNKNOWN' {}"], ""),
    ],
)
def test_without_a_terminal_a_long_run_logs(edited_package, words, line):
    often = edited_package("REAL, LOG_SECONDS, LOG_SECONDS", "REAL, 0.1, 0.1")
    save(families.make("sparse", 150, 0), often / "hard.json")
    assert re.search(f"ocp-verify: after .*: {line}", apart(*words, cwd=often).err)
