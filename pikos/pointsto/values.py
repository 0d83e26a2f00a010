"""What a register or a cell may hold: a constant, and addresses. The lattice has finite height."""

from __future__ import annotations

from math import gcd
from typing import Final, final

NO_NUMBER: Final = -2
ANY_NUMBER: Final = -1
ENDLESS: Final = 1 << 60  # the size of an access that may run to the end of its object


@final
class Value:
    """Immutable. Integers and floats carry addresses too, so no cast or copy loses one."""

    def __init__(
        self, number: int, targets: int, base: int, stride: int, wild: bool, writers: int
    ) -> None:
        self.number = number  # an unsigned constant, if it is not one of the two marks
        self.targets = targets  # a bit for each object that it may point into
        self.base = base  # the offset is `base` plus a multiple of `stride`
        self.stride = stride
        self.wild = wild  # it may point to any escaped object, or outside the program
        self.writers = writers  # in memory, for def-use chains: a bit for each definition

    def fields(self) -> tuple[int, int, int, int, bool, int]:
        return self.number, self.targets, self.base, self.stride, self.wild, self.writers

    def is_constant(self) -> bool:
        return self.number >= 0 and not self.targets

    def is_nothing(self) -> bool:
        return self.number == NO_NUMBER and not self.targets

    def may_be_nonzero_number(self) -> bool:
        return self.number > 0 or self.number == ANY_NUMBER

    def with_number(self, number: int) -> Value:
        if number == self.number:
            return self
        return Value(number, self.targets, self.base, self.stride, self.wild, self.writers)

    def with_writers(self, writers: int) -> Value:
        if writers == self.writers:
            return self
        return Value(self.number, self.targets, self.base, self.stride, self.wild, writers)


def constant(number: int) -> Value:
    return Value(number, 0, 0, 0, False, 0)


def address(target: int, offset: int = 0) -> Value:
    return Value(NO_NUMBER, 1 << target, offset, 0, False, 0)


NOTHING: Final = constant(NO_NUMBER)
NUMBER: Final = constant(ANY_NUMBER)
ZERO: Final = constant(0)
WILD: Final = Value(ANY_NUMBER, 0, 0, 0, True, 0)


def join(left: Value, right: Value) -> Value:
    """`left` itself, if it includes `right`."""
    if left is right:
        return left
    if left is NOTHING:
        return left if right.is_nothing() else right
    number = left.number
    if number != right.number and right.number != NO_NUMBER:
        number = right.number if number == NO_NUMBER else ANY_NUMBER
    targets, base, stride = left.targets, left.base, left.stride
    if right.targets:
        if not targets:
            base, stride = right.base, right.stride
        elif stride != 1 and (base != right.base or stride != right.stride):
            stride = gcd(gcd(stride, right.stride), base - right.base)
            base %= stride
        targets |= right.targets
    wild = left.wild or right.wild
    writers = left.writers | right.writers
    if (
        number == left.number
        and stride == left.stride
        and wild == left.wild
        and targets == left.targets
        and writers == left.writers
    ):
        return left
    return Value(number, targets, base, stride, wild, writers)


def moved(value: Value, distance: int, stride: int, bits: int) -> Value:
    """After adding `distance` and any multiple of `stride`."""
    if (not distance and not stride) or (not value.targets and value.number < 0):
        return value
    number = value.number
    if number >= 0:
        number = ANY_NUMBER if stride else (number + distance) & ((1 << bits) - 1)
    if not value.targets:
        return constant(number)
    stride = gcd(value.stride, stride) if stride else value.stride
    base = value.base + distance
    return Value(number, value.targets, base % stride if stride else base, stride, value.wild, 0)


def anywhere(value: Value) -> Value:
    """At any offset in the same objects."""
    return moved(value, 0, 1, 0)


def part_of(value: Value) -> Value:
    """Some of its bytes. Those of an address are taken to be put together again."""
    return value if value.number == 0 and not value.targets else value.with_number(ANY_NUMBER)


def computed_from(left: Value, right: Value) -> Value:
    """Any number, or any address in the objects that either points into."""
    targets = left.targets | right.targets
    wild = left.wild or right.wild
    if not targets:
        return WILD if wild else NUMBER
    return Value(ANY_NUMBER, targets, 0, 1, wild, 0)


def bits_in(mask: int) -> list[int]:
    found: list[int] = []
    while mask:
        highest = mask.bit_length() - 1
        found.append(highest)
        mask ^= 1 << highest
    found.reverse()
    return found
