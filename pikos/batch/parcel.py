"""A program packed so that any machine can analyse it, without its files or a compiler."""

from __future__ import annotations

import os
import re
import signal
import time
from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple, TypeVar

from pikos.batch.errors import Failure
from pikos.batch.isolation import run_isolated
from pikos.driver.reading import read_text
from pikos.options import OptionError, Options
from pikos.phrases import internal_error
from pikos.result import Result
from pikos_frontend.errors import InputError
from pikos_frontend.load.formats import read_file, source_language

T = TypeVar("T")

# An analysis that reaches its timeout still has to collect its findings.
_GRACE_SECONDS: Final = 30.0
_LEAST_SECONDS: Final = 0.001
_SCRATCH: Final = re.compile(r"/pikos-[0-9a-f]{16}/pikos-\w+/")


class Parcel(NamedTuple):
    path: str  # only for messages
    content: bytes  # bitcode or IR, so a source's headers are part of it
    options: Options
    statuses: frozenset[str]
    compile_seconds: float = 0.0
    notes: tuple[str, ...] = ()  # on what a project's program leaves out


def compiled(parcel: Parcel, flags: list[str], is_stopped: Callable[[], bool]) -> Parcel | Failure:
    """The parcel of a source with IR as its content. Any other stays as it is."""
    if not needs_compiler(parcel.path):
        return parcel
    started = time.monotonic()
    task = partial(_explained, partial(_compile, parcel.path, flags))
    outcome = run_isolated(task, parcel.options.timeout, is_stopped)
    if isinstance(outcome, Failure):
        return outcome
    content, notes = outcome
    return parcel._replace(content=content, notes=notes, compile_seconds=time.monotonic() - started)


def needs_compiler(path: str) -> bool:
    return source_language(path) is not None or path.lower().endswith(".json")


def read_input(path: str) -> bytes | Failure:
    if os.path.isdir(path):
        return Failure(f"cannot list the folder '{path}'; check its permissions", True)
    if os.path.exists(path) and not os.path.isfile(path):  # reading a pipe might never end
        return Failure(f"'{path}' is not a regular file", True)
    try:
        return read_file(path)
    except InputError as error:
        return Failure(str(error), True)


def analyse(parcel: Parcel, is_stopped: Callable[[], bool]) -> Result | Failure:
    timeout = parcel.options.timeout
    seconds = None if timeout is None else timeout * 1.1 + _GRACE_SECONDS
    return run_isolated(partial(_explained, partial(_analyse, parcel)), seconds, is_stopped)


def _compile(path: str, flags: list[str], scratch: str) -> tuple[bytes, tuple[str, ...]]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # the reader leaves our group
    text, notes = read_text([path], flags)
    # The compiler's copy of a source has a new name on each run, which would defeat resuming.
    return _SCRATCH.sub("/pikos/", text).encode(), notes


def _analyse(parcel: Parcel, scratch: str) -> Result:
    from pikos.driver.running import analyse_files

    is_text = parcel.path.endswith(".ll") or needs_compiler(parcel.path)
    copy = os.path.join(scratch, "program.ll" if is_text else "program.bc")
    with open(copy, "wb") as file:
        file.write(parcel.content)
    timeout = parcel.options.timeout
    left = None if timeout is None else max(timeout - parcel.compile_seconds, _LEAST_SECONDS)
    try:
        result = analyse_files([copy], [], parcel.options._replace(timeout=left), parcel.statuses)
    except InputError as error:
        raise InputError(str(error).replace(copy, parcel.path)) from None
    seconds = result.stats.frontend_seconds + parcel.compile_seconds
    stats = result.stats._replace(frontend_seconds=seconds)
    if result.complete:
        return result._replace(stats=stats, notes=(*parcel.notes, *result.notes))
    notes = result.notes
    if timeout is not None:  # name the user's limit, not what the compiler left of it
        notes = tuple(note.replace(f" {left:g} s ", f" {timeout:g} s ") for note in notes)
    return result._replace(stats=stats, notes=(*notes, *parcel.notes))


def _explained(task: Callable[[str], T], scratch: str) -> T | Failure:
    try:
        return task(scratch)
    except Exception as error:
        return failure_from(error)


def failure_from(error: Exception) -> Failure:
    if isinstance(error, InputError | OptionError):
        return Failure(str(error), True)
    if isinstance(error, MemoryError):
        return Failure("out of memory; try --memory-limit, or a lower -j")
    if isinstance(error, OSError):
        return Failure(f"the system refused: {error.strerror or error}")
    return Failure(internal_error(error))
