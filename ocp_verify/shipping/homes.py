"""Tell a user's files from those of Python, of installed libraries and of the system."""

import os
import site
import sysconfig
from pathlib import Path
from types import ModuleType

SENT = "__ocp_verify_sent__"
"""Marks a module that was made from bytes that we sent, and not read from this machine's disk."""

_PYTHON = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
_OURSELVES = str(Path(__file__).parents[1])
_SYSTEM = ["/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share"]
_NOT_THE_USERS = tuple(
    os.path.realpath(folder) + os.sep
    for folder in (*_PYTHON, *site.getsitepackages(), _OURSELVES, *_SYSTEM)
)


def is_users_file(file: str) -> bool:
    if file.startswith("<frozen"):
        return False
    path = os.path.realpath(file)
    if f"{os.sep}site-packages{os.sep}" in path:
        return False
    return not path.startswith(_NOT_THE_USERS)


def is_users_module(module: ModuleType) -> bool:
    """Tell whether a module is the user's: Python outside the libraries, or made at run time."""
    names = vars(module)
    file = names.get("__file__")
    if file is not None:
        return file.endswith(".py") and is_users_file(file)
    if "__path__" in names:
        return any(map(is_users_file, names["__path__"]))
    return names.get("__spec__") is None and "." not in module.__name__
