"""Stack allocation, loads, stores and atomics."""

from __future__ import annotations

from typing import final

from pikos.checks import boa, uva
from pikos.checks.access import check_access
from pikos.checks.kinds import BOA, RACE, UPA, WATCH
from pikos.semantics.coercion import any_value, reinterpret
from pikos.semantics.library import lifecycle, masking
from pikos.semantics.library.varargs import next_argument
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational import extents
from pikos.semantics.relational.operands import exactly
from pikos.semantics.sources import NO_SOURCE
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.lifetimes import allocate
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import CONTESTED, LARGEST_SIZE, LIVE, PRIVATE, Block
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value
from pikos_frontend.ir import AGGREGATE, INTEGER, Type


@final
class Reserve(Operation):
    """A local of fixed size at the function's entry. Its address is a constant of the frame."""

    def __init__(self, site: int, name: int, block: Block) -> None:
        super().__init__(site)
        self.name = name
        self.block = block

    def run(self, machine: Machine) -> bool:
        machine.footprint.touched.add(self.name)
        machine.put(self.name, self.block)
        return True


@final
class AllocateOnStack(Operation):
    def __init__(self, site: int, name: int, count: int, element_size: int, alignment: int) -> None:
        super().__init__(site)
        self.name = name
        self.count = count
        self.element_size = element_size
        self.alignment = alignment
        self.result = 0

    def run(self, machine: Machine) -> bool:
        count = machine.integer(machine.registers[self.count], "")
        least = min(intervals.unsigned_min(count) * self.element_size, LARGEST_SIZE)
        most = min(intervals.unsigned_max(count) * self.element_size, LARGEST_SIZE)
        program = machine.program
        allocate(machine, self.name, Block(program.fresh_contents, least, most, self.alignment))
        machine.registers[self.result] = pointers.to_block(program.pointer_size, self.name)
        return True


class Access(Operation):
    def __init__(self, site: int, address: int, type: Type, alignment: int) -> None:
        super().__init__(site)
        self.address = address
        self.type = type
        self.alignment = alignment
        self.result = 0
        self.name = ""  # of the pointer
        self.is_atomic = False
        self.is_update = False  # a store of what was computed from the same cell
        self.is_relaxed = False  # an atomic write that is no release
        self.source = NO_SOURCE  # of the address
        self.passed = 0  # as in `boa`
        self.related_address = -1  # the slot by which the relations know the address

    def checked(self, machine: Machine, writing: bool) -> Pointer | None:
        pointer = machine.pointer(machine.registers[self.address], self.name)
        size = self.type.size
        machine.is_atomic, machine.passed = self.is_atomic, self.passed
        machine.is_update = self.is_update
        usable = check_access(machine, pointer, size, size, writing, self.name, self.alignment)
        machine.is_atomic, machine.is_update, machine.passed = False, False, 0
        if self.related_address >= 0 and usable is not None and machine.has_alarm(BOA):
            extents.judge(machine, self.related_address, size, writing)
        if usable is not None and boa.may_leave_member(usable, size):
            slot = self.related_address
            if slot < 0 or not extents.ends_in_member(machine, slot, exactly(size)):
                boa.report_left_member(machine, self.name)
        if usable is not None and (usable is not pointer or machine.has_alarm(BOA)):
            self.source.after_access(machine, usable, size)
        return usable

    def publish(self, machine: Machine, pointer: Pointer, value: Value) -> None:
        sharing = machine.program.sharing
        if self.is_relaxed and sharing is not None and machine.enabled & RACE:
            sharing.note_relaxed_store(machine, pointer, value)


@final
class Load(Access):
    def __init__(self, site: int, address: int, type: Type, alignment: int) -> None:
        super().__init__(site, address, type, alignment)
        self.volatile = False
        self.is_known = False  # a register holds the value already, so only check the access

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        pointer = registers[self.address]
        type = self.type
        size = type.size
        value: Value | None = None
        if isinstance(pointer, Pointer) and pointer.number is None and len(pointer.targets) == 1:
            block = machine.block(pointer.targets[0])
            at = pointer.offset
            if (
                block is not None
                and at.low >= 0
                and at.high + size <= block.least
                and block.freed == LIVE
                and not boa.may_leave_member(pointer, size)
                and not pointer.undefined
                and not machine.enabled & (UPA | RACE)
                and type.kind != AGGREGATE
            ):
                if self.is_known:
                    return True
                if at.stride == 0:
                    value = contents.read(block.contents, at.low, size)
                else:
                    value = contents.read_range(block.contents, at.low, at.high, at.stride, size)
        if value is None:
            usable = self.checked(machine, False)
            if usable is None:
                return False
            if self.is_known:
                return True
            value = any_value(type)
            if size:
                value = access.load(machine, usable, size, type.kind != AGGREGATE)
        if self.volatile and not _holds_own_writes(machine, pointer):
            escape(machine, value)
            value = any_value(type)
        elif not (type.kind == INTEGER and isinstance(value, Interval) and value.bits == type.bits):
            value = reinterpret(machine, value, type, machine.program.pointer_size)
        registers[self.result] = value
        return True


def _holds_own_writes(machine: Machine, pointer: Value) -> bool:
    if not isinstance(pointer, Pointer) or pointer.wild:
        return False
    for name in pointer.targets:
        block = machine.block(name)
        if block is not None and not machine.program.holds_own_writes(name, block):
            return False
    return True


@final
class Reload(Operation):
    """A load of a cell that this thread cannot have changed since an earlier load or store."""

    def __init__(self, site: int, address: int, earlier: int, result: int) -> None:
        super().__init__(site)
        self.address = address
        self.earlier = earlier
        self.result = result

    def run(self, machine: Machine) -> bool:
        pointer = machine.registers[self.address]
        if not isinstance(pointer, Pointer) or pointer.wild:
            return True
        for name in pointer.targets:
            block = machine.block(name)
            if block is not None and (block.sharing & CONTESTED or block.exposure != PRIVATE):
                return True
        machine.registers[self.result] = machine.registers[self.earlier]
        return True


