"""What an analysis has to show if it meets a limit."""

from __future__ import annotations

from collections.abc import Callable
from mmap import mmap
from typing import Final, final

from pikos.checks.findings import Findings
from pikos.runtime.limits import Supervisor

_RESERVE_BYTES: Final = 16 << 20  # for winding down after a `MemoryError`


@final
class Stopping:
    def __init__(self) -> None:
        self.supervisor: Supervisor | None = None
        self.is_worker = False
        self.whole: Findings | None = None  # of the latest pass that has ended
        self.on_whole: Callable[[Findings], None] | None = None  # if it may be ended from outside
        self._handed_over: Findings | None = None
        self.settled: list[Findings] = []  # by the pass that was cut short
        self._reserve = mmap(-1, _RESERVE_BYTES)  # untouched, so it takes only address space

    def before_more(self) -> None:
        """Another pass is about to start."""
        if (
            self.on_whole is not None
            and self.whole is not None
            and self.whole is not self._handed_over
        ):
            self._handed_over = self.whole
            self.on_whole(self.whole)

    def release_reserve(self) -> None:
        self._reserve.close()
