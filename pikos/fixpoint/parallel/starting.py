"""Decides when a root that has a memo starts its workers.

A worker then costs far more than its fork: both sides copy the pages that they touch, and each
builds again what the other has decoded. A short solve never earns that back, and nothing tells how
long a solve will be. So the root goes on alone until that has cost it as much as workers would.
"""

from __future__ import annotations

from typing import Final, final

_START_SECONDS: Final = 0.5  # of waiting work, which pay for a start
_FIRST_TASK_SHARE: Final = 0.15  # of the time so far, since the memo grows with it


@final
class Starting:
    def __init__(self, now: float) -> None:
        self._born = self._looked = now
        self._waited = 0.0

    def least_without_memo(self, now: float) -> float:
        """The seconds of a task that is worth a worker, though that lacks the memo's entries."""
        return min(_FIRST_TASK_SHARE * (now - self._born), _START_SECONDS)

    def is_due(self, now: float, has_task: bool) -> bool:
        """Ask at every look for a task. It trusts no estimate of work that has yet to run."""
        if has_task:
            self._waited += now - self._looked
        self._looked = now
        return has_task and self._waited >= _START_SECONDS

    def begin_again(self, now: float) -> None:
        """The workers have ended, or a pass has."""
        self._looked = now
        self._waited = 0.0
