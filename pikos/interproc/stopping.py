"""Decides whether a stage that meets a limit or runs over its budget keeps what it has found."""

from __future__ import annotations

from mmap import mmap
from typing import Final, final

from pikos.checks.findings import Findings
from pikos.interproc.budget import OverBudgetError
from pikos.runtime.limits import Supervisor

_RESERVE_BYTES: Final = 16 << 20  # for winding down after a `MemoryError`


@final
class Stopping:
    def __init__(self) -> None:
        self.supervisor: Supervisor | None = None
        self.is_worker = False
        self.settled: list[Findings] = []  # by the stages and passes that were cut short
        self._reserve = mmap(-1, _RESERVE_BYTES)  # untouched, so it takes only address space

    def winds_down_for(self, error: BaseException) -> bool:
        """Of an error that the meter has not seen. If not, it must be passed on."""
        if self.is_worker:
            return False
        if isinstance(error, OverBudgetError):  # its findings matter only if a later one is stopped
            return self.supervisor is not None and self.supervisor.has_limits
        self.release_reserve()
        return True

    def release_reserve(self) -> None:
        self._reserve.close()
