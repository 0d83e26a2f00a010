"""Counts the steps of a pass, so that every schedule agrees on whether it costs too much.

A call that the memo answers costs nothing, but which calls it answers depends on the schedule. So
the meter counts each distinct call once. It sees a sample of them, picked by a hash of their input.
A summary carries the samples of all the calls below it, so reusing it counts like making it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, final

from pikos.runtime.limits import StoppedError, Supervisor

UNBOUNDED: Final = 1 << 61
STOPS: Final = (StoppedError, MemoryError)  # what may cut a pass short

_STEPS_PER_SAMPLE: Final = 8191  # a prime
_FINGERPRINT_BITS: Final = 30
_FINGERPRINTS: Final = (1 << _FINGERPRINT_BITS) - 35


class OverBudgetError(Exception):
    pass


def sample_of(fingerprint: int, own_steps: int) -> int:
    """Zero for most calls. The others stand for as many steps, on average, as all take."""
    hashed = fingerprint % _FINGERPRINTS * 1_000_003 % _FINGERPRINTS
    if hashed % _STEPS_PER_SAMPLE >= own_steps:
        return 0
    return max(own_steps, _STEPS_PER_SAMPLE) << _FINGERPRINT_BITS | hashed


@final
class Meter:
    """With `counts_all`, the budget is for every step that this process takes."""

    def __init__(
        self, budget: int, supervisor: Supervisor | None, counts_all: bool = False
    ) -> None:
        self.budget = budget
        self.supervisor = supervisor
        self.is_stopped = False
        self.steps = 0  # that this process has taken
        self.distinct_steps = 0
        self._limit = budget if counts_all else UNBOUNDED
        self._samples: set[int] = set()
        self._due = 0  # the steps at which to look at the limit and the supervisor again

    def add(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self._due:
            self._attend()

    def _attend(self) -> None:
        supervisor = self.supervisor
        if (supervisor is not None and supervisor.poll()) or self.is_stopped:
            raise StoppedError
        if self.steps > self._limit:
            raise OverBudgetError
        self._due = self._limit
        if supervisor is not None:
            self._due = min(self._limit, self.steps + supervisor.steps_per_poll)

    def stop(self) -> None:
        """From now on, every `add` raises."""
        self.is_stopped = True
        self._due = -UNBOUNDED

    def count(self, samples: Iterable[int]) -> None:
        """No process sees more of them than the root does in the end."""
        for sample in samples:
            if sample not in self._samples:
                self._samples.add(sample)
                self.distinct_steps += sample >> _FINGERPRINT_BITS
        if self.distinct_steps > self.budget:
            raise OverBudgetError
