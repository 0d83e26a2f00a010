"""How much of its budget a stage may spend on keeping paths apart."""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.budget import UNBOUNDED, Meter, OverBudgetError

_FEWEST_SHAPES: Final = 6
_DEEPEST_RECURSION: Final = 256


@final
class Effort:
    """It depends on the work done so far, so a stage runs in one process and shares no summary."""

    def __init__(self, meter: Meter, width: int, trips: int, fuel: int) -> None:
        self.meter = meter
        self.most_states = width
        self.trips = trips  # the most rounds to unroll, of a loop that some runs leave earlier
        self.most_trips = UNBOUNDED  # and of any loop
        self.fuel = fuel  # after so many steps, it joins and widens as the plain analysis does
        self.paths = 1  # the product of the states at the calls that are running
        self.fixpoints = 0  # that are being solved; outside them, every round is a real one
        self.unfoldings = 0  # the recursive calls that are being followed
        # The steps left for several states at once, and for fixpoints. Then the stage gives up.
        self.most_unsure = UNBOUNDED
        self._blocks = 0  # that have been given a name of their own

    def width(self) -> int:
        """How many states may stay apart at one point. Callers and callees share the allowance."""
        return max(self.most_states // self.paths, 1) if self.meter.steps < self.fuel else 1

    def shapes(self) -> int:
        """The same, for states that differ in shape."""
        if self.meter.steps >= self.fuel or self.most_states == 1:
            return 1
        return max(self.width(), _FEWEST_SHAPES)

    def end_of_share(self) -> int:
        """The steps at which a loop that begins now stops unrolling, to leave some for others."""
        return self.meter.steps + (self.fuel - self.meter.steps) * 3 // 4

    def note_run(self, steps: int) -> None:
        if self.fixpoints or self.paths > 1:
            self.most_unsure -= steps
            if self.most_unsure < 0:
                raise OverBudgetError

    def is_executing(self) -> bool:
        return self.fixpoints == 0 and self.most_trips > 0 and self.meter.steps < self.fuel

    def may_unfold(self) -> bool:
        return self.is_executing() and self.unfoldings < _DEEPEST_RECURSION

    def new_context(self) -> int:
        """For the name of a block that would otherwise join its site's older ones. 0 for none."""
        if not self.is_executing() or self._blocks >= self.trips:
            return 0
        self._blocks += 1
        return self._blocks
