"""A program that starts a process group of its own, as `timeout` does, is ended all the same."""

import signal
import subprocess

import psutil
import pytest
from conftest import COMMAND, DATA, ROOT, TEST_B
from processes import is_gone, wait_for

WRAPPER = DATA / "programs" / "under_timeout.sh"
CHECK = ["check", ROOT / "tests/samples/certificate-4-lrat", "--checker", f"{WRAPPER} {{folder}}"]
CROSSCHECK = ["crosscheck", TEST_B, "--solver", f"{WRAPPER} {{}}", "--timeout", "60"]


@pytest.mark.parametrize(
    ("words", "number"),
    [
        ([*CHECK, "--timeout", "1"], None),
        (CHECK, signal.SIGINT),
        (CHECK, signal.SIGKILL),
        (CROSSCHECK, signal.SIGKILL),
    ],
)
def test_nothing_outlives_the_command(words, number):
    def sleepers():
        descendants = psutil.Process(process.pid).children(recursive=True)
        return [one for one in descendants if one.name() == "sleep"]

    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        [sleeper] = wait_for(sleepers)
        if number:
            process.send_signal(number)
    wait_for(lambda: is_gone(sleeper), 10)
