"""Run the examples, and each `sh` and `python` block of the docs, with this Python's ocp-verify.

Each page gets a new folder that holds only the cases and the examples. A command must exit 0, or
with the status in its comment `# exits N`. A block after `<!-- not run: why -->` is left out.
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
BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\n)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def commands(page: Path) -> Iterator[tuple[list[str], int]]:
    if page.suffix == ".py":
        yield ["python", f"examples/{page.name}"], 0
        return
    for skipped, language, code in BLOCK.findall(page.read_text()):
        if language == "python" and not skipped:
            Path("test_block.py").write_text(code)
            yield (
                ["pytest", "-q", "test_block.py"]
                if "def test_" in code
                else ["python", "test_block.py"],
                0,
            )
        elif language == "json":
            Path("block.json").write_text(code)
            yield ["ocp-verify", "solve", "block.json"], 0
        elif language == "sh" and not skipped:
            for line in code.splitlines():
                status = re.search(r"# exits (\d+)", line)
                yield ["bash", "-o", "pipefail", "-c", line], int(status[1]) if status else 0


def main(names: list[str]) -> None:
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    patterns = names or ["README.md", "docs/*.md", "encodings/*.md", "examples/*.py"]
    passed = failed = 0
    for page in (page for pattern in patterns for page in sorted(ROOT.glob(pattern))):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            for name in ("cases", "examples"):
                shutil.copytree(ROOT / name, name)
            for command, status in commands(page):
                done = subprocess.run(command, capture_output=True, text=True, check=False)
                passed += done.returncode == status
                if done.returncode != status:
                    failed += 1
                    print(f"{page.name}: {command[-1]}: exit {done.returncode}")
                    print(done.stdout, done.stderr)
            os.chdir(ROOT)
    print(f"docs: {passed} passed, {failed} failed")
    sys.exit(failed > 0 or not passed)


if __name__ == "__main__":
    main(sys.argv[1:])
