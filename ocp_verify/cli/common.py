"""Options, output and exit statuses that several commands share."""

import json
import os
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Annotated, NoReturn

import typer

from ocp_verify import api
from ocp_verify.report.tables import duration, printable, prose

LOG_SECONDS = 60
_MANY = 10_000
"""With more items than this, the progress bar is not updated for each one."""


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130


File = Annotated[
    str, typer.Argument(metavar="FILE", help="An instance file, or - for standard input.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Raw = Annotated[
    bool,
    typer.Option("--raw", help="No shortcuts: sat and smt solve their full encodings."),
]
AllSteps = Annotated[bool, typer.Option("--all-steps", help="List every step of a long covering.")]
Budget = Annotated[
    str | None, typer.Option(metavar="C", help="Overrides the file's budget: 292, or 3*2^40+2^7.")
]
Header = Annotated[
    int | None,
    typer.Option(metavar="N", help="The file of sets, items or edges has N lines above its data."),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of a legacy file, such as cp1252.")
]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="A hard limit for each instance.")
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Parallel processes. Default: the available cores."),
]
Source = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help=f"The problem to reduce from: {', '.join(api.PROBLEMS)}, or your own as FILE.py:NAME.",
    ),
]
Reduction = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Your own as FILE.py:NAME, or a built-in one from docs/verify.md. "
        "Default: the problem's standard one, which for 3-partition is the paper's.",
    ),
]
Output = Annotated[
    str,
    typer.Option(
        "-o", "--output", metavar="FILE", help="Where to write. Default: standard output."
    ),
]


def say(text: str, end: str = "\n") -> None:
    """Print a result for people, in the terminal's encoding."""
    api.write_output("-", text + end, encoding=None)


def tell(text: str) -> None:
    """Print a result for programs, in ASCII whatever the terminal's encoding."""
    api.write_output("-", text + "\n", encoding="ascii")


def say_json(value: object) -> None:
    tell(json.dumps(value))


def complain(message: str) -> None:
    print(prose(f"ocp-verify: {message}", sys.stderr), file=sys.stderr)


def leave(status: int) -> NoReturn:
    raise typer.Exit(int(status))


def leave_check(*, failed: bool, ok: bool) -> NoReturn:
    """Exit with the status of a check. If it neither failed nor passed, it reached a limit."""
    if failed:
        leave(Exit.FAILED)
    leave(Exit.OK if ok else Exit.LIMIT)


@contextmanager
def progress_bar(total: int | None) -> Iterator[Callable[[int, str], None]]:
    """Yield a function that shows how much is done: on standard error, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda done, note: None
        return
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    columns = (
        progress.BarColumn(bar_width=20),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(ratio=1)),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        due = 0.0

        def show(done: int, note: str) -> None:
            nonlocal due
            if time.monotonic() >= due or total is None or total < _MANY:
                bar.update(task, completed=done, description=note)
                due = time.monotonic() + 0.1

        yield show


@contextmanager
def logged() -> Iterator[Callable[[str], None]]:
    """Yield a function that notes the progress. Without a terminal, that is logged every minute.

    A timer's signal does the logging, since the work may report nothing for a long time, and a
    thread would not be safe in a process that forks.
    """
    if sys.stderr.isatty():
        yield lambda text: None
        return
    began = time.monotonic()
    latest = "working"

    def note(text: str) -> None:
        nonlocal latest
        latest = text

    def log(*_: object) -> None:
        line = printable(f"ocp-verify: after {duration(time.monotonic() - began)}: {latest}")
        with suppress(OSError):  # not through `sys.stderr`, which may be in use just now
            os.write(2, f"{line}\n".encode(errors="replace"))

    before = signal.signal(signal.SIGALRM, log)
    signal.setitimer(signal.ITIMER_REAL, LOG_SECONDS, LOG_SECONDS)
    try:
        yield note
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@contextmanager
def status_line(*, shown: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that rewrites one line of standard error, on a terminal only."""
    if not shown or not sys.stderr.isatty():
        yield lambda text: None
        return

    def show(text: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        # Back to the start of the line, so that whatever is printed next replaces it.
        print(f"\r\x1b[K{text[:width]}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")


@contextmanager
def signals_as_ctrl_c(received: list[int]) -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that a job that a batch system ends still prints a summary."""

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # `timeout` sends two, and the second must not cut the summary short
            raise KeyboardInterrupt

    before = signal.getsignal(signal.SIGTERM)
    if before != signal.SIG_IGN:
        signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        if not received:
            signal.signal(signal.SIGTERM, before)


def leave_interrupted(signals: list[int]) -> NoReturn:
    leave(128 + signals[0] if signals else Exit.INTERRUPTED)
