"""A user's code: how it is named, how it reaches a worker, and which files it reads there.

On one machine, an object that the user gives runs as itself, in a fork. Only a cluster, and the
replay of a solver's fault, get a copy. Saved copies name this package, so its modules must stay.
"""

from functools import lru_cache
from typing import Any


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    """Remake a cached function. Pickles that were saved with a fault name it here."""
    return lru_cache(**parameters)(function)
