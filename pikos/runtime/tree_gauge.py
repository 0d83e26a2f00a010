"""The memory in use, for `--memory-limit` and the progress line."""

from __future__ import annotations

import os
import time
from typing import Final

from pikos.runtime.peak_memory import tree_bytes

_PAUSE_PER_GAUGING_SECOND: Final = 30
_CONFIRMATION_SECONDS: Final = 0.01


class TreeGauge:
    """What this process and its descendants hold now, cheaply enough to ask many times a second."""

    def __init__(self) -> None:
        self.highest = 0  # of the exact measures
        self._latest = 0
        self._shared = 0  # what the resident sizes lately counted more than once
        self._next_measure = 0.0

    def exceeds(self, limit: int) -> bool:
        """Resident sizes cost little and add up to an upper bound, which mostly settles it."""
        pids = _own_tree()
        if pids is not None:
            resident = sum(map(_resident_bytes, pids))
            if resident <= limit:
                return False
            if resident - self._shared > limit:  # unless more has become shared meanwhile
                self._shared = resident - self._measure()
        if self.recent_bytes() <= limit:
            return False
        time.sleep(_CONFIRMATION_SECONDS)  # a child of `vfork` counts twice until it has started
        return self._measure() > limit

    def recent_bytes(self) -> int:
        return self._latest if time.monotonic() < self._next_measure else self._measure()

    def _measure(self) -> int:
        started = time.thread_time()
        pids = _own_tree()
        if pids is None:
            import psutil

            started = time.thread_time()
            self._latest = tree_bytes(psutil.Process())
        else:
            self._latest = sum(map(_proportional_bytes if pids[1:] else _resident_bytes, pids))
        self.highest = max(self.highest, self._latest)
        pause = _PAUSE_PER_GAUGING_SECOND * (time.thread_time() - started)
        self._next_measure = time.monotonic() + pause
        return self._latest


def _own_tree() -> list[int] | None:
    """This process and its descendants. None where only a search of all processes can tell."""
    pids = [os.getpid()]
    if not os.path.exists(f"/proc/{pids[0]}/task/{pids[0]}/children"):
        return None
    for pid in pids:
        try:
            threads = os.listdir(f"/proc/{pid}/task")
        except OSError:  # it has just ended
            continue
        for thread in threads:
            pids.extend(map(int, _read(f"/proc/{pid}/task/{thread}/children").split()))
    return pids


def _resident_bytes(pid: int) -> int:
    fields = _read(f"/proc/{pid}/statm").split()
    return int(fields[1]) * os.sysconf("SC_PAGE_SIZE") if fields else 0


def _proportional_bytes(pid: int) -> int:
    fields = _read(f"/proc/{pid}/smaps_rollup").partition(b"\nPss:")[2].split()
    return int(fields[0]) * 1024 if fields else _resident_bytes(pid)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall()
    except OSError:
        return b""
