"""Bounds a loop's other counters by the one that it tests. See `idioms.lockstep`."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value


@final
class Follower:
    """After n iterations, `slot` holds what `start` does plus `(n + ahead) * step`."""

    def __init__(self, slot: int, start: int, step: int, ahead: int) -> None:
        self.slot = slot
        self.start = start
        self.step = step
        self.ahead = ahead


@final
class KeepInStep(Operation):
    """The leader moves by 1 or -1, and cannot go all the way round."""

    def __init__(self, site: int, leader: int, start: int, step: int) -> None:
        super().__init__(site)
        self.leader = leader
        self.start = start
        self.step = step
        self.signed = True
        self.never_wraps = False  # as a signed or an unsigned number, according to `signed`
        self.followers: list[Follower] = []

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        upper, lower = registers[self.leader], registers[self.start]
        if self.step < 0:
            upper, lower = lower, upper
        if not isinstance(upper, Interval) or not isinstance(lower, Interval):
            return True
        if upper.undefined or lower.undefined:
            return True
        if self.signed:
            least = intervals.signed_min(upper) - intervals.signed_max(lower)
            most = intervals.signed_max(upper) - intervals.signed_min(lower)
        else:
            least = intervals.unsigned_min(upper) - intervals.unsigned_max(lower)
            most = intervals.unsigned_max(upper) - intervals.unsigned_min(lower)
        if self.never_wraps:
            least = max(least, 0)
        if 0 <= least <= most:
            for follower in self.followers:
                value, start = registers[follower.slot], registers[follower.start]
                if not value.undefined and not start.undefined:
                    registers[follower.slot] = _bounded(value, start, follower, least, most)
        return True


def _bounded(value: Value, start: Value, follower: Follower, least: int, most: int) -> Value:
    if isinstance(value, Interval) and isinstance(start, Interval):
        return _moved(value, start, follower, least, most)
    if not isinstance(value, Pointer) or not isinstance(start, Pointer):
        return value
    if not value.targets or not start.targets or start.wild:
        return value
    return pointers.with_offset(value, _moved(value.offset, start.offset, follower, least, most))


def _moved(value: Interval, start: Interval, follower: Follower, least: int, most: int) -> Interval:
    if value.stride == 0:
        return value
    step = follower.step
    first, last = (least + follower.ahead) * step, (most + follower.ahead) * step
    distance = intervals.between(value.bits, min(first, last), max(first, last), abs(step))
    bound = arithmetic.add(start, distance)
    return intervals.restrict(value, bound) or bound
