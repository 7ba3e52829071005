"""Detect changes to the code of a built-in reduction, so that old results are not reused."""

import ast
import hashlib
from functools import cache
from importlib.resources import files

RELEASED = {
    "three_partition": "13f943e9cd0e745e",
    "exact_cover": "34980e483a03d81d",
    "set_cover": "759671ab9a70742a",
}
"""For each source problem, the fingerprint of a version that builds the released images.

Results that were stored without a fingerprint are about those images. After an edit that keeps
them, put the new fingerprint here. After an edit that changes them, leave this alone.
"""


@cache
def fingerprint(code: str) -> str:
    """Hash a module or package, and the variants that it uses, ignoring comments and layout."""
    here = files("ocp_verify.reductions")
    own = (here / code).iterdir() if (here / code).is_dir() else [here / f"{code}.py"]
    modules = sorted((f for f in own if f.name.endswith(".py")), key=lambda f: f.name)
    modules.append(here / "variants.py")
    shapes = [_shape(ast.parse(module.read_bytes())) for module in modules]
    return hashlib.sha256(ascii(shapes).encode()).hexdigest()[:16]


def revision(code: str) -> str | None:
    """Name the code as it is now, or return None if it behaves as released."""
    return None if fingerprint(code) == RELEASED.get(code) else fingerprint(code)


def _shape(node: object) -> object:
    """Convert a syntax tree to plain data. Empty fields are omitted, as they vary with Python."""
    if isinstance(node, list):
        return [_shape(child) for child in node if not _is_docstring(child)]
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, value) for name, value in ast.iter_fields(node) if value not in (None, []))
    return type(node).__name__, [(name, _shape(value)) for name, value in fields]


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
