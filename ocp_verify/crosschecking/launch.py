"""Run another solver without a shell, on a temporary copy of the input, and under limits."""

import os
import re
import selectors
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import psutil

from ocp_verify.formats.files import marked_encoding, write_file
from ocp_verify.model.errors import InputError, InputWarning, quote
from ocp_verify.workers import Child, Fork, kill_group

Program = Callable[[str, int, int], Child]
"""Starts a solver on a file, with these two pipes for its output and its errors."""
Limit = Literal["time", "memory", "output"]
_TICK = 0.05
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
            process_group=0,
        )
    except OSError as error:
        raise InputError(f"--solver: cannot start {quote(words[0])}: {error.strerror}") from None


class Launched:
    """A solver's process, and a scratch folder. Nothing that it starts outlives `close`.

    It is started on the caller's thread, whose state a fork must have. Any thread may finish it.
    `write_input` creates the file that the solver is given.
    """

    def __init__(self, program: Program, name: str, write_input: Callable[[Path], None]) -> None:
        self._descendants: set[psutil.Process] = set()
        with ExitStack() as lasting, ExitStack() as their_ends:
            scratch = tempfile.TemporaryDirectory(prefix="ocp-verify-", ignore_cleanup_errors=True)
            self.path = Path(lasting.enter_context(scratch), name)
            write_input(self.path)
            stdout = os.pipe()
            stderr = os.pipe()
            for ours, theirs in (stdout, stderr):
                lasting.callback(os.close, ours)
                their_ends.callback(os.close, theirs)
            self._printed = {stdout[0]: bytearray(), stderr[0]: bytearray()}
            self._process = program(str(self.path), stdout[1], stderr[1])
            lasting.callback(self._kill)
            self._cleanup = lasting.pop_all()
        # A fork starts with all the memory of the caller, which is not the solver's doing.
        is_a_fork = isinstance(self._process, Fork)
        self._inherited = psutil.Process().memory_info().rss if is_a_fork else 0

    @property
    def has_ended(self) -> bool:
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
            out.decode(marked_encoding(bytes(out[:4])) or "utf-8-sig", "replace"),
            err.decode("utf-8", "replace"),
            self._process.returncode or 0,
            exceeded,
        )
        out.clear()
        err.clear()
        return run

    def _kill(self) -> None:
        kill_group(self._process)
        for other in self._descendants:  # those that left the group
            with suppress(psutil.Error):
                other.kill()

    def _watch(self, limits: Limits, stop: threading.Event, *, one_line: bool) -> Limit | None:
        out, _ = self._printed.values()
        began = measured = time.monotonic()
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
                if has_ended and not has_read:
                    return None
                if now - began > limits.seconds or stop.is_set():
                    return "time"
                if now - measured >= _TICK:
                    measured = now
                    used = _resident_bytes(self._process.pid, self._descendants) - self._inherited
                    if used > limits.memory_mib << 20:
                        return "memory"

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


def _resident_bytes(pid: int, descendants: set[psutil.Process]) -> int:
    """Measure resident memory. A limit on address space would stop a JVM that uses little."""
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        descendants.update(root.children(recursive=True))
        total = root.memory_info().rss
    for other in list(descendants):
        try:
            total += other.memory_info().rss
        except psutil.Error:
            descendants.discard(other)
    return total
