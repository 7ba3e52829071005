"""Tell a user's code from installed libraries, and find its files."""

import ast
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType

_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
    *site.getsitepackages(),
    str(Path(__file__).parents[1]),
)
_INSTALLED = tuple(os.path.realpath(folder) + os.sep for folder in _LIBRARIES)


def is_users_file(file: str) -> bool:
    path = os.path.realpath(file)
    in_a_library = path.startswith(_INSTALLED) or f"{os.sep}site-packages{os.sep}" in path
    return not in_a_library and not file.startswith("<frozen")


def is_users_module(module: ModuleType) -> bool:
    """It is plain Python outside the libraries, a package of such, or was made by hand."""
    names = vars(module)
    if (file := names.get("__file__")) is not None:
        return file.endswith(".py") and is_users_file(file)
    if "__path__" in names:
        return any(map(is_users_file, names["__path__"]))
    return names.get("__spec__") is None and "." not in module.__name__


def with_imports(files: Iterable[str]) -> dict[str, bytes]:
    """Read these files, and every file of the user's that they import, even inside a function."""
    found: dict[str, bytes] = {}
    waiting = [Path(file).resolve() for file in files]
    folders = [*(path.parent for path in waiting), *(Path(p).resolve() for p in sys.path)]
    folders = [folder for folder in dict.fromkeys(folders) if is_users_file(f"{folder}/any.py")]
    while waiting:
        if str(path := waiting.pop()) not in found and path.is_file():
            found[str(path)] = path.read_bytes()
            with suppress(SyntaxError, ValueError):  # importing it will say so
                waiting += _imported(ast.parse(found[str(path)]), path, folders)
    return dict(sorted(found.items()))


def _imported(tree: ast.AST, path: Path, folders: list[Path]) -> Iterator[Path]:
    """Yield every place where an imported module, or a package above it, could be."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            roots, names = folders, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            roots = [*path.parents[node.level - 1 : node.level]] if node.level else folders
            names = [f"{node.module or ''}.{alias.name}".strip(".") for alias in node.names]
        else:
            continue
        for root in roots:
            for name in names:
                place = root
                for part in name.split("."):
                    place = place / part
                    candidates = (place.with_suffix(".py"), place / "__init__.py")
                    yield from (file for file in candidates if is_users_file(str(file)))
