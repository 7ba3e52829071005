"""Send a user's code to another process, so that it behaves there as it does here."""

from functools import lru_cache
from typing import Any


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    """Remake a cached function. Pickles that were saved with a fault name it here."""
    return lru_cache(**parameters)(function)
