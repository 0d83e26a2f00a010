"""Operations that compare, choose, reinterpret or take apart values of any type."""

from __future__ import annotations

from typing import final

from pikos.checks import pcmp, sound, uva
from pikos.checks.kinds import PCMP
from pikos.semantics import comparing
from pikos.semantics.coercion import any_value, reinterpret, to_integer
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.terms import Term
from pikos_domains.escape import escape
from pikos_domains.memory import contents, lattice
from pikos_domains.scalar import comparisons, intervals, pointers
from pikos_domains.scalar.intervals import FALSE, TRUE
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value
from pikos_frontend.ir import AGGREGATE, POINTER, Type


@final
class Compare(Operation):
    def __init__(self, site: int, predicate: int, bits: int, left: int, right: int) -> None:
        super().__init__(site)
        self.predicate = predicate
        self.bits = bits
        self.left = left
        self.right = right
        self.result = 0
        self.left_name = ""
        self.right_name = ""
        self.orders_pointers = False
        self.may_order_nulls = False  # as C++ may
        self.same_origin = False

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        left = registers[self.left]
        right = registers[self.right]
        if left.undefined or right.undefined:
            left = uva.check_initialised(machine, left, self.left_name)
            right = uva.check_initialised(machine, right, self.right_name)
        if isinstance(left, Pointer) or isinstance(right, Pointer):
            first = lattice.as_pointer(left)
            second = lattice.as_pointer(right)
            is_legal = self.may_order_nulls and pointers.is_null(first) and pointers.is_null(second)
            if self.orders_pointers and machine.enabled & PCMP and not is_legal:
                pcmp.check_comparable(machine, first, second, self.same_origin, self.left_name)
            result = comparing.compare(machine, self.predicate, first, second, self.same_origin)
        else:
            result = comparisons.compare(
                self.predicate,
                to_integer(machine, left, self.bits),
                to_integer(machine, right, self.bits),
            )
        registers[self.result] = result
        return True


@final
class Select(Operation):
    """Each arm is read as the condition refines it."""

    def __init__(self, site: int, condition: Term, if_true: Term, if_false: Term) -> None:
        super().__init__(site)
        self.condition = condition
        self.if_true = if_true
        self.if_false = if_false
        self.result = 0

    def run(self, machine: Machine) -> bool:
        condition = machine.integer(self.condition.value(machine), "")
        result: Value | None
        if condition.stride == 0:
            result = (self.if_true if condition.low else self.if_false).value(machine)
        else:
            result = self._arm(machine, TRUE, self.if_true)
            other = self._arm(machine, FALSE, self.if_false)
            if result is None or other is None:
                result = result or other
            else:
                result = lattice.join(result, other)
        if result is None:
            return False
        machine.registers[self.result] = result
        return True

    def _arm(self, machine: Machine, truth: Interval, arm: Term) -> Value | None:
        registers = machine.registers
        memory = machine.memory
        relations = machine.relations
        machine.registers = registers.copy()
        value = arm.value(machine) if self.condition.assume_within(machine, truth) else None
        if value is not None and not value.undefined:
            computed = arm.compute(machine)
            if not computed.undefined:
                value = lattice.narrow(value, computed)
        machine.registers = registers
        machine.memory = memory
        machine.relations = relations
        return value


class Unary(Operation):
    def __init__(self, site: int, source: int, type: Type) -> None:
        super().__init__(site)
        self.source = source
        self.type = type
        self.result = 0
        self.name = ""


@final
class ReadLocal(Unary):
    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.source]
        if value.undefined:
            known = uva.check_initialised(machine, value, self.name)
            value = any_value(self.type) if isinstance(value, Undefined) else known
        machine.registers[self.result] = value
        return True


@final
class Freeze(Unary):
    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.source]
        if lattice.may_be_undefined(value):
            escape(machine, value)
            value = any_value(self.type)
        machine.registers[self.result] = value
        return True


@final
class Reinterpret(Unary):
    """A bitcast, or a cast between an address and an integer of any size."""

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.source]
        type = self.type
        if value.size != type.size:
            if isinstance(value, Undefined):
                value = Undefined(type.size)
            else:
                value = to_integer(machine, value, 8 * type.size)
        machine.registers[self.result] = reinterpret(
            machine, value, type, machine.program.pointer_size
        )
        return True


@final
class Recall(Operation):
    """The same expression was computed before, and a branch may have refined it since."""

    def __init__(self, site: int, earlier: int, result: int) -> None:
        super().__init__(site)
        self.earlier = earlier
        self.result = result

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        earlier = registers[self.earlier]
        value = registers[self.result]
        if isinstance(earlier, Interval) and isinstance(value, Interval) and not earlier.undefined:
            registers[self.result] = intervals.narrow(value, earlier)
        return True


@final
class Extract(Unary):
    def __init__(self, site: int, source: int, type: Type, offset: int) -> None:
        super().__init__(site, source, type)
        self.offset = offset

    def run(self, machine: Machine) -> bool:
        whole = contents.as_aggregate(machine.registers[self.source])
        type = self.type
        value: Value
        if type.size == 0 or self.offset + type.size > whole.size:
            value = any_value(type)
        elif type.kind == AGGREGATE:
            value = contents.copy(whole, self.offset, type.size)
        else:
            value = contents.read(whole, self.offset, type.size)
        machine.registers[self.result] = reinterpret(
            machine, value, type, machine.program.pointer_size
        )
        return True


@final
class Insert(Unary):
    def __init__(self, site: int, source: int, type: Type, part: int, offset: int) -> None:
        super().__init__(site, source, type)
        self.part = part
        self.offset = offset

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        whole = contents.as_aggregate(registers[self.source])
        registers[self.result] = contents.write(whole, self.offset, registers[self.part])
        return True


@final
class Unmodelled(Operation):
    """Gives any value, which may hold the addresses that the operands hold."""

    def __init__(self, site: int, opcode: str, operands: list[int], type: Type | None) -> None:
        super().__init__(site)
        self.opcode = opcode
        self.operands = operands
        self.type = type
        self.result = 0

    def run(self, machine: Machine) -> bool:
        sound.report_unmodelled(machine, self.opcode, False)
        type = self.type
        if type is None:
            return True
        targets: tuple[int, ...] = ()
        for operand in self.operands:
            targets = pointers.union(targets, lattice.targets_of(machine.registers[operand]))
        value = any_value(type)
        if targets and type.size and type.kind in (POINTER, AGGREGATE):
            value = pointers.scrambled(type.size, targets)
            if type.kind == AGGREGATE:
                value = contents.filled(type.size, pointers.scrambled(1, targets))
        elif targets:
            escape(machine, pointers.scrambled(1, targets))
        machine.registers[self.result] = value
        return True


@final
class Assume(Operation):
    def __init__(self, site: int, condition: Term, nonzero: Interval) -> None:
        super().__init__(site)
        self.condition = condition
        self.nonzero = nonzero

    def run(self, machine: Machine) -> bool:
        return self.condition.assume_within(machine, self.nonzero)
