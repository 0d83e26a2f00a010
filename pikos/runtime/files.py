"""Writes a file so that it never holds half of its content."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import IO

_OWN_DESCRIPTORS = "/proc/self/fd"


def write_whole(path: str, pieces: Iterable[str]) -> None:
    """A device or a pipe is written directly. Raises `OSError`."""
    if is_stream(path):
        with _open(path, "w") as stream:
            stream.writelines(pieces)
    else:
        _replace(os.path.realpath(path), pieces)


def is_stream(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _replace(path: str, pieces: Iterable[str]) -> None:
    """The draft gets a name only once it is whole, if it can, so that no kill leaves one."""
    folder = os.path.dirname(path)
    draft = os.path.join(folder, f".pikos-{os.urandom(6).hex()}.tmp")
    nameless = _nameless_file(folder)
    try:
        with _open(draft if nameless is None else nameless, "x") as file:
            with suppress(OSError):  # there is no earlier report, or the file system has no modes
                os.chmod(
                    draft if nameless is None else nameless, stat.S_IMODE(os.stat(path).st_mode)
                )
            file.writelines(pieces)
            file.flush()
            _sync(file.fileno())
            if nameless is not None:
                _give_name(nameless, draft)
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)
    with suppress(OSError):  # not every system can open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _nameless_file(folder: str) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_OWN_DESCRIPTORS):
        with suppress(OSError):  # not every file system has them
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    return None


def _give_name(descriptor: int, path: str) -> None:
    try:
        # With a folder's descriptor Python calls `linkat`, which alone can follow the link.
        os.link(f"{_OWN_DESCRIPTORS}/{descriptor}", path, src_dir_fd=descriptor)
    except OSError:  # a sandbox may forbid links
        from shutil import copyfileobj

        with open(descriptor, "rb", closefd=False) as source, open(path, "xb") as copy:
            os.chmod(path, stat.S_IMODE(os.fstat(descriptor).st_mode))
            source.seek(0)
            copyfileobj(source, copy)
            copy.flush()
            _sync(copy.fileno())


def _sync(descriptor: int) -> None:
    """Some file systems tell only now that they are full."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise


def _open(file: str | int, mode: str) -> IO[str]:
    return open(file, mode, encoding="utf-8", errors="backslashreplace")
