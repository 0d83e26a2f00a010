"""The process that keeps one task: it outlives the task's caller just long enough to clean up.

It computes nothing, so it always answers at once. Its standard input is a lifeline, which ends when
the caller gives up or dies. The task's process, with what it forks, is one process group.
"""

from __future__ import annotations

import gc
import os
import pickle
import resource
import select
import shutil
import signal
import time
from contextlib import suppress
from typing import Final, NoReturn

PID_BYTES: Final = 8  # the task's process sends its number, and then its reply
TIMED_OUT: Final = 124
NO_SCRATCH: Final = 125
SIGNALLED: Final = 128  # plus the signal

_SIGNALS: Final = (signal.SIGCHLD, signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_SECONDS: Final = 0.5
_REMOVALS: Final = 5
_LONGEST_WAIT: Final = 3600.0


def keep(task: bytes, scratch: str, seconds: float) -> NoReturn:
    """`task` is a pickled function, which gets the scratch folder."""
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup)
    for number in _SIGNALS:
        signal.signal(number, lambda *_: None)
    try:
        os.mkdir(scratch, 0o700)
    except OSError:
        os._exit(NO_SCRATCH)
    pid = 0
    try:
        pid = os.fork()
        if pid == 0:
            _work(task, scratch)
        del task
        with suppress(OSError):  # both set it, so that it holds whichever runs first
            os.setpgid(pid, pid)
        status = _watch(pid, signals, time.monotonic() + seconds)
    finally:
        clean_up(pid, scratch)
    with suppress(ChildProcessError):
        os.waitpid(pid, 0)
    os._exit(status)


def clean_up(group: int, scratch: str) -> None:
    if group:
        with suppress(OSError):  # the group is empty
            _end(group)
    for _ in range(_REMOVALS):
        shutil.rmtree(scratch, ignore_errors=True)
        if not os.path.lexists(scratch):
            return
        time.sleep(0.05)  # a dying compiler has made one more file


def _end(group: int) -> None:
    """Compilers have groups of their own, so their reader gets a moment to stop them."""
    os.killpg(group, signal.SIGTERM)
    deadline = time.monotonic() + _GRACE_SECONDS
    while time.monotonic() < deadline:
        time.sleep(0.01)
        with suppress(ChildProcessError):
            os.waitpid(group, os.WNOHANG)
        os.killpg(group, 0)
    os.killpg(group, signal.SIGKILL)


def _watch(pid: int, signals: int, deadline: float) -> int:
    while (left := deadline - time.monotonic()) > 0:
        ready = select.select([0, signals], [], [], min(left, _LONGEST_WAIT))[0]
        if 0 in ready or (ready and set(os.read(signals, 64)) != {signal.SIGCHLD}):
            return SIGNALLED + signal.SIGTERM
        ended, status = os.waitpid(pid, os.WNOHANG)
        if ended:
            code = os.waitstatus_to_exitcode(status)
            return code if code >= 0 else SIGNALLED - code
    return TIMED_OUT


def _work(task: bytes, scratch: str) -> NoReturn:
    try:
        os.setpgid(0, 0)
        signal.set_wakeup_fd(-1)
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        gc.disable()
        os.environ["TMPDIR"] = scratch
        with open(os.dup(1), "wb") as reply:
            nothing = os.open(os.devnull, os.O_RDWR)
            os.dup2(nothing, 0)
            os.dup2(nothing, 1)
            reply.write(os.getpid().to_bytes(PID_BYTES, "little"))
            reply.flush()
            pickle.dump(pickle.loads(task)(scratch), reply)
        os._exit(0)
    except KeyboardInterrupt:
        os._exit(SIGNALLED + signal.SIGTERM)
    finally:
        os._exit(1)
