"""Estimates, in seconds, of running work and of sending it. They steer the schedule only."""

from __future__ import annotations

from typing import Any, Final

from pikos.fixpoint.equations import Equations

UNMEASURED: Final = -1.0
LEAST_SEND_COST: Final = 2e-4  # two messages, and two processes woken
WORK_PER_SEND_COST: Final = 4.0  # in a task that is worth sending

_SECONDS_PER_WEIGHT: Final = 1e-6
_BRIEF_SECONDS: Final = 1e-4
_BRIEF_WEIGHT: Final = 100
_HALF_LIFE_IN_SENDS: Final = 30.0


class NodeCosts:
    """How long the nodes of one graph take. Memoised callees make recent times the best guide."""

    def __init__(self, size: int) -> None:
        self.measured = [UNMEASURED] * size
        self._brief = [False] * size
        self.sending = SendCost()
        # Totals over first runs. Their ratio corrects the weights of nodes that have not run yet.
        self._seconds = _SECONDS_PER_WEIGHT
        self._weight = 1.0

    def record(self, equations: Equations[Any, Any], node: int, seconds: float) -> None:
        earlier = self.measured[node]
        self._brief[node] = seconds < _BRIEF_SECONDS and equations.weight(node) < _BRIEF_WEIGHT
        if earlier == UNMEASURED:
            self.measured[node] = seconds
            self._seconds += seconds
            self._weight += float(equations.weight(node))
        else:
            self.measured[node] = (earlier + seconds) / 2.0

    def is_brief(self, node: int) -> bool:
        return self._brief[node]

    def estimate(self, equations: Equations[Any, Any], node: int) -> float:
        seconds = self.measured[node]
        if seconds != UNMEASURED:
            return seconds
        scale = max(self._seconds / self._weight, _SECONDS_PER_WEIGHT)
        return float(equations.weight(node)) * scale


class SendCost:
    """The time that both sides spend on packing and unpacking one task and its result.

    A measurement fades with age. Otherwise one slow send would forbid the sends that correct it.
    """

    def __init__(self) -> None:
        self.known = False
        self._seconds = LEAST_SEND_COST
        self._measured_at = 0.0

    def record(self, seconds: float, now: float) -> None:
        if self.known:
            seconds = (self._faded(now) + seconds) / 2.0
        self.known = True
        self._seconds = max(seconds, 1e-6)
        self._measured_at = now

    def estimate(self, now: float) -> float:
        return LEAST_SEND_COST + (self._faded(now) if self.known else 0.0)

    def _faded(self, now: float) -> float:
        half_life = _HALF_LIFE_IN_SENDS * self._seconds
        return self._seconds * half_life / (half_life + now - self._measured_at)
