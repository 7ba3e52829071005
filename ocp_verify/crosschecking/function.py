"""A Python function as a solver program, so that it runs under the same limits as any other.

python -m ocp_verify.crosschecking.function PACKED INSTANCE
"""

import json
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import TypeGuard

from ocp_verify.formats.files import naming, write_file
from ocp_verify.formats.loading import load
from ocp_verify.model.costs import exact
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import as_name, whole_number
from ocp_verify.shipping.code import Shipped, from_file, from_object
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.workers import Pool

Function = Callable[[Instance], object]

_LOADING_SECONDS = 10


def command_for(function: Function | str, folder: Path) -> list[str]:
    """Pack a function, or FILE.py:FUNCTION, into a folder. Return the command that runs it."""
    if isinstance(function, str):
        shipped = from_file(function)
        with closing(Pool()) as pool, naming(f"--solver {function}"):
            [(_, ended)] = pool.run(_look_up, [shipped], timeout=_LOADING_SECONDS)
            ended.unless_bad_input()  # if it hangs or dies instead, each case will say so
    else:
        shipped = from_object("the solver", function, [function])
    path = folder.absolute() / "solver.pickle"
    write_file(path, pickle.dumps(([os.path.abspath(p) for p in sys.path], shipped)))
    return [sys.executable, "-m", __name__, str(path), "{}"]


def _look_up(shipped: Shipped) -> Iterator[None]:
    with shipped.running():
        if not callable(function := shipped.load()):
            raise InputError(f"that is {quote(function)}, and no function")
    yield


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
        numbers = ((entry, whole_number(entry)) for entry in value)
        return [as_name(entry) or str(entry) if n is None else n for entry, n in numbers]
    return value if (number := whole_number(value)) is None else exact(number)


def main(packed: str, file: str) -> None:
    paths, shipped = pickle.loads(Path(packed).read_bytes())
    sys.path[:] = paths
    with os.fdopen(os.dup(1), "w") as result:
        os.dup2(2, 1)  # what the function prints is no part of its answer
        # A fault that an earlier release saved holds a bare pickle.
        function = pickle.loads(shipped) if isinstance(shipped, bytes) else shipped.load()
        fields = fields_of(function(load(file)))
        json.dump({key: _plain(key, value) for key, value in fields.items()}, result, default=str)


if __name__ == "__main__":
    main(*sys.argv[1:])
