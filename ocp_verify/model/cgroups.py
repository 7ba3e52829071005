"""Read the limits that a container or a batch system has put on this process, on Linux."""

from pathlib import Path

ROOT = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def limits(controller: str, *files: str) -> list[list[int]]:
    """Give the numbers in these files, for our own control group and for each one above it.

    Version 1 has a tree for each controller, such as "memory". Version 2 has a single tree, whose
    controller is "". A group with no limit, which is written "max" or -1, is left out.
    """
    groups = {Path()}
    for line in _words(MEMBERSHIP):
        controllers, _, own = line.partition(":")[2].partition(":/")
        if controller in controllers.split(","):
            groups |= {Path(own), *Path(own).parents}
    found = []
    for group in groups:
        words = [word for file in files for word in _words(ROOT / controller / group / file)]
        if words and all(map(str.isdecimal, words)):
            found.append([int(word) for word in words])
    return found


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").split()
    except OSError:
        return []
