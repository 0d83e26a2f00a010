"""Writes a report to standard output, or to a file that never holds half of one."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import IO

from pikos.cli.exit_status import INCOMPLETE, CommandError
from pikos.report.printable import printable

_PIECES_PER_WRITE = 4096
_OWN_DESCRIPTORS = "/proc/self/fd"


def standard_output_encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def write_standard_output(pieces: Iterable[str]) -> None:
    if sys.stdout is None:
        raise CommandError("standard output is closed", INCOMPLETE)
    encoding = standard_output_encoding()
    remaining = filter(None, pieces)
    try:
        while batch := "".join(islice(remaining, _PIECES_PER_WRITE)):
            sys.stdout.write(batch.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:
        pass  # the reader, such as `head`, has all that it wants
    except OSError as error:
        raise CommandError(f"cannot write the output: {error.strerror}", INCOMPLETE) from error


def write_standard_error(message: str) -> None:
    """The message may quote the input, so it is made printable."""
    lines = [printable(line.expandtabs()) for line in message.rstrip().split("\n")]
    if sys.stderr is not None:
        with suppress(OSError):  # there is nowhere left to say so
            print(*lines, sep="\n", file=sys.stderr, flush=True)


def means_standard_output(path: str) -> bool:
    """Replacing the file behind `/dev/stdout` would undo the caller's redirection."""
    with suppress(OSError):
        return path == "-" or os.path.samestat(os.stat(path), os.fstat(1))
    return False


def require_writable(path: str, inputs: list[str]) -> None:
    """Fail before the analysis, which may be long."""
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.basename(path) or os.path.isdir(path):
        problem = "name a file, not a folder"
    elif not os.path.isdir(folder):
        problem = "its folder does not exist"
    elif os.path.realpath(path) in map(os.path.realpath, inputs):
        problem = "it is an input"
    elif (os.path.exists(path) and not os.access(path, os.W_OK)) or not (
        _is_stream(path) or os.access(folder, os.W_OK)
    ):
        problem = "permission denied"
    else:
        return
    raise CommandError(f"cannot write the report to '{path}': {problem}")


def write_file(path: str, pieces: Iterable[str]) -> None:
    try:
        if _is_stream(path):
            with _open(path, "w") as stream:
                stream.writelines(pieces)
        else:
            _replace(os.path.realpath(path), pieces)
    except BrokenPipeError:
        pass  # as on standard output
    except OSError as error:
        message = f"cannot write the report to '{path}': {error.strerror}"
        raise CommandError(message, INCOMPLETE) from error


def _is_stream(path: str) -> bool:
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
