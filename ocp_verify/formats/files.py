"""Read and write files, with compression, encodings, size limits and atomic writes."""

import bz2
import errno
import gzip
import io
import json
import lzma
import os
import secrets
import signal
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import BinaryIO, NamedTuple

from ocp_verify.model.errors import (
    InputError,
    LimitError,
    SetupError,
    TooLargeError,
    UnreadError,
    quote,
)

PathLike = str | os.PathLike[str]

MAX_BYTES = 256 << 20


class Compression(NamedTuple):
    magic: bytes
    """The bytes with which a file in this format begins."""
    module: ModuleType


COMPRESSIONS = {
    ".gz": Compression(b"\x1f\x8b", gzip),
    ".bz2": Compression(b"BZh", bz2),
    ".xz": Compression(b"\xfd7zXZ\x00", lzma),
}


def display_name(path: PathLike) -> str:
    name = os.fspath(path)
    return "standard input" if name == "-" else name


def format_suffix(path: PathLike) -> str:
    """Return the extension that names the format: `.nmr` for `A.NMR.GZ`."""
    name = Path(os.fspath(path).lower())
    if name.suffix in COMPRESSIONS:
        name = name.with_suffix("")
    return name.suffix


@contextmanager
def errors_prefixed_with(place: PathLike) -> Iterator[None]:
    """Put the name of a file before the message of any input error about it."""
    try:
        yield
    except SetupError:
        raise
    except InputError as error:
        raise type(error)(f"{display_name(place)}: {error}") from None


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Read a file, or standard input for `-`, in any supported compression and encoding."""
    text = decode(read_bytes(path, MAX_BYTES), encoding, "surrogateescape")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # a second mark, and DOS's end of file
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise InputError(f"line {line}: a NUL byte; this is not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Read a file, or `-`, and decompress it if it is compressed."""
    try:
        if os.fspath(path) == "-":
            data = _bounded(sys.stdin.buffer, limit)
        else:
            with open(path, "rb") as file:
                data = _bounded(file, limit)
    except OSError as error:
        raise unreadable(error) from None
    return _decompress(data, limit)


def unreadable(error: OSError, place: str = "") -> InputError:
    """Make the error for a file that could not be read.

    A missing file is bad input. A file that exists but is locked may be valid.
    """
    message = f"{place}cannot read the file: {error.strerror}"
    if isinstance(error, FileNotFoundError | IsADirectoryError | NotADirectoryError):
        return InputError(message)
    return UnreadError(message)


def check_size(size: int, what: str = "the file") -> None:
    """Refuse to write what `read_text` would refuse to read."""
    if size > MAX_BYTES:
        raise TooLargeError(
            f"{what} would hold more than {MAX_BYTES >> 20} MiB, which is the limit"
        )


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _bounded(file: BinaryIO, limit: int) -> bytes:
    whole = io.BytesIO()
    while block := file.read(1 << 20):
        if whole.tell() + len(block) > limit:
            raise UnreadError(f"the file holds more than {limit >> 20} MiB, which is the limit")
        whole.write(block)
    return whole.getvalue()


def _decompress(data: bytes, limit: int) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip archive or a spreadsheet; save the instance as plain text")
    for suffix, (magic, module) in COMPRESSIONS.items():
        if data.startswith(magic):
            try:
                with module.open(io.BytesIO(data)) as file:
                    return _bounded(file, limit)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the {suffix} data is damaged: {error}") from None
    return data


def decode(data: bytes, code_page: str | None = None, errors: str = "replace") -> str:
    """Turn bytes into text, with Unix line ends. A byte-order mark overrides `code_page`."""
    detected = json.detect_encoding(data)
    is_marked = detected in ("utf-8-sig", "utf-16", "utf-32")
    encoding = detected if is_marked else code_page or detected
    try:
        return io.TextIOWrapper(io.BytesIO(data), encoding, errors).read()
    except LookupError:
        raise InputError(f"{quote(encoding)} is not a known text encoding") from None
    except UnicodeError as error:
        raise InputError(f"not valid {encoding}: {error}") from None


@contextmanager
def writing(place: PathLike) -> Iterator[None]:
    """Turn a failed write into `LimitError` if the disk is full, or else into `InputError`."""
    try:
        yield
    except OSError as error:
        message = f"{os.fspath(place)}: cannot write: {error.strerror}"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise LimitError(message) from None
        raise InputError(message) from None


def write_output(path: PathLike, text: str, *, encoding: str | None = "utf-8") -> None:
    """Write a file or, for `-`, standard output. With no encoding, the terminal's is used."""
    if os.fspath(path) != "-":
        write_file(path, text)
        return
    with writing("standard output"):
        try:
            if encoding and hasattr(sys.stdout, "buffer"):
                sys.stdout.flush()
                sys.stdout.buffer.write(text.encode(encoding, "backslashreplace"))
            else:
                own = sys.stdout.encoding or "utf-8"
                sys.stdout.write(text.encode(own, "backslashreplace").decode(own))
            sys.stdout.flush()
        except OSError as error:
            # Python would try to flush again as it exits, and print a second error.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise SystemExit(128 + signal.SIGPIPE) from None
            raise


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file atomically. It is compressed if its name has such an extension."""
    data = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
    compression = COMPRESSIONS.get(Path(path).suffix.lower())
    if compression:
        data = compression.module.compress(data)
    with writing(path):
        if os.path.exists(path) and not os.path.isfile(path):  # such as /dev/stdout
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
