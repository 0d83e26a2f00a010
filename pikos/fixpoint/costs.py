"""Estimates, in seconds, of running work and of sending it. They steer the schedule only."""

from __future__ import annotations

from typing import Any, Final

from pikos.fixpoint.equations import Equations

UNMEASURED: Final = -1.0
WORK_PER_SEND_COST: Final = 2.0  # in a task that is worth sending

_SECONDS_PER_WEIGHT: Final = 4e-6
_KEPT_OF_LONGEST: Final = 0.9  # by each later solve
_LEAST_SEND_COST: Final = 5e-5  # two messages
_SENDS_REMEMBERED: Final = 16.0
_OUTLIER: Final = 8.0  # times the estimate; such as a first task, which takes the whole state
_HALF_LIFE_IN_SENDS: Final = 300.0


class NodeCosts:
    """How long each node of one graph took when it last ran, with its nested solves."""

    def __init__(self, size: int) -> None:
        self.seconds = [UNMEASURED] * size
        # Totals over first runs. Their ratio corrects the weights of nodes that have not run yet.
        self._seconds = 0.0
        self._weight = 1.0
        self.longest_solve = UNMEASURED  # of the whole graph, lately

    def record_solve(self, seconds: float) -> None:
        self.longest_solve = max(seconds, _KEPT_OF_LONGEST * self.longest_solve)

    def record(self, equations: Equations[Any, Any], node: int, seconds: float) -> None:
        if self.seconds[node] == UNMEASURED:
            self._seconds += seconds
            self._weight += float(equations.weight(node))
        self.seconds[node] = seconds

    def note_unreached(self, node: int) -> None:
        """Its input was bottom. What it took on another input remains the better guess."""
        if self.seconds[node] == UNMEASURED:
            self.seconds[node] = 0.0

    def estimate(self, equations: Equations[Any, Any], node: int) -> float:
        seconds = self.seconds[node]
        if seconds != UNMEASURED:
            return seconds
        scale = max(self._seconds / self._weight, _SECONDS_PER_WEIGHT)
        return float(equations.weight(node)) * scale


class SendCost:
    """The time that both sides spend on packing and unpacking one task and its result.

    A measurement fades with age. Otherwise one slow send would forbid the sends that correct it.
    """

    def __init__(self) -> None:
        self._seconds = _LEAST_SEND_COST
        self._measured_at = 0.0

    def record(self, seconds: float, now: float) -> None:
        earlier = self.estimate(now)
        self._seconds = earlier + (min(seconds, _OUTLIER * earlier) - earlier) / _SENDS_REMEMBERED
        self._measured_at = now

    def estimate(self, now: float) -> float:
        half_life = _HALF_LIFE_IN_SENDS * self._seconds
        faded = self._seconds * half_life / (half_life + now - self._measured_at)
        return max(faded, _LEAST_SEND_COST)
