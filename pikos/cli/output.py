"""Writes to the standard streams and the report's file, and says why if it cannot."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from pikos.cli.exit_status import INCOMPLETE, CommandError
from pikos.report.printable import printable
from pikos.runtime.files import is_stream, write_whole

_PIECES_PER_WRITE = 4096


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
    elif os.path.realpath(path) in map(os.path.realpath, inputs) or _is_among(path, inputs):
        problem = "it is an input"
    elif (os.path.exists(path) and not os.access(path, os.W_OK)) or not (
        is_stream(path) or os.access(folder, os.W_OK)
    ):
        problem = "permission denied"
    else:
        return
    raise CommandError(f"cannot write the report to '{path}': {problem}")


def _is_among(path: str, others: list[str]) -> bool:
    """Also by a hard link, or by another case on a file system that ignores it."""
    existing = filter(os.path.isfile, others if os.path.isfile(path) else ())
    return any(os.path.samefile(path, other) for other in existing)


def write_file(path: str, pieces: Iterable[str]) -> None:
    try:
        write_whole(path, pieces)
    except BrokenPipeError:
        pass  # as on standard output
    except OSError as error:
        message = f"cannot write the report to '{path}': {error.strerror}"
        raise CommandError(message, INCOMPLETE) from error
