"""Bounds the counter of a loop by the end of the string that it walks. See `idioms.scans`."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import CONTESTED, LIVE, PRIVATE
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer


@final
class StopAtTerminator(Operation):
    """Each round reads `counter[ahead]`, or with a base `base[counter + ahead]`."""

    def __init__(self, site: int, counter: int, start: int, base: int | None, ahead: int) -> None:
        super().__init__(site)
        self.counter = counter
        self.start = start
        self.base = base
        self.ahead = ahead
        self.loop_writes = True

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        value, start = registers[self.counter], registers[self.start]
        string = start if self.base is None else registers[self.base]
        if not isinstance(string, Pointer) or string.wild or not string.targets:
            return True
        if value.undefined or start.undefined or string.undefined:
            return True
        low, high = intervals.signed_min(string.offset), intervals.signed_max(string.offset)
        if self.base is None and isinstance(value, Pointer) and value.targets:
            end = self._terminator(machine, string, low + self.ahead, high + self.ahead)
            if end >= 0:
                offset = _within(value.offset, low, end - self.ahead)
                registers[self.counter] = pointers.with_offset(value, offset)
        elif isinstance(value, Interval) and isinstance(start, Interval) and string.number is None:
            first, last = intervals.signed_min(start), intervals.signed_max(start)
            low, high = low + self.ahead, high + self.ahead
            end = -1 if first < 0 else self._terminator(machine, string, low + first, high + last)
            if end >= 0 and end - low <= intervals.largest_signed(value.bits):
                registers[self.counter] = _within(value, first, end - low)
        return True

    def _terminator(self, machine: Machine, string: Pointer, low: int, high: int) -> int:
        """The last offset at which a walk that starts in `low..high` may stop, else -1."""
        last = -1
        for name in string.targets:
            block = machine.block(name)
            if block is None or low < 0 or block.freed != LIVE:
                return -1
            if kind_of(name) != CONSTANT and (
                self.loop_writes or block.exposure != PRIVATE or block.sharing & CONTESTED
            ):
                return -1
            end = contents.first_certain_zero(block.contents, high, block.least, 1)
            if block.zero_low >= high:
                end = block.zero_high if end < 0 else min(end, block.zero_high)
            if end < 0:
                return -1
            last = max(last, end)
        return last


def _within(value: Interval, low: int, high: int) -> Interval:
    return intervals.restrict(value, intervals.between(value.bits, low, high)) or value
