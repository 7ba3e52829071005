"""Make this process import a user's modules from their source, and never from cached bytecode.

Python trusts a cached file if the size of the source and its time, in whole seconds, are the same.
So an edit such as 2 to 3, made within a second of an import, would otherwise go unseen.
"""

import sys
from functools import cache
from importlib import machinery
from types import CodeType

from ocp_verify.shipping.homes import is_users_file


class _Loader(machinery.SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType | None:
        if is_users_file(self.path):
            return self.source_to_code(self.get_data(self.path), self.path)
        return super().get_code(fullname)


@cache
def ignore_cached_bytecode() -> None:
    """Import users' modules from source. Call this only in a worker, as it affects the process."""
    hook = machinery.FileFinder.path_hook(
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (_Loader, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )
    sys.path_hooks.insert(0, hook)
    sys.path_importer_cache.clear()
