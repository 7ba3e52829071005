"""Run another solver without a shell, on a temporary copy of the input, and under limits."""

import os
import re
import selectors
import shlex
import shutil
import signal
import subprocess
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import psutil

from ocp_verify.crosschecking.memory import Memory
from ocp_verify.formats.files import decode, write_file
from ocp_verify.model.errors import InputError, InputWarning, quote
from ocp_verify.workers import Child, Fork, janitor, kill_all

Program = Callable[[str, int, int], Child]
"""Starts a solver on a file, with these two pipes for its output and its errors."""
Limit = Literal["time", "memory", "output"]
_TICK = 0.05
_SHELL_OFFSET = 128
_FATAL_SIGNALS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL)
_QUOTED = r"""\\.|'[^']*'|"(?:\\.|[^"\\])*\""""


@dataclass(frozen=True)
class Limits:
    seconds: float = 5
    memory_mib: int = 2048
    output_mib: int = 16


@dataclass(frozen=True)
class Run:
    stdout: str
    stderr: str
    status: int
    exceeded: Limit | None
    seconds: float = 0.0

    @property
    def signal(self) -> int | None:
        """The signal that ended the solver. A shell reports one as 128 more than its number."""
        number = -self.status if self.status < 0 else self.status - _SHELL_OFFSET
        return number if number in signal.valid_signals() else None

    @property
    def is_memory_fault(self) -> bool:
        """Whether the solver died as only a broken program does."""
        return self.exceeded is None and self.signal in _FATAL_SIGNALS


