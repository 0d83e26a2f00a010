"""Runs a task in a fresh process, so that nothing that befalls it can harm the caller."""

from __future__ import annotations

import marshal
import math
import os
import pickle
import selectors
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Final, TypeVar

from pikos.batch import keeper
from pikos.batch.errors import Failure, StoppedError

T = TypeVar("T")

_POLL_SECONDS: Final = 0.1
_CHUNK_BYTES: Final = 1 << 20
_ATTEMPTS: Final = 2  # the system may have killed it for the memory that another program took
_KEEPER: Final = (
    "import marshal, sys; sys.path[:], *request = marshal.load(sys.stdin.buffer); "
    "from pikos.batch.keeper import keep; keep(*request)"
)


def run_isolated(
    task: Callable[[str], T], seconds: float | None, is_stopped: Callable[[], bool]
) -> T | Failure:
    """The task gets a scratch folder, and is killed after `seconds`. It leaves nothing behind.

    Raises `StoppedError` soon after `is_stopped` holds. Several threads may call this at once.
    """
    for _ in range(_ATTEMPTS):
        if is_stopped():
            raise StoppedError
        try:
            status, reply = _attempt(pickle.dumps(task), seconds or math.inf, is_stopped)
        except OSError as error:
            return Failure(f"cannot start a process: {error.strerror}")
        if status == 0:
            value: T = pickle.loads(reply)
            return value
        if status == keeper.TIMED_OUT:
            return Failure("stopped by --timeout before it had any result")
        if status == keeper.NO_SCRATCH:
            return Failure(f"cannot make a folder in '{tempfile.gettempdir()}'; set TMPDIR")
        if 0 < status < keeper.SIGNALLED:
            return Failure(f"its process ended with status {status} and no result")
    number = -status if status < 0 else status - keeper.SIGNALLED
    advice = "; if memory ran out, try --memory-limit" if number == signal.SIGKILL else ""
    return Failure(
        f"its process died twice, by signal {number} ({signal.strsignal(number)}){advice}"
    )


def _attempt(task: bytes, seconds: float, is_stopped: Callable[[], bool]) -> tuple[int, bytes]:
    scratch = os.path.join(tempfile.gettempdir(), f"pikos-{os.urandom(8).hex()}")
    search_path = [os.path.abspath(entry) for entry in sys.path]
    received = bytearray()
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _KEEPER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # a signal to the caller's whole group must spare the keeper
    )
    assert process.stdin is not None and process.stdout is not None
    try:
        with suppress(BrokenPipeError):
            process.stdin.write(marshal.dumps((search_path, task, scratch, seconds)))
            process.stdin.flush()
        _receive(process, process.stdout.fileno(), received, is_stopped)
    finally:
        with suppress(BrokenPipeError):
            process.stdin.close()
        process.stdout.close()
        if process.wait() < 0:  # the keeper itself was killed
            keeper.clean_up(int.from_bytes(received[: keeper.PID_BYTES], "little"), scratch)
    return process.returncode, bytes(received[keeper.PID_BYTES :])


def _receive(
    process: subprocess.Popen[bytes], pipe: int, received: bytearray, is_stopped: Callable[[], bool]
) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(pipe, selectors.EVENT_READ)
        while not is_stopped():
            has_ended = process.poll() is not None
            if selector.select(_POLL_SECONDS):
                chunk = os.read(pipe, _CHUNK_BYTES)
                if not chunk:
                    return
                received += chunk
            elif has_ended:
                return
    raise StoppedError
