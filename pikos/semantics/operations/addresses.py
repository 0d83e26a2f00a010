"""Address arithmetic."""

from __future__ import annotations

from math import gcd
from typing import Final, final

from pikos.checks import poa
from pikos.checks.kinds import POA
from pikos.semantics.machine import Machine, Operation
from pikos_domains.memory import lattice
from pikos_domains.relations import ranges
from pikos_domains.relations.variables import SIGNED
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer

_FARTHEST: Final = 1 << 62  # beyond every block


def member_after(base: Pointer, source_size: int, is_member: bool) -> Interval | None:
    """Of an address that takes `base` to point to a type of this size, perhaps a struct's array."""
    member = base.member
    if member is not None and source_size <= member.high + 1 - member.low:
        return member
    if is_member and base.offset.stride == 0 and 0 <= base.offset.low < _FARTHEST:
        return intervals.between(64, base.offset.low, base.offset.low + source_size - 1)
    return None


def _has_wrapped(offset: Interval) -> bool:
    return intervals.crosses_pole(offset) or intervals.is_circle(offset)


@final
class Displace(Operation):
    def __init__(
        self, site: int, base: int, constant: int, indices: list[int], scales: list[int]
    ) -> None:
        super().__init__(site)
        self.base = base
        self.constant = intervals.constant(64, constant)
        self.indices = indices
        self.scales = scales
        self.result = 0
        self.base_name = ""
        self.index_name = ""
        self.in_bounds = False
        self.source_size = 0  # as for `member_after`
        self.is_member = False

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        base = machine.pointer(registers[self.base], self.base_name)
        delta = self.constant
        for position in range(len(self.indices)):
            index = machine.integer(registers[self.indices[position]], self.index_name)
            delta = arithmetic.scale_and_add(delta, index, self.scales[position])
        if machine.enabled & POA:
            self._check_overflow(machine, base)
        if base.number is None:
            offset = arithmetic.add(base.offset, delta)
            room = pointers.room_after(base, delta)
            moved = Pointer(base.size, base.targets, offset, None, False, 0, None, room)
        elif self.indices and not self.in_bounds and pointers.is_null(base):
            # The optimiser's way to turn an integer into an address.
            moved = pointers.from_number(lattice.as_integer(delta, 8 * base.size))
        else:
            moved = self._shifted(base, delta)
        if self.in_bounds and moved.offset.stride and _has_wrapped(moved.offset):
            moved = pointers.with_offset(moved, self._unwrapped(machine, base) or moved.offset)
        if self.is_member or base.member is not None:
            moved = pointers.with_member(
                moved, member_after(base, self.source_size, self.is_member)
            )
        registers[self.result] = moved
        return True

    def _shifted(self, base: Pointer, delta: Interval) -> Pointer:
        """No part of an object is at null."""
        moved = pointers.shift(base, delta)
        is_object = self.in_bounds and base.wild and not pointers.may_be_null(base)
        if not is_object or moved.number is None or not moved.number.stride:
            return moved
        if pointers.may_be_null(moved):
            number = intervals.between(8 * base.size, 1, (1 << 8 * base.size) - 1)
            return Pointer(
                base.size, moved.targets, moved.offset, number, True, 0, base.member, moved.room
            )
        return moved

    def _unwrapped(self, machine: Machine, base: Pointer) -> Interval | None:
        """No address in an object wraps round. One that did would fall between the elements."""
        offset = base.offset
        if intervals.crosses_pole(offset):
            return None
        low, high = offset.low + self.constant.low, offset.high + self.constant.low
        stride = offset.stride
        for position in range(len(self.indices)):
            index = machine.integer(machine.registers[self.indices[position]], self.index_name)
            scale = self.scales[position]
            low += intervals.signed_min(index) * scale
            high += intervals.signed_max(index) * scale
            stride = gcd(stride, scale * ranges.stride_in(index, SIGNED))
        if not stride or low >= _FARTHEST - stride or high <= stride - _FARTHEST:
            return None
        # Offsets that do not wrap reach the pole. Less here would make warrowing oscillate.
        is_one_way = low > -_FARTHEST or high < _FARTHEST
        limit = intervals.largest_signed(64) if is_one_way else _FARTHEST
        low = max(low, (low + limit) % stride - limit)
        return intervals.between(64, low, min(high, limit), stride)

    def _check_overflow(self, machine: Machine, base: Pointer) -> None:
        least = most = self.constant.low
        for position in range(len(self.indices)):
            index = machine.integer(machine.registers[self.indices[position]], self.index_name)
            first = intervals.signed_min(index) * self.scales[position]
            second = intervals.signed_max(index) * self.scales[position]
            least += min(first, second)
            most += max(first, second)
        poa.check_step(machine, base, least, most, self.base_name)
