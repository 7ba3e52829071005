"""Pack a user's Python function, so that another process can call it."""

import functools
import io
import sys
from collections.abc import Callable
from typing import Any

import cloudpickle

from ocp_verify.model.errors import InputError

_CACHED = type(functools.cache(print))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        """A cached function is packed by its name, and no other process knows a notebook's."""
        if isinstance(obj, _CACHED):
            home = None if obj.__module__ == "__main__" else sys.modules.get(obj.__module__)
            if getattr(home, getattr(obj, "__qualname__", ""), None) is not obj:
                return _cached, (obj.__wrapped__, obj.cache_parameters())
        return super().reducer_override(obj)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(function: Callable[..., Any]) -> bytes:
    packed = io.BytesIO()
    try:
        _Pickler(packed).dump(function)
    except Exception as error:
        raise InputError(
            f"the function runs in another process, and cannot be sent there: {error}. "
            "Create such an object inside the function, or import the function from a file"
        ) from None
    return packed.getvalue()
