"""Run someone's solver once: no shell, a scratch copy of the input, and limits."""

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
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import psutil

from ocp_verify.formats.files import marked_encoding, write_file
from ocp_verify.model.errors import InputError, InputWarning, quote
from ocp_verify.workers import kill_group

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
    if operator := re.search(r"[<>|;&]+", re.sub(_QUOTED, "", command)):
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


def launch(
    words: Sequence[str], name: str, text: str, limits: Limits, stop: threading.Event
) -> Run:
    """Run the command on a file with this text. Nothing it starts outlives the call."""
    with tempfile.TemporaryDirectory(prefix="ocp-verify-", ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, name)
        write_file(path, text)
        try:
            process = subprocess.Popen(
                [word.replace("{}", str(path)) for word in words],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=0,
            )
        except OSError as error:
            raise InputError(
                f"--solver: cannot start {quote(words[0])}: {error.strerror}"
            ) from None
        out, err = bytearray(), bytearray()
        descendants: set[psutil.Process] = set()
        with process:
            try:
                exceeded = _watch(process, (out, err), descendants, limits, stop)
            finally:
                kill_group(process)
                for other in descendants:  # those that left the group
                    with suppress(psutil.Error):
                        other.kill()
    return Run(
        out.decode(marked_encoding(bytes(out[:4])) or "utf-8-sig", "replace"),
        err.decode("utf-8", "replace"),
        process.returncode,
        exceeded,
    )


def _watch(
    process: "subprocess.Popen[bytes]",
    buffers: tuple[bytearray, bytearray],
    descendants: set[psutil.Process],
    limits: Limits,
    stop: threading.Event,
) -> Limit | None:
    began = looked = time.monotonic()
    with selectors.DefaultSelector() as selector:
        for pipe, buffer in zip((process.stdout, process.stderr), buffers, strict=True):
            if pipe:
                selector.register(pipe, selectors.EVENT_READ, buffer)
        while True:
            ended = process.poll() is not None
            ready = selector.select(0 if ended else _TICK if selector.get_map() else 0.001)
            for key, _ in ready:
                if block := os.read(key.fd, 1 << 16):
                    key.data.extend(block)
                else:
                    selector.unregister(key.fileobj)
            now = time.monotonic()
            if sum(map(len, buffers)) > limits.output_mib << 20:
                return "output"
            if ended and not ready:  # a child may hold the pipes open, so their end is not awaited
                return None
            if now - began > limits.seconds or stop.is_set():
                return "time"
            if now - looked >= _TICK:
                looked = now
                if _resident_bytes(process.pid, descendants) > limits.memory_mib << 20:
                    return "memory"


def _resident_bytes(pid: int, descendants: set[psutil.Process]) -> int:
    """Measure memory in use. A cap on address space would stop a JVM that uses little."""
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
