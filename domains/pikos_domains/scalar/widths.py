"""The numbers that go with each integer width, computed once."""

from __future__ import annotations

from typing import Final, final

from pikos_domains.scalar.values import Interval

# mypyc boxes integers beyond 62 bits. Sums and differences of numbers up to this one stay unboxed.
_QUICK_LIMIT: Final = 1 << 60
_TABULATED: Final = 128

FIRST_CACHED: Final = -16
LAST_CACHED: Final = 256


@final
class Width:
    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.modulus = 1 << bits
        self.mask = self.modulus - 1
        self.half = self.modulus >> 1
        self.smallest = -self.half
        self.largest = self.half - 1
        # The part of the signed range that needs no big integers.
        self.quick_low = max(self.smallest, -_QUICK_LIMIT)
        self.quick_high = min(self.largest, _QUICK_LIMIT)
        self.top = Interval(bits, self.smallest, self.largest, 1, 0)
        self.constants: list[Interval | None] = [None] * (LAST_CACHED - FIRST_CACHED + 1)
        self.multiples = {1: self.top}  # of powers of two, filled on first need

    def signed(self, n: int) -> int:
        """The number of the signed range that equals `n` modulo `2 ** bits`."""
        if self.quick_low <= n <= self.quick_high or self.smallest <= n <= self.largest:
            return n
        return ((n + self.half) & self.mask) - self.half

    def unsigned(self, n: int) -> int:
        return n if 0 <= n <= self.quick_high else n & self.mask

    def holds(self, low: int, high: int) -> bool:
        """Whether all of `low..high` is in the signed range."""
        return (low >= self.quick_low or low >= self.smallest) and (
            high <= self.quick_high or high <= self.largest
        )


_COMMON: Final = [Width(bits) for bits in range(1, _TABULATED + 1)]
_RARE: Final[dict[int, Width]] = {}


def width_of(bits: int) -> Width:
    if 0 < bits <= _TABULATED:
        return _COMMON[bits - 1]
    width = _RARE.get(bits)
    if width is None:
        if bits <= 0:
            raise ValueError(f"an integer cannot have {bits} bits")
        width = _RARE[bits] = Width(bits)
    return width
