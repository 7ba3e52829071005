"""Break each comparison and condition of some files in turn, and list what the tests let pass.

    python tests/mutate.py ocp_verify/certificates/checker/duals.py -- \\
        tests/certificates/test_duals.py

The checker states its conditions as calls of `require`, which general tools of this kind do not
take for conditions. The mutants are made in a copy of the package. CI does not run this.

Leave out the tests that start a cluster. Its workers have the installed package, and refuse any
other, so every mutant would seem to be caught.
"""

import ast
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import hypothesis  # noqa: F401 (loaded here, so that no fork has to)
import pytest

ROOT = Path(__file__).resolve().parent.parent
SECONDS = 240
"""A mutant that keeps the tests from ending counts as caught."""
CHANGED = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}


def changes(node):
    """Yield (expression, replacement) for each mutant of one node."""
    if isinstance(node, ast.Compare):
        for place, operator in enumerate(node.ops):
            operators = list(node.ops)
            operators[place] = CHANGED[type(operator)]()
            yield node, ast.Compare(node.left, operators, node.comparators)
    if isinstance(node, ast.BoolOp):
        for operand in node.values:  # this value makes the operand count for nothing
            yield operand, ast.Constant(isinstance(node.op, ast.And))
    if isinstance(node, ast.If | ast.IfExp):
        yield node.test, ast.Constant(True)
        yield node.test, ast.Constant(False)
    if isinstance(node, ast.comprehension):
        for condition in node.ifs:
            yield condition, ast.Constant(True)
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "require":
        yield node.args[0], ast.Constant(True)


def mutants(text):
    lines = text.encode().splitlines(keepends=True)
    for node in ast.walk(ast.parse(text)):
        for old, new in changes(node):
            before = b"".join(lines[: old.lineno - 1]) + lines[old.lineno - 1][: old.col_offset]
            after = lines[old.end_lineno - 1][old.end_col_offset :]
            after += b"".join(lines[old.end_lineno :])
            name = f"{old.lineno}: {ast.unparse(old)} -> {ast.unparse(new)}"
            yield name, before + f"({ast.unparse(new)})".encode() + after


def tests_pass(folder, arguments):
    child = os.fork()
    if child == 0:
        signal.alarm(SECONDS)
        os.chdir(folder)
        sys.path.insert(0, str(folder))
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 1)
        os.dup2(nowhere, 2)
        os._exit(pytest.main(["-x", "--tb=no", "-p", "no:cacheprovider", *arguments]))
    _, status = os.waitpid(child, 0)
    return status == 0


def main(files, arguments):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("ocp_verify", "tests", "cases", "benchmarks"):
            shutil.copytree(ROOT / part, folder / part)
        shutil.copy(ROOT / "pyproject.toml", folder)
        if not tests_pass(folder, arguments):
            sys.exit("the tests fail with no mutant")
        for file in files:
            path = folder / file
            text = path.read_text()
            tried = list(mutants(text))
            survived = 0
            for number, (change, mutant) in enumerate(tried):
                path.write_bytes(mutant)
                os.utime(path, (number, number))  # or Python could use the last one's bytecode
                if tests_pass(folder, arguments):
                    survived += 1
                    print(f"{path.name}:{change}", flush=True)
            path.write_text(text)
            print(f"== {file}: {len(tried)} tried, {survived} survived", flush=True)


if __name__ == "__main__":
    middle = sys.argv.index("--")
    main(sys.argv[1:middle], sys.argv[middle + 1 :])
