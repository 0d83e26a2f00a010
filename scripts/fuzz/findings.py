"""Keeps the shortest input for each fault, so that one run can find several."""

from __future__ import annotations

import resource
import signal
import traceback
from collections.abc import Callable
from pathlib import Path

_PATIENCE_SECONDS = 5  # of processor time
_MOST_GROWTH_BYTES = 512 << 20


class HangError(BaseException):
    """Not an `Exception`, which the code under test may catch."""


def _peak_bytes() -> int:
    groups = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return 1024 * max(resource.getrusage(group).ru_maxrss for group in groups)


def _give_up(number: int, frame: object) -> None:
    raise HangError


class Findings:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        signal.signal(signal.SIGVTALRM, _give_up)
        self.faults: dict[str, int] = {}  # the length of each one's input
        self._folder = folder
        self._runs = 0
        self._accepted = 0

    def watch(self, run: Callable[[], bool], data: bytes) -> None:
        self._runs += 1
        (self._folder.parent / "latest").write_bytes(data)  # in case that it ends the process
        before = _peak_bytes()
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, _PATIENCE_SECONDS)
            try:
                self._accepted += run()
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            if _peak_bytes() - before > _MOST_GROWTH_BYTES:  # the code may have caught the failure
                raise MemoryError
        except (Exception, HangError) as error:
            self._keep(error, data)

    def summary(self) -> str:
        return f"{self._runs} inputs, {self._accepted} accepted, {len(self.faults)} faults"

    def _keep(self, error: BaseException, data: bytes) -> None:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = self._runs if isinstance(error, HangError) else Path(frame.filename).stem
        name = f"{type(error).__name__}-{place}-{frame.lineno}"
        if name not in self.faults:
            print(f"found {self._folder / name}", flush=True)
        if len(data) < self.faults.get(name, len(data) + 1):
            self.faults[name] = len(data)
            (self._folder / name).write_bytes(data)
            details = "".join(traceback.format_exception(error))
            (self._folder / f"{name}.txt").write_text(details, errors="backslashreplace")
