"""Integer arithmetic, also on addresses that were cast to integers."""

from __future__ import annotations

from typing import Final, final

from pikos.checks import dbz, overflow, shc, uva
from pikos.checks.kinds import SIO, UIO
from pikos.semantics.coercion import to_integer
from pikos.semantics.comparing import in_one_object
from pikos.semantics.library.llvm.intrinsics import mask_pointer
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.terms import SIGN_EXTEND, cast
from pikos_domains.memory import lattice
from pikos_domains.scalar import arithmetic, bitwise, intervals, pointers
from pikos_domains.scalar.arithmetic import ADD, DIVIDE, MULTIPLY, SHIFT_LEFT, SUBTRACT
from pikos_domains.scalar.resources import may_be_descriptor
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value

AND: Final = 0
OR: Final = 1
XOR: Final = 2
LEFT: Final = 0
RIGHT_LOGICAL: Final = 1
RIGHT_SIGNED: Final = 2

_FARTHEST_STEP: Final = 1 << 32  # beyond it, a sum may be the address of anything


class Binary(Operation):
    def __init__(self, site: int, operator: int, bits: int, left: int, right: int) -> None:
        super().__init__(site)
        self.operator = operator
        self.bits = bits
        self.left = left
        self.right = right
        self.result = 0
        self.left_name = ""
        self.right_name = ""
        self.signed = False  # the operands are; for arithmetic, overflow is then a fault

    def operand(self, machine: Machine, value: Value, name: str) -> Interval:
        if isinstance(value, Interval) and not value.undefined:
            return value
        return to_integer(machine, uva.check_initialised(machine, value, name), self.bits)


@final
class Speculated(Operation):
    """The optimiser may have moved it out of the branch that guarded it, so no fault is certain."""

    def __init__(self, inner: Binary) -> None:
        super().__init__(inner.site)
        self.inner = inner

    def run(self, machine: Machine) -> bool:
        machine.tentative = True
        goes_on = self.inner.run(machine)
        machine.tentative = False
        return goes_on


@final
class Arithmetic(Binary):
    def __init__(self, site: int, operator: int, bits: int, left: int, right: int) -> None:
        super().__init__(site, operator, bits, left, right)
        self.same_origin = False
        self.is_frozen = False  # an overflow gives some value, not undefined behaviour

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        first = registers[self.left]
        second = registers[self.right]
        if isinstance(first, Pointer) or isinstance(second, Pointer):
            address = self._on_addresses(machine, first, second)
            if address is not None:
                registers[self.result] = address
                return True
        left = self.operand(machine, first, self.left_name)
        right = self.operand(machine, second, self.right_name)
        operator = self.operator
        result: Interval | None = None
        if self.signed:
            # Only a reported overflow is assumed not to happen: any other wraps, as on the machine.
            if (
                machine.enabled & SIO
                and overflow.check_signed(machine, operator, left, right, self.left_name)
                and not self.is_frozen
            ):
                result = _without_overflow(operator, left, right)
        elif machine.enabled & UIO:
            self._check_unsigned(machine, left, right)
        if result is None:
            if operator == ADD:
                result = arithmetic.add(left, right)
            elif operator == SUBTRACT:
                result = arithmetic.subtract(left, right)
            else:
                result = arithmetic.multiply(left, right)
        registers[self.result] = result
        return True

    def _check_unsigned(self, machine: Machine, left: Interval, right: Interval) -> None:
        operator = self.operator
        if operator == ADD and right.stride == 0 and right.low == -1:  # how `x--` is compiled
            operator, right = SUBTRACT, intervals.constant(self.bits, 1)
        overflow.check_unsigned(machine, operator, left, right, self.left_name)

    def _on_addresses(self, machine: Machine, first: Value, second: Value) -> Value | None:
        if first.undefined or second.undefined or self.operator == MULTIPLY:
            return None
        if isinstance(first, Pointer) and may_be_descriptor(first):
            return None
        if isinstance(first, Pointer) and isinstance(second, Pointer):
            if self.operator != SUBTRACT or set(first.targets).isdisjoint(second.targets):
                return None
            if self.bits > 64 or not in_one_object(machine, first, second, self.same_origin):
                return intervals.top(self.bits)
            distance = arithmetic.subtract(first.offset, second.offset)
            return distance if self.bits == 64 else arithmetic.truncate(distance, self.bits)
        if isinstance(second, Pointer) and self.operator == ADD:
            return self._on_addresses(machine, second, first)
        if not isinstance(first, Pointer) or not isinstance(second, Interval):
            return None
        if first.number is not None or self.signed:
            return None
        low, high = intervals.signed_min(second), intervals.signed_max(second)
        if low < -_FARTHEST_STEP or high > _FARTHEST_STEP or intervals.is_top(second):
            return None
        if self.operator == SUBTRACT:
            low, high = -high, -low
        stride = second.stride if high - low == second.high - second.low else 1
        return pointers.shift(first, intervals.between(64, low, high, stride or 1))


