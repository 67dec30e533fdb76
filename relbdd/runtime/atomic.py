"""Writes a file so that, whatever happens, the path holds the old file or the whole new one."""

from __future__ import annotations

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO


class _NoPath(str):
    """A name for messages, which no path that a user gives is taken for."""


STANDARD_OUTPUT = _NoPath("standard output")
"""Any writer takes this in place of a path."""


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, name) from None


class _NamedFile(io.FileIO):
    """The system names no file when a write fails, and several may be open at once."""

    def __init__(self, file: str | int, mode: str, name: str) -> None:
        self._shown = name
        with _naming(name):
            super().__init__(file, mode, closefd=isinstance(file, str))

    def write(self, data: Any) -> int:
        with _naming(self._shown):
            return super().write(data)

    def close(self) -> None:
        with _naming(self._shown):
            super().close()


def open_named(file: str | int, mode: str, name: str) -> BinaryIO:
    """Open a path or a descriptor for writing. Every `OSError` from it has `name` as its file."""
    return io.BufferedWriter(_NamedFile(file, mode, name))


def is_stream(path: str) -> bool:
    """Whether this is a pipe or a device, which cannot be replaced."""
    return path is STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    name = os.fspath(path)
    if name is STANDARD_OUTPUT:
        sys.stdout.flush()
        yield sys.stdout.buffer
        return
    if is_stream(name):
        with open_named(name, "wb", name) as file:
            yield file
        return
    final = os.path.realpath(name)
    partial = os.path.join(os.path.dirname(final), f".relbdd-{os.urandom(6).hex()}.partial")
    try:
        with open_named(partial, "xb", name) as file:
            yield file
            with _naming(name):
                file.flush()
                os.fsync(file.fileno())
        with _naming(name):
            with suppress(FileNotFoundError):
                os.chmod(partial, stat.S_IMODE(os.stat(final).st_mode))
            os.replace(partial, final)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise
