"""Rounding an address down by clearing its low bits."""

from __future__ import annotations

from typing import Final

from pikos.semantics.machine import Machine
from pikos_domains.memory.names import FUNCTION, kind_of
from pikos_domains.scalar import arithmetic, bitwise, intervals
from pikos_domains.scalar.values import Pointer

_LARGEST_ALIGNMENT: Final = 1 << 24


def mask_pointer(machine: Machine, pointer: Pointer, mask: int) -> Pointer | None:
    """`pointer & mask`, or None unless the mask clears only low bits."""
    cleared = ~mask & ((1 << (8 * pointer.size)) - 1)
    if cleared >= _LARGEST_ALIGNMENT or pointer.size != machine.program.pointer_size:
        return None
    offset = pointer.offset
    if pointer.targets:
        alignment = _LARGEST_ALIGNMENT
        for name in pointer.targets:
            block = machine.block(name)
            if block is not None:
                alignment = min(alignment, max(block.alignment, 1))
            elif kind_of(name) == FUNCTION:
                alignment = 1
        # Below the blocks' alignment, the bits of the address are those of the offset.
        known = cleared & (alignment - 1)
        offset = bitwise.bit_and(offset, intervals.constant(64, ~known))
        unknown = cleared - known
        if unknown:
            lost = intervals.between(64, 0, unknown, unknown & -unknown)
            offset = arithmetic.subtract(offset, lost)
    number = pointer.number
    if number is not None:
        number = bitwise.bit_and(number, intervals.constant(number.bits, mask))
    return Pointer(pointer.size, pointer.targets, offset, number, pointer.wild, pointer.undefined)