def _without_overflow(operator: int, left: Interval, right: Interval) -> Interval | None:
    if operator == ADD:
        return arithmetic.add_signed(left, right)
    if operator == SUBTRACT:
        return arithmetic.subtract_signed(left, right)
    return arithmetic.multiply_signed(left, right)


@final
class Division(Binary):
    """The operator is 0 for the quotient and 1 for the remainder."""

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        left = self.operand(machine, registers[self.left], self.left_name)
        given = registers[self.right]
        right = dbz.check_divisor(
            machine, self.operand(machine, given, self.right_name), self.right_name
        )
        if right is None:
            return False
        if isinstance(given, Interval) and not given.undefined:
            registers[self.right] = right
        result: Interval | None
        if self.signed:
            if machine.enabled & SIO:
                overflow.check_signed(machine, DIVIDE, left, right, self.left_name)
            if self.operator == 0:
                result = arithmetic.divide_signed(left, right)
            else:
                result = arithmetic.remainder_signed(left, right)
        elif self.operator == 0:
            result = arithmetic.divide_unsigned(left, right)
        else:
            result = arithmetic.remainder_unsigned(left, right)
        if result is None:
            return False
        registers[self.result] = result
        return True


def _bits_of(machine: Machine, value: Value, bits: int) -> Interval:
    """With its mask: bit-fields are set and read by masking and shifting uninitialised words."""
    return value if isinstance(value, Interval) else to_integer(machine, value, bits)


@final
class Shift(Binary):
    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        count = self.operand(machine, registers[self.right], self.right_name)
        shc.check_count(machine, count, self.right_name)
        value = registers[self.left]
        if value.undefined and (count.stride != 0 or not 0 <= count.low < self.bits):
            value = uva.check_initialised(machine, value, self.left_name)
        left = _bits_of(machine, value, self.bits)
        mask = left.undefined
        if self.operator == LEFT:
            if self.signed and machine.enabled & SIO:
                overflow.check_signed(machine, SHIFT_LEFT, left, count, self.left_name)
            result = bitwise.shift_left(left, count)
        elif self.operator == RIGHT_LOGICAL:
            result = bitwise.shift_right_logical(left, count)
        else:
            result = bitwise.shift_right_signed(left, count)
        registers[self.result] = self._masked(result, mask, count.low) if mask else result
        return True

    def _masked(self, result: Interval, mask: int, count: int) -> Value:
        word = intervals.constant(self.bits, mask).low
        if self.operator == LEFT:
            word <<= count
        elif self.operator == RIGHT_LOGICAL:
            word = (word & ((1 << self.bits) - 1)) >> count
        else:
            word >>= count
        return lattice.with_undefined(result, word)


@final
class Bitwise(Binary):
    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        first = registers[self.left]
        second = registers[self.right]
        if isinstance(first, Pointer) and self.operator == AND and isinstance(second, Interval):
            is_address = second.stride == 0 and not may_be_descriptor(first)
            aligned = mask_pointer(machine, first, second.low) if is_address else None
            if aligned is not None and not first.undefined and not second.undefined:
                registers[self.result] = aligned
                return True
        left = _bits_of(machine, first, self.bits)
        right = _bits_of(machine, second, self.bits)
        if self.operator == AND:
            result = bitwise.bit_and(left, right)
        elif self.operator == OR:
            result = bitwise.bit_or(left, right)
        else:
            result = bitwise.bit_xor(left, right)
        if left.undefined or right.undefined:
            mask = self._survivors(left, right) | self._survivors(right, left)
            if lattice.with_undefined(result, mask).undefined == -1:
                uva.check_initialised(machine, first, self.left_name)
                uva.check_initialised(machine, second, self.right_name)
                mask = 0
            registers[self.result] = lattice.with_undefined(result, mask)
        else:
            registers[self.result] = result
        return True

    def _survivors(self, value: Interval, other: Interval) -> int:
        """The uninitialised bits of `value` that `other` does not overrule."""
        if self.operator == XOR:
            return value.undefined
        zeros, ones = bitwise.known_bits(other)
        return value.undefined & ~((zeros if self.operator == AND else ones) & ~other.undefined)


@final
class Resize(Operation):
    def __init__(self, site: int, operator: int, source: int, from_bits: int, bits: int) -> None:
        super().__init__(site)
        self.operator = operator
        self.source = source
        self.from_bits = from_bits
        self.bits = bits
        self.result = 0
        self.name = ""

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        value = registers[self.source]
        if isinstance(value, Interval) and not value.undefined:
            registers[self.result] = cast(self.operator, value, self.bits)
            return True
        if isinstance(value, Undefined) and self.bits < self.from_bits:
            registers[self.result] = Undefined((self.bits + 7) >> 3)
            return True
        if self.operator == SIGN_EXTEND:
            value = uva.check_initialised(machine, value, self.name)
        elif self.bits > self.from_bits:
            value = uva.check_copied(machine, value, self.name)
        source = _bits_of(machine, value, self.from_bits)
        mask = source.undefined & ((1 << self.from_bits) - 1)
        registers[self.result] = lattice.with_undefined(
            cast(self.operator, source, self.bits), mask
        )
        return True
