"""`solve` on several files, and certificates of coverings that are not proved optimal."""

from conftest import TEST_A, TEST_B, apart

import ocp_verify
from ocp_verify.certificates.locks import locked


def test_a_line_for_each_file_unless_the_steps_are_asked_for(cli):
    assert cli("solve", TEST_A, TEST_B).out.splitlines() == [
        f"{TEST_A}: optimal, cost {ocp_verify.solve(ocp_verify.load(TEST_A)).cost}",
        f"{TEST_B}: optimal, cost 292",
        "",
        "2 of 2 proved optimal.",
    ]
    assert cli("solve", TEST_A, TEST_B, "--all-steps").out.count("newly covered") == 2


def test_both_commands_say_that_a_covering_is_not_proved_optimal(cli, tmp_path):
    options = ["--engine", "greedy", "--certificate"]
    assert "not proved optimal" in cli("solve", TEST_B, *options, tmp_path / "one").out
    checked = cli("check", tmp_path / "one")
    assert checked.status == 0
    assert "but it is not proved optimal" in checked.out
    assert "budget" not in checked.out.splitlines()[0]

    batch = cli("solve", TEST_B, TEST_B, *options, tmp_path / "two")
    assert "0 of 2 proved optimal; 2 with a covering that is not proved optimal" in batch.words
    assert "2 feasible a covering is given, but" in cli("check", tmp_path / "two").words


def test_a_second_run_on_the_same_folder_is_refused(cli, tmp_path):
    with locked(tmp_path):
        for command in ("solve", "decide"):
            run = apart(command, TEST_B, "--certificate", tmp_path)
            assert run.status == 2
            assert "another run is using this folder" in run.err
        assert not list(tmp_path.iterdir())
    assert cli("solve", TEST_B, "--certificate", tmp_path).status == 0
