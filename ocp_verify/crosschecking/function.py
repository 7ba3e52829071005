"""A Python function as a solver program, so that it runs under the same limits as any other.

A function that is given as itself runs in a fork. FILE.py:FUNCTION, and the copy that replays a
fault, run as: python -m ocp_verify.crosschecking.function PACKED INSTANCE

If INSTANCE is a named pipe, it gives the names of many files beside it: see `launch.Resident`.
"""

import json
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TypeGuard

from ocp_verify.formats.files import errors_prefixed_with, write_file
from ocp_verify.formats.loading import load
from ocp_verify.model.costs import exact
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import as_name, whole_number
from ocp_verify.shipping.code import Original, Shipped, from_file
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.workers import Fork, Pool

Function = Callable[[Instance], object]

PICKLE = "solver.pickle"
_LOADING_SECONDS = 10


def in_a_fork(function: Function, file: str, stdout: int, stderr: int) -> Fork:
    return Fork(partial(_answer, lambda: function, file), stdout=stdout, stderr=stderr)


def command_for_file(spec: str, folder: Path) -> list[str]:
    shipped = from_file(spec)
    with closing(Pool()) as pool, errors_prefixed_with(f"--solver {spec}"):
        # If it hangs or dies while it loads, each case will say so.
        pool.call(partial(_look_up, shipped), timeout=_LOADING_SECONDS)
    return _command_for(shipped, folder)


def command_for_copy(function: Function, folder: Path) -> list[str]:
    """Return the command that runs a pickled copy. The caller must compare it with the original."""
    return _command_for(Original("the solver", function, [function]).shipped(), folder)


def _command_for(shipped: Shipped, folder: Path) -> list[str]:
    path = folder.absolute() / PICKLE
    search_path = [os.path.abspath(entry) for entry in sys.path]
    write_file(path, pickle.dumps((search_path, shipped)))
    return [sys.executable, "-m", __name__, str(path), "{}"]


def _look_up(shipped: Shipped) -> None:
    with shipped.running():
        function = shipped.load()
        if not callable(function):
            raise InputError(f"that is {quote(function)}, and not a function")


def fields_of(answer: object) -> Mapping[str, object]:
    """Shape whatever a Python solver returns like the output of `solve --json`."""
    if hasattr(answer, "tolist"):  # NumPy's arrays and scalars
        answer = answer.tolist()
    match answer:
        case None:
            return {"status": "infeasible"}
        case bool():
            return {"answer": "yes" if answer else "no"}
        case Solution() | Decision():
            return vars(answer)
        case Mapping():
            return {"status": "optimal", **answer} if "answer" not in answer else answer
        case (cost, order) if _is_order(order) and not isinstance(cost, tuple):
            return {"status": "optimal", "cost": cost, "order": list(order)}
        case [*order]:
            return {"status": "optimal", "order": order}
    return {"status": "optimal", "cost": answer}


def _is_order(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _plain(key: str, value: object) -> object:
    if key == "order" and _is_order(value):
        return [_plain_step(entry) for entry in value]
    number = whole_number(value)
    return value if number is None else exact(number)


def _plain_step(entry: object) -> str:
    return as_name(entry) or str(entry)


def _answer(load_function: Callable[[], Function], file: str) -> None:
    with os.fdopen(os.dup(1), "w") as results:
        os.dup2(2, 1)  # what the function prints is not part of its answer
        function = load_function()
        for path in _instance_files(Path(file)):
            fields = fields_of(function(load(path)))
            plain = {key: _plain(key, value) for key, value in fields.items()}
            sys.stdout.flush()
            sys.stderr.flush()
            print(json.dumps(plain, default=str), file=results, flush=True)


def _instance_files(given: Path) -> Iterator[Path]:
    if not given.is_fifo():
        yield given
        return
    with given.open() as requests:
        for name in requests:
            yield given.with_name(name.strip())


def main(packed: str, file: str) -> None:
    search_path, shipped = pickle.loads(Path(packed).read_bytes())
    sys.path[:] = search_path
    if isinstance(shipped, bytes):  # a fault that the first release saved holds a bare pickle
        _answer(partial(pickle.loads, shipped), file)
    else:
        _answer(shipped.load, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