def parse_command(command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--solver {quote(command)}: {error}") from None
    operator = re.search(r"[<>|;&]+", re.sub(_QUOTED, "", command))
    if operator:
        in_a_shell = shlex.join(["sh", "-c", command.replace("{}", '"$0"')])
        warnings.warn(
            f"--solver is run without a shell, so {quote(operator[0])} is only an argument; "
            f"for a shell, give this command: {in_a_shell} {{}}",
            InputWarning,
            stacklevel=2,
        )
    if not any("{}" in word for word in words[1:]):
        raise InputError(f"--solver {quote(command)}: put {{}} where the instance file goes")
    if shutil.which(words[0]) is None:
        raise InputError(f"--solver: cannot start {quote(words[0])}: no such executable file")
    return words


def as_command(words: Sequence[str], file: str, stdout: int, stderr: int) -> Child:
    try:
        return subprocess.Popen(
            [word.replace("{}", file) for word in words],
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
    except OSError as error:
        raise InputError(f"--solver: cannot start {quote(words[0])}: {error.strerror}") from None


class Launched:
    """A solver's process, and a scratch folder. Nothing that it starts outlives `close`.

    It is started on the caller's thread, whose state a fork must have. Any thread may finish it.
    `write_input` creates the file that the solver is given.
    """

    def __init__(self, program: Program, name: str, write_input: Callable[[Path], None]) -> None:
        self._peak_at_exit = 0
        self._searched_at = time.monotonic()
        with ExitStack() as lasting, ExitStack() as their_ends:
            self.path = lasting.enter_context(janitor.scratch_folder()) / name
            write_input(self.path)
            stdout = os.pipe()
            stderr = os.pipe()
            for ours, theirs in (stdout, stderr):
                lasting.callback(os.close, ours)
                their_ends.callback(os.close, theirs)
            self._printed = {stdout[0]: bytearray(), stderr[0]: bytearray()}
            self._process = program(str(self.path), stdout[1], stderr[1])
            self._memory = Memory(self._process.pid, is_a_fork=isinstance(self._process, Fork))
            lasting.callback(self._kill)
            janitor.watch(self._process.pid)
            self._cleanup = lasting.pop_all()

    @property
    def has_ended(self) -> bool:
        """Whether the process has ended. Unlike `poll`, this also learns its peak memory."""
        if self._process.returncode is None:
            with suppress(ChildProcessError):  # the caller ignores SIGCHLD, which `poll` handles
                pid, status, usage = os.wait4(self._process.pid, os.WNOHANG)
                if not pid:
                    return False
                self._process.returncode = os.waitstatus_to_exitcode(status)
                self._peak_at_exit = self._memory.at_exit(usage)
        return self._process.poll() is not None

    def close(self) -> None:
        self._cleanup.close()

    def finish(self, limits: Limits, stop: threading.Event) -> Run:
        """Wait for the solver to end, within the limits."""
        with closing(self):
            exceeded = self._watch(limits, stop, one_line=False)
        return self._take_output(exceeded)

    def next_line(self, limits: Limits) -> Run:
        """Wait for one line of output, within the limits. If it comes, the solver runs on."""
        exceeded = self._watch(limits, threading.Event(), one_line=True)
        if exceeded or self.has_ended:
            self.close()
        return self._take_output(exceeded)

    def _take_output(self, exceeded: Limit | None) -> Run:
        out, err = self._printed.values()
        run = Run(
            decode(bytes(out)),
            decode(bytes(err)),
            self._process.returncode or 0,
            exceeded,
            time.monotonic() - self._began,
        )
        out.clear()
        err.clear()
        return run

    def _kill(self) -> None:
        kill_all(self._process)
        for other in self._memory.descendants:  # those that left the session
            with suppress(psutil.Error):
                other.kill()

    def _watch(self, limits: Limits, stop: threading.Event, *, one_line: bool) -> Limit | None:
        out, _ = self._printed.values()
        self._began = time.monotonic()
        with selectors.DefaultSelector() as selector:
            for pipe in self._printed:
                selector.register(pipe, selectors.EVENT_READ)
            while True:
                has_ended = self.has_ended or (one_line and out.endswith(b"\n"))
                has_read = self._read(selector, has_ended=has_ended)
                now = time.monotonic()
                if sum(map(len, self._printed.values())) > limits.output_mib << 20:
                    return "output"
                # A child of the solver may hold the pipes open, so their end is not awaited.
                is_done = has_ended and not has_read
                if self._is_above(limits.memory_mib << 20, is_done=is_done):
                    return "memory"
                if is_done:
                    return None
                if now - self._began > limits.seconds or stop.is_set():
                    return "time"

    def _is_above(self, limit: int, *, is_done: bool) -> bool:
        """Measure the memory at each tick, and after each answer, however quickly that came."""
        if self._process.returncode is not None:
            return self._peak_at_exit > limit
        now = time.monotonic()
        is_due = now - self._searched_at >= _TICK
        if is_due:
            self._searched_at = now
            self._memory.find_descendants()
        return (is_due or is_done) and self._memory.is_above(limit)

    def _read(self, selector: selectors.BaseSelector, *, has_ended: bool) -> bool:
        if has_ended:
            patience = 0.0
        elif selector.get_map():
            patience = _TICK
        else:  # it has closed both pipes, so it is about to end
            patience = 0.001
        ready = selector.select(patience)
        for key, _ in ready:
            block = os.read(key.fd, 1 << 16)
            self._printed[key.fd].extend(block)
            if not block:
                selector.unregister(key.fd)
        return bool(ready)


class Resident:
    """A Python solver that answers one case after another in one process, as its user's would.

    It reads the name of each case's file from a named pipe, and prints one line for each. The
    limits hold for each case. After a crash, or when a limit is reached, a new process takes over.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._launched: Launched | None = None
        self._requests = -1

    def run(self, name: str, text: str, limits: Limits) -> Run:
        if self._launched is None or self._launched.has_ended:
            self.close()
            self._launched = Launched(self._program, "requests", os.mkfifo)
            # Opened for reading too, so that neither this nor a write waits for the solver.
            self._requests = os.open(self._launched.path, os.O_RDWR)
        path = self._launched.path.with_name(name)
        write_file(path, text)
        os.write(self._requests, f"{name}\n".encode())
        return self._launched.next_line(limits)

    def close(self) -> None:
        if self._launched is not None:
            self._launched.close()
            os.close(self._requests)
            self._launched = None
