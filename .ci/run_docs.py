"""Run the examples, and each `sh` and `python` block of the docs, with this Python's ocp-verify.

Each page gets a new folder, with the cases and the examples. A guide gets only the cases that it
links to. A command must exit 0, or with the status in its comment `# exits N`. A `text` block must
be in the output of the `sh` block before it, with `…` for anything. A block after
`<!-- file: NAME -->` is saved under that name, and one after `<!-- not run: why -->` is left out.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"(?:<!-- ([\w ]+): ([^\n]+) -->\n)?^```(\w*)\n(.*?)^```$", re.M | re.DOTALL)
LINK_TO_A_CASE = re.compile(r"\]\(\.\./\.\./(cases/[^)]+)\)")
PAGES = ["README.md", "docs/*.md", "docs/guides/*.md", "encodings/*.md", "examples/*.py"]


def run(*command: str, status: int = 0) -> tuple[str, str | None]:
    """Give the output, and what is wrong, if anything."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    fault = f"{command[-1]}: exit {done.returncode}\n{done.stdout}{done.stderr}"
    return done.stdout, None if done.returncode == status else fault


def is_in(shown: str, output: str) -> bool:
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("…"))
    return bool(re.search(".*".join(pieces), " ".join(output.split())))


def checks(page: Path) -> Iterator[str | None]:
    """Yield what is wrong with each command or block, or None."""
    if page.suffix == ".py":
        yield run("python", f"examples/{page.name}")[1]
        return
    output = ""
    for mark, name, language, code in BLOCK.findall(page.read_text()):
        if mark == "not run":
            continue
        if mark == "file":
            Path(name).write_text(code)
        elif language == "python":
            Path("test_block.py").write_text(code)
            yield run("pytest" if "def test_" in code else "python", "test_block.py")[1]
        elif language == "json":
            Path("block.json").write_text(code)
            yield run("ocp-verify", "solve", "block.json")[1]
        elif language == "text":
            yield None if is_in(code, output) else f"shown:\n{code}printed:\n{output}"
        elif language == "sh":
            output = ""
            for line in code.splitlines():
                exits = re.search(r"# exits (\d+)", line)
                status = int(exits[1]) if exits else 0
                printed, fault = run("bash", "-o", "pipefail", "-c", line, status=status)
                output += printed
                yield fault


def copy_files_for(page: Path) -> None:
    if page.parent.name != "guides":
        for name in ("cases", "examples"):
            shutil.copytree(ROOT / name, name)
        return
    for path in LINK_TO_A_CASE.findall(page.read_text()):
        Path(path).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / path, path)


def main(names: list[str]) -> None:
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    passed = failed = 0
    for page in (page for pattern in names or PAGES for page in sorted(ROOT.glob(pattern))):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            copy_files_for(page)
            for fault in checks(page):
                passed, failed = passed + (not fault), failed + bool(fault)
                if fault:
                    print(f"{page.name}: {fault}")
            os.chdir(ROOT)
    print(f"docs: {passed} passed, {failed} failed")
    sys.exit(failed > 0 or not passed)


if __name__ == "__main__":
    main(sys.argv[1:])
