"""What a solver's author trips over first."""

import shlex
import warnings

import pytest
from conftest import TEST_B

from ocp_verify import InputWarning, crosscheck
from ocp_verify.crosschecking import shrink
from ocp_verify.crosschecking.launch import parse_command


@pytest.fixture
def says(monkeypatch, tmp_path):
    """Give the fault of a solver that runs these shell words on testB."""
    monkeypatch.setattr(shrink, "EFFORT", 0)

    def fault(script):
        [found] = crosscheck(f"sh -c {shlex.quote(script)} {{}}", TEST_B, out=tmp_path).faults
        return found.reason

    return fault


def test_unreadable_output_is_quoted(says):
    assert says("echo best = 292").startswith('it printed "best = 292": expected')
    assert says("echo oops >&2").startswith('it printed "oops" on standard error')
    assert says("true").startswith("it printed nothing")


@pytest.mark.parametrize(
    ("output", "hinted"),
    [
        ('{"status": "optimal", "order": [3, 2, 1, 0]}', True),
        ("s OPTIMUM FOUND\nv 3 2 1 0", True),
        ('{"status": "optimal", "order": [3, 2]}', False),
    ],
)
def test_an_order_from_0_is_a_fault_with_a_hint(says, output, hinted):
    assert ("counted from 0" in says(f"echo {shlex.quote(output)}")) == hinted


@pytest.mark.parametrize("command", ["cat < {}", "cat <{}", "cat {} | wc"])
def test_a_redirection_gets_a_command_that_needs_no_hint(command):
    with pytest.warns(InputWarning, match="without a shell") as caught:
        parse_command(command)
    with warnings.catch_warnings(action="error"):
        advised = parse_command(str(caught[0].message).partition("command: ")[2])
    assert advised == ["sh", "-c", command.replace("{}", '"$0"'), "{}"]


@pytest.mark.slow
def test_a_function_in_a_file_is_a_solver(cli, tmp_path):
    (tmp_path / "beside.py").write_text("BEST = ['E4', 'E3', 'E2', 'E1']")
    (tmp_path / "mine.py").write_text("from beside import BEST\ndef best(instance): return BEST")
    done = cli("crosscheck", "--solver", f"{tmp_path}/mine.py:best", TEST_B, "--json")
    assert done.status == 0
    assert done.json["orders_costed"] == 1
    (tmp_path / "beside.py").write_text("BEST = []")
    wrong = cli("crosscheck", "--solver", f"{tmp_path}/mine.py:best", TEST_B, "--json")
    assert [fault["kind"] for fault in wrong.json["faults"]] == ["invalid_covering"]
    missing = cli("crosscheck", "--solver", f"{tmp_path}/mine.py:bset", TEST_B)
    assert missing.status == 2
    assert "bset" in missing.err
