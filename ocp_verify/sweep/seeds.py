"""The values of PYTHONHASHSEED under which a sweep runs a user's code."""

import os


def hash_seeds() -> tuple[int, int]:
    """Give the hash seeds of the two builds. They are fixed, so that a run can be repeated."""
    chosen = os.environ.get("PYTHONHASHSEED", "")
    first = int(chosen) if chosen.isdecimal() else 0
    return first, (first + 2) % 2**32
