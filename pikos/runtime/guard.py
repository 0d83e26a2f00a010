"""Runs an analysis in a child process, and ends that if it does not stop by itself.

Compiled code may hold the interpreter lock for as long as it likes, so only another process can
be sure to keep a limit or to answer Ctrl-C.
"""

from __future__ import annotations

import os
import pickle
import select
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import IO, Final, Generic, NoReturn, TypeVar

from pikos.runtime.limits import OUT_OF_MEMORY, Supervisor

T = TypeVar("T")

_SECONDS_PER_LOOK: Final = 0.01
_GRACE_SECONDS: Final = 0.6  # to report what is settled, or to clean up
_MEMORY_MARGIN: Final = 1.15
_PARENT_DEATH_SIGNAL: Final = 1  # of Linux's `prctl`
_SO_FAR, _RESULT, _FAILURE = b"S", b"R", b"F"
_HEADER_BYTES: Final = 9


class Guard(Generic[T]):
    """`work` may pass results so far to the function that it is given."""

    def __init__(self, supervisor: Supervisor, work: Callable[[Callable[[T], None]], T]) -> None:
        self.supervisor = supervisor
        self.has_killed = False
        self._work = work
        self._received = bytearray()
        self._messages: dict[bytes, bytes] = {}  # the latest of each kind

    def run(self) -> T | None:
        """If it `has_killed`, the latest result so far. Raises what `work` raises."""
        parent = os.getpid()
        reading, writing = os.pipe()
        child = os.fork()
        if not child:
            os.close(reading)
            self._serve(parent, writing)
        os.close(writing)
        try:
            self._watch(reading)
        except BaseException:
            os.kill(child, signal.SIGINT)
            with suppress(KeyboardInterrupt):
                select.select([reading], [], [], _GRACE_SECONDS)
            raise
        finally:
            os.kill(child, signal.SIGKILL)
            os.close(reading)
            status = _wait_for(child)
        if _FAILURE in self._messages:
            raise pickle.loads(self._messages[_FAILURE])
        self.has_killed = _RESULT not in self._messages
        if self.has_killed:
            died = f"was ended by signal {-status}" if status != -signal.SIGKILL else OUT_OF_MEMORY
            self.supervisor.stop(died)  # unless it has a reason already
        data = self._messages.get(_RESULT) or self._messages.get(_SO_FAR)
        result: T | None = None if data is None else pickle.loads(data)
        return result

    def _watch(self, pipe: int) -> None:
        supervisor = self.supervisor
        pause = _SECONDS_PER_LOOK if supervisor.has_limits else None
        while self._messages.keys().isdisjoint((_RESULT, _FAILURE)):
            if select.select([pipe], [], [], pause)[0]:
                chunk = os.read(pipe, 1 << 20)
                if not chunk:
                    return
                self._take(chunk)
            elif supervisor.is_overdue(monotonic(), _GRACE_SECONDS, _MEMORY_MARGIN):
                return

    def _take(self, chunk: bytes) -> None:
        received = self._received
        received += chunk
        while len(received) >= _HEADER_BYTES:
            end = _HEADER_BYTES + int.from_bytes(received[1:_HEADER_BYTES], "little")
            if len(received) < end:
                return
            self._messages[bytes(received[:1])] = bytes(received[_HEADER_BYTES:end])
            del received[:end]

    def _serve(self, parent: int, pipe: int) -> NoReturn:
        try:
            _end_with(parent)
            self.supervisor.move_to_this_process()
            with open(pipe, "wb") as output:
                try:
                    _send(
                        output, _RESULT, self._work(lambda so_far: _send(output, _SO_FAR, so_far))
                    )
                except BaseException as failure:
                    signal.signal(signal.SIGINT, signal.SIG_IGN)
                    _send(output, _FAILURE, _portable(failure))
        finally:
            os._exit(0)  # never return into the caller's code


def _send(output: IO[bytes], kind: bytes, value: object) -> None:
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    output.write(kind + len(data).to_bytes(_HEADER_BYTES - 1, "little") + data)
    output.flush()


def _portable(failure: BaseException) -> BaseException:
    """A pickled exception loses its traceback, and not every one can be pickled."""
    from traceback import format_tb

    failure.add_note("".join(format_tb(failure.__traceback__)))
    try:
        copy: BaseException = pickle.loads(pickle.dumps(failure))
    except Exception:
        return RuntimeError(f"{type(failure).__name__}: {failure}")
    return copy


def _end_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    else:
        from pikos_frontend.load.lifeline import end_with

        end_with(parent)
    if os.getppid() != parent:
        os._exit(0)


def _wait_for(child: int) -> int:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except ChildProcessError:  # the host program ignores SIGCHLD
        return -signal.SIGKILL
