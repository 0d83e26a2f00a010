"""What an analysis has to show if it meets a limit."""

from __future__ import annotations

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
        self.settled: list[Findings] = []  # by the pass that was cut short
        self._reserve = mmap(-1, _RESERVE_BYTES)  # untouched, so it takes only address space

    def release_reserve(self) -> None:
        self._reserve.close()
