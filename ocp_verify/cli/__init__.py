"""The command line: parse, call, print."""

import os
import signal
import sys
import traceback
import warnings
from typing import Annotated

import typer

try:
    import fcntl  # noqa: F401
except ImportError:
    print("ocp-verify: this needs Linux or macOS; on Windows, run it in WSL", file=sys.stderr)
    sys.exit(2)

from ocp_verify import __version__
from ocp_verify.api import EngineError, InputError, InputWarning, LimitError
from ocp_verify.cli import audit, check, convert, crosscheck, draw, solve, verify
from ocp_verify.cli.common import Exit, complain, say
from ocp_verify.cli.help import GroupedCommand

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    verify.verify,
    solve.decide,
    solve.solve,
    check.check,
    audit.audit,
    convert.reduce,
    convert.export,
    crosscheck.crosscheck,
    draw.draw,
):
    # A negative item should be refused as an item, not as an unknown option.
    _settings = {"ignore_unknown_options": _command is convert.reduce}
    app.command(cls=GroupedCommand, context_settings=_settings)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"ocp-verify {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Verify, decide and solve the Ordered Covering Problem, exactly.

    Exit status: 0 answered or passed, 1 a check failed, 2 bad input, 3 a limit was reached,
    130 interrupted.

    \b
    Example:
      ocp-verify verify
    """


def _open_closed_streams() -> None:
    """Reopen closed standard streams, so that no file gets their number and our messages."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(number, True)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))


def main() -> None:
    _open_closed_streams()
    for number in (signal.SIGTERM, signal.SIGHUP):  # unwind, so that child processes are ended
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            app(prog_name="ocp-verify")
    except (InputError, LimitError, EngineError) as error:
        complain(str(error))
        sys.exit(Exit.BAD_INPUT if isinstance(error, InputError) else Exit.LIMIT)
    except MemoryError:
        complain("ran out of memory")
        sys.exit(Exit.LIMIT)
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)
    except Exception:  # Python's own status 1 would read as a failed check
        traceback.print_exc()
        sys.exit(Exit.LIMIT)
