"""Running deeply nested solves on a large stack, and stopping them on Ctrl-C.

Compiled code recurses on the C stack, whose size can be chosen only for a new thread. It also never
looks at signals or lets go of the interpreter lock. The interpreter does both whenever it enters a
function, so this module must stay interpreted: that is all there is to `checkpoint`.
"""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")

_LARGEST_STACK = 1 << 30  # address space; only the pages in use take memory
_SMALLEST_STACK = 1 << 23
_BYTES_PER_CALL = 1024
_SIGNAL_POLL_SECONDS = 0.05
_UNWIND_SECONDS = 2.0

_shielded_threads: list[int] = []


class _Settings:
    """The recursion limit and the stack size belong to the process, so all runs share them."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.deep_threads = 0
        self.usual_limit = 0

    def renew_lock(self) -> None:
        self.lock = threading.Lock()


_SETTINGS = _Settings()
if hasattr(os, "register_at_fork"):  # another thread may hold the lock just then
    os.register_at_fork(after_in_child=_SETTINGS.renew_lock)


def checkpoint() -> None:
    """Let other threads run, and an interrupt arrive. The engines call it before each node."""


@contextmanager
def shielded() -> Iterator[None]:
    """Hold interrupts back from brief work that must not be left half done."""
    thread = threading.get_ident()
    _shielded_threads.append(thread)
    try:
        yield
    finally:
        _shielded_threads.remove(thread)


def run_with_deep_stack(
    function: Callable[[], T], attend: Callable[[], type[BaseException] | None] | None = None
) -> T:
    """Call the function on a very large stack, and return its result or raise its exception.

    If a signal handler raises meanwhile, the function is interrupted at its next checkpoint.
    This thread calls `attend` while it waits, and an exception that it names is raised there too.
    """
    results: list[T] = []
    failures: list[BaseException] = []
    watched = threading.Event()  # until then, an interrupt would leave the function running
    finished = threading.Event()
    leaving = threading.Lock()  # whoever holds it knows that the function has not returned
    context = copy_context()

    def call() -> None:
        try:
            try:
                watched.wait()
                results.append(context.run(function))
            finally:
                leaving.acquire()
                checkpoint()  # for an interrupt that was on its way
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    def interrupt(exception: type[BaseException]) -> None:
        if leaving.acquire(blocking=False):
            try:
                _interrupt(thread, exception)
            finally:
                leaving.release()

    with _SETTINGS.lock:
        if not _SETTINGS.deep_threads:
            _SETTINGS.usual_limit = sys.getrecursionlimit()
        thread = _start(call)
        _SETTINGS.deep_threads += 1
    try:
        watched.set()
        while not finished.wait(_SIGNAL_POLL_SECONDS):
            if attend is not None and (exception := attend()) is not None:
                interrupt(exception)
    except BaseException:
        interrupt(KeyboardInterrupt)
        finished.wait(_UNWIND_SECONDS)
        raise
    finally:
        if finished.is_set():  # a thread that is still deep would not survive a lower limit
            thread.join()
            with _SETTINGS.lock:
                _SETTINGS.deep_threads -= 1
                if not _SETTINGS.deep_threads:
                    sys.setrecursionlimit(_SETTINGS.usual_limit)
    if not results:
        raise failures.pop()
    return results[0]


def _start(call: Callable[[], None]) -> threading.Thread:
    """Start a thread on the largest stack that the system grants."""
    usual_size = threading.stack_size()
    usual_limit = sys.getrecursionlimit()
    size = _LARGEST_STACK
    try:
        while True:
            try:
                threading.stack_size(size)
                sys.setrecursionlimit(max(usual_limit, size // _BYTES_PER_CALL))
                thread = threading.Thread(target=call, name="pikos-deep-stack", daemon=True)
                thread.start()
                return thread
            except (RuntimeError, ValueError):
                sys.setrecursionlimit(usual_limit)
                size //= 2
                if size < _SMALLEST_STACK:
                    raise
    finally:
        threading.stack_size(usual_size)


def _interrupt(thread: threading.Thread, exception: type[BaseException]) -> None:
    import ctypes

    while thread.ident in _shielded_threads:
        time.sleep(0.001)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident or 0), ctypes.py_object(exception)
    )
