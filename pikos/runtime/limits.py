"""Watches the time and the memory of one run, and tells its processes when to stop.

The analysis polls from its step meter, so that looking takes the GIL from nobody. While it does
not poll, because it reads, waits or is in a long step, the thread that started it looks instead.
Should neither get a turn, `guard.py` ends the run from outside.
"""

from __future__ import annotations

import os
from _thread import allocate_lock
from collections.abc import Callable
from mmap import mmap
from time import monotonic
from typing import TYPE_CHECKING, Final, NamedTuple, Protocol

from pikos.runtime.tree_gauge import TreeGauge

if TYPE_CHECKING:
    from pikos.options import Options

READING: Final = "reading"
PREPARING: Final = "preparing"
ANALYSING: Final = "analysing"
REPORTING: Final = "collecting the rows"
_PHASES: Final = (READING, PREPARING, ANALYSING, REPORTING)

OUT_OF_MEMORY: Final = "ran out of memory"

_STEPS_PER_POLL: Final = 2000
_SECONDS_PER_LOOK: Final = 0.05
_SILENT_SECONDS: Final = 0.05  # without a poll, after which a stopped analysis is interrupted


class StoppedError(BaseException):
    """Unwinds a stopped analysis. Like `KeyboardInterrupt`, it may arrive anywhere."""


class IncompleteError(Exception):
    """A limit was reached by a command that has no use for part of a result."""


class Activity(NamedTuple):
    phase: str
    seconds: float
    memory_bytes: int
    calls: list[str]  # from the entry point inwards


class Progress(Protocol):
    def is_due(self, seconds: float) -> bool: ...

    def show(self, activity: Activity) -> None: ...

    def erase(self) -> None: ...


class Supervisor:
    """Its clock starts when it is made."""

    def __init__(self, options: Options, progress: Progress | None = None) -> None:
        self.steps_per_poll = _STEPS_PER_POLL
        self.has_limits = options.timeout is not None or options.memory_limit is not None
        self.is_needed = self.has_limits or progress is not None
        self.reason = ""  # why the run must stop, once it must
        self.calls: list[int] = []  # the analysis keeps them up to date
        self.name_of: Callable[[int], str] = str
        self.gauge = TreeGauge()
        self._timeout = options.timeout
        self._memory_limit = options.memory_limit
        self._progress = progress
        self._owner = os.getpid()
        self._looking = allocate_lock()
        self._started = self._last_sign = self._next_look = monotonic()
        self._shared = mmap(-1, 2)  # with forked processes: whether to stop, and the phase

    @property
    def phase(self) -> str:
        return _PHASES[self._shared[1]]

    @phase.setter
    def phase(self, phase: str) -> None:
        self._shared[1] = _PHASES.index(phase)

    def move_to_this_process(self) -> None:
        self._owner = os.getpid()

    def is_overdue(self, now: float, grace_seconds: float, memory_margin: float) -> bool:
        """For the guard: whether the run has gone too far past a limit to be waited for."""
        limit = self._memory_limit
        if self._timeout is not None and now - self._started >= self._timeout + grace_seconds:
            self.stop(self._time_reason())
        elif limit is not None and self.gauge.exceeds(int(limit * memory_margin) << 20):
            self.stop(self._memory_reason())
        return self.reason != ""

    def has_passed(self, peak_bytes: int) -> bool:
        """At the end: whether the memory went past its limit between two looks."""
        if self._memory_limit is not None and peak_bytes > self._memory_limit << 20:
            self.stop(self._memory_reason())
            return True
        return False

    def _time_reason(self) -> str:
        return f"reached the time limit of {self._timeout:g} s (--timeout)"

    def _memory_reason(self) -> str:
        return f"reached the memory limit of {self._memory_limit} MiB (--memory-limit)"

    def poll(self) -> bool:
        """Whether to stop. Any process of the analysis may ask."""
        now = self._last_sign = monotonic()
        if now >= self._next_look:
            self._look(now)
        return self._shared[0] != 0

    def check(self) -> None:
        """Between or during the phases that have no meter."""
        if self.is_needed and self.poll():
            raise StoppedError

    def is_stuck(self) -> bool:
        """For the thread that waits: whether the analysis must be interrupted where it is."""
        now = monotonic()
        if now >= self._next_look + _SECONDS_PER_LOOK:
            self._look(now)
        if not self.reason or now < self._last_sign + _SILENT_SECONDS:
            return False
        self._last_sign = now
        return True

    def stop(self, cause: str) -> None:
        if not self.reason:
            calls = self._current_calls()
            place = f" in '{self.name_of(calls[-1])}'" if calls else ""
            self._last_sign = monotonic()
            self.reason = f"{cause} while {self.phase}{place}"
        self._shared[0] = 1

    def note(self, is_whole: bool = False) -> str:
        """`is_whole`: some pass over the whole program had ended."""
        cause = self.reason or OUT_OF_MEMORY
        if is_whole:
            return f"{cause}. The result is sound, but more time might have removed some warnings"
        return (
            f"{cause}. Only the errors and warnings that were found by then are reported, "
            "and nothing is called safe or unreachable"
        )

    def erase_progress(self) -> None:
        if self._progress is not None:
            self._progress.erase()

    def close(self) -> None:
        self.erase_progress()
        self._progress = None

    def _look(self, now: float) -> None:
        self._next_look = now + _SECONDS_PER_LOOK
        if os.getpid() == self._owner and not self.reason and self._looking.acquire(False):
            try:
                self._measure(now - self._started)
            finally:
                self._looking.release()

    def _measure(self, seconds: float) -> None:
        if self._timeout is not None and seconds >= self._timeout:
            self.stop(self._time_reason())
        elif self._memory_limit is not None and self.gauge.exceeds(self._memory_limit << 20):
            self.stop(self._memory_reason())
        elif self._progress is not None and self._progress.is_due(seconds):
            names = [self.name_of(number) for number in self._current_calls()]
            self._progress.show(Activity(self.phase, seconds, self.gauge.recent_bytes(), names))

    def _current_calls(self) -> list[int]:
        return self.calls.copy() if self.phase == ANALYSING else []