@final
class CheckCopy(Operation):
    """A call reads a struct that it passes by value, even if its callee is not followed."""

    def __init__(self, site: int, address: int, size: int, name: str) -> None:
        super().__init__(site)
        self.address = address
        self.size = size
        self.name = name

    def run(self, machine: Machine) -> bool:
        pointer = machine.pointer(machine.registers[self.address], self.name)
        return check_access(machine, pointer, self.size, self.size, False, self.name) is not None


@final
class PassGuard(Operation):
    """After this test of a C++ static local's guard, a thread initialises it or finds that done."""

    def __init__(self, site: int, guard: Pointer) -> None:
        super().__init__(site)
        self.guard = guard

    def run(self, machine: Machine) -> bool:
        lifecycle.acquire(machine, self.guard, False)
        return True


@final
class Store(Access):
    def __init__(self, site: int, address: int, type: Type, alignment: int, value: int) -> None:
        super().__init__(site, address, type, alignment)
        self.value = value
        self.value_name = ""
        self.checks_value = True
        self.hints: tuple[int, ...] = ()

    def run(self, machine: Machine) -> bool:
        pointer = machine.registers[self.address]
        value = machine.registers[self.value]
        if value.undefined and self.checks_value:
            value = uva.check_copied(machine, value, self.value_name)
        if not isinstance(pointer, Pointer) or not self._is_plain(machine, pointer):
            usable = self.checked(machine, True)
            if usable is None:
                return False
            pointer = usable
            self.publish(machine, pointer, value)
            masking.after_store(machine, pointer)
        if self.type.size:
            access.store(machine, pointer, value)
        if self.hints:
            access.hint(machine, pointer, self.hints)
        return True

    def _is_plain(self, machine: Machine, pointer: Pointer) -> bool:
        """Whether no check can have anything to say."""
        if pointer.number is not None or pointer.undefined or len(pointer.targets) != 1:
            return False
        block = access.writable_block(machine, pointer.targets[0])
        return (
            block is not None
            and pointer.offset.low >= 0
            and pointer.offset.high + self.type.size <= block.least
            and block.freed == LIVE
            and not boa.may_leave_member(pointer, self.type.size)
            and not machine.enabled & (UPA | WATCH | RACE)
        )


@final
class Hint(Operation):
    """A branch compares this cell with constants, so they are good thresholds for widening it."""

    def __init__(self, site: int, address: int, constants: tuple[int, ...]) -> None:
        super().__init__(site)
        self.address = address
        self.constants = constants

    def run(self, machine: Machine) -> bool:
        pointer = machine.registers[self.address]
        if isinstance(pointer, Pointer):
            access.hint(machine, pointer, self.constants)
        return True


@final
class HintLimit(Operation):
    """As `Hint`, for a limit that is constant for now, such as a capacity."""

    def __init__(self, site: int, address: int, limit: int) -> None:
        super().__init__(site)
        self.address = address
        self.limit = limit

    def run(self, machine: Machine) -> bool:
        pointer, limit = machine.registers[self.address], machine.registers[self.limit]
        if isinstance(pointer, Pointer) and isinstance(limit, Interval) and limit.stride == 0:
            access.hint(machine, pointer, (limit.low - 1, limit.low))
        return True


@final
class Modify(Access):
    def __init__(self, site: int, address: int, type: Type, alignment: int, value: int) -> None:
        super().__init__(site, address, type, alignment)
        self.value = value
        self.operator = ""

    def run(self, machine: Machine) -> bool:
        pointer = self.checked(machine, True)
        if pointer is None:
            return False
        type = self.type
        old = access.load(machine, pointer, type.size)
        old = reinterpret(machine, old, type, machine.program.pointer_size)
        new = uva.check_initialised(machine, machine.registers[self.value], "")
        if self.operator != "xchg":
            new = self._combined(machine, uva.check_initialised(machine, old, ""), new)
        self.publish(machine, pointer, new)
        access.store(machine, pointer, new)
        machine.registers[self.result] = old
        return True

    def _combined(self, machine: Machine, old: Value, operand: Value) -> Value:
        if isinstance(old, Interval) and isinstance(operand, Interval):
            if self.operator == "add":
                return arithmetic.add(old, operand)
            if self.operator == "sub":
                return arithmetic.subtract(old, operand)
        escape(machine, old)
        escape(machine, operand)
        return any_value(self.type)


@final
class CompareExchange(Access):
    """It may always fail, as the weak form does."""

    def __init__(self, site: int, address: int, type: Type, alignment: int, value: int) -> None:
        super().__init__(site, address, type, alignment)
        self.value = value
        self.result_size = 0

    def run(self, machine: Machine) -> bool:
        pointer = self.checked(machine, True)
        if pointer is None:
            return False
        size = self.type.size
        old = access.load(machine, pointer, size)
        self.publish(machine, pointer, machine.registers[self.value])
        access.store(machine, pointer, machine.registers[self.value], False)
        fields: list[Value] = [old, intervals.between(8, 0, 1)]
        machine.registers[self.result] = contents.from_fields(
            self.result_size, [0, size], fields, Undefined(1)
        )
        return True


@final
class NextArgument(Access):
    def run(self, machine: Machine) -> bool:
        arguments = machine.pointer(machine.registers[self.address], self.name)
        value = next_argument(machine, arguments, self.type)
        if value is None:
            return False
        machine.registers[self.result] = reinterpret(
            machine, value, self.type, machine.program.pointer_size
        )
        return True
