"""Terms whose result says something of an operand, though it cannot be computed back."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine
from pikos.semantics.terms import Term
from pikos_domains.scalar import intervals
from pikos_domains.scalar.progressions import round_up
from pikos_domains.scalar.values import Interval, Value

_MOST_TRIMMED: Final = 64


def _bounds(source: Value, is_signed: bool) -> tuple[int, int]:
    """Crossed, unless it is a number that is not negative."""
    if not isinstance(source, Interval) or source.undefined:
        return 0, -1
    if is_signed and not intervals.is_non_negative(source):
        return 0, -1
    return intervals.unsigned_min(source), intervals.unsigned_max(source)


class _ByConstant(Term):
    def __init__(self, slot: int, source: Term, divisor: int, is_signed: bool) -> None:
        super().__init__(slot)
        self.source = source
        self.divisor = divisor
        self.is_signed = is_signed


@final
class Remainder(_ByConstant):
    """By a positive constant."""

    def propagate(self, machine: Machine, value: Value) -> bool:
        low, high = _bounds(self.source.value(machine), self.is_signed)
        if low > high or not isinstance(value, Interval):
            return True
        divisor, stride = self.divisor, 1
        if value.stride == 0:
            low, stride = round_up(low, intervals.unsigned_min(value), divisor), divisor
        for _ in range(_MOST_TRIMMED if value.stride else 0):
            low += 0 if intervals.contains(value, low % divisor) else 1
            high -= 0 if intervals.contains(value, high % divisor) else 1
        if low > high:
            return False
        return self.source.assume_within(machine, intervals.between(value.bits, low, high, stride))


@final
class Quotient(_ByConstant):
    """By a positive constant, or a right shift by one."""

    def propagate(self, machine: Machine, value: Value) -> bool:
        low, high = _bounds(self.source.value(machine), self.is_signed)
        if low > high or not isinstance(value, Interval):
            return True
        low = max(low, intervals.unsigned_min(value) * self.divisor)
        high = min(high, (intervals.unsigned_max(value) + 1) * self.divisor - 1)
        return low <= high and self.source.assume_within(
            machine, intervals.between(value.bits, low, high)
        )


@final
class Classified(Term):
    """A test of ctype.h that a zero fails in every locale."""

    def __init__(self, slot: int, character: Term, is_digit: bool) -> None:
        super().__init__(slot)
        self.character = character
        self.is_digit = is_digit

    def propagate(self, machine: Machine, value: Value) -> bool:
        character = self.character.value(machine)
        if not isinstance(value, Interval) or intervals.contains(value, 0):
            return True
        if self.is_digit and isinstance(character, Interval):
            digits = intervals.between(character.bits, ord("0"), ord("9"))
            return self.character.assume_within(machine, digits)
        return self.character.assume_nonzero(machine)
