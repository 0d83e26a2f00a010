"""Runs the instructions of one block, except its calls, on registers, a store and the memory."""

from __future__ import annotations

from math import gcd
from typing import Final, final

from pikos.pointsto import folding, stores
from pikos.pointsto.activations import Activation, Site, Use
from pikos.pointsto.memory import Cell
from pikos.pointsto.objects import KEPT, LOCAL, PASSED
from pikos.pointsto.stores import Store
from pikos.pointsto.values import (
    ENDLESS,
    NO_NUMBER,
    NOTHING,
    NUMBER,
    WILD,
    Value,
    address,
    anywhere,
    bits_in,
    computed_from,
    join,
    moved,
    part_of,
)
from pikos.pointsto.world import Pass
from pikos_frontend import ir

_LARGEST_EXACT_COPY: Final = 512
_NOWHERE: Final = ir.Instruction(None, [])


@final
class Machine:
    def __init__(self, run: Pass, activation: Activation, store: Store) -> None:
        self.run = run
        self.memory = run.memory
        self.objects = run.world.objects
        self.word = run.world.module.pointer_size
        self.activation = activation
        self.store = store
        self.instruction = _NOWHERE
        self.block = 0

    def value(self, operand: ir.Operand) -> Value:
        if isinstance(operand, ir.Register):
            value = self.activation.registers[operand.index]
            if value.number == 0 and value.targets and stores.not_null(operand.index) in self.store:
                return value.with_number(NO_NUMBER)
            return value
        return self.objects.value_of(operand)

    def define(self, register: ir.Register | None, value: Value) -> None:
        if register is None:
            return
        activation = self.activation
        before = activation.registers[register.index]
        after = join(before, value)
        if after is not before:
            activation.registers[register.index] = after
            self.run.solver.changes += 1
            users = activation.plan.users.get(register.index)
            if users is not None:
                for user in users:
                    node = activation.entered.get(user)
                    if node is not None:
                        self.run.solver.invalidate(node)

    def load(self, pointer: Value, size: int) -> Value:
        """Nothing, if the pointer can only be null."""
        targets = pointer.targets
        self.activation.own.reads |= targets
        value = NOTHING
        if self.store and targets & self.run.tracked and not pointer.stride:
            for number in bits_in(targets & self.run.tracked):
                known = self.store.get(stores.key_of(number, pointer.base, size))
                if known is not None:
                    value = join(value, known)
                    targets ^= 1 << number
        if targets:
            value = join(value, self.memory.read(targets, pointer.base, pointer.stride, size))
        if pointer.wild:
            value = join(value, self.memory.unknown)
        elif pointer.may_be_nonzero_number():
            value = join(value, NUMBER)
        if not self.run.has_chains:
            return value
        self._note_use(pointer, value)
        return value.with_writers(0)

    def _note_use(self, pointer: Value, value: Value) -> None:
        instruction = self.instruction
        if instruction is _NOWHERE or value is NOTHING:
            return
        use = self.run.uses.get(instruction.site)
        if use is None:
            use = self.run.uses[instruction.site] = Use(self.activation.function, instruction.debug)
        use.objects |= pointer.targets
        use.value = join(use.value, value)
        result = instruction.result
        if isinstance(instruction, ir.Load) and not instruction.volatile and result is not None:
            use.bits = result.type.bits if result.type.kind == ir.INTEGER else 0

    def write(self, pointer: Value, size: int, value: Value, is_certain: bool = False) -> None:
        if pointer.wild:
            self.activation.writes_wildly = True
            self.memory.escape(value.targets)
        targets = pointer.targets
        if targets & self.objects.read_only:
            targets &= ~self.objects.read_only
        if not targets or not size or value.is_nothing():
            return
        if self.run.has_chains and self.instruction is not _NOWHERE:
            bit = self.run.world.writer_bit(self.activation.function, self.instruction)
            value = value.with_writers(bit)
        self.activation.own.writes |= targets
        self.memory.write(targets, pointer.base, pointer.stride, size, value)
        if targets & self.run.tracked:
            tracked = bits_in(targets & self.run.tracked)
            cell = Cell(pointer.base, pointer.stride, size, value)
            self.store = stores.overwritten(self.store, tracked, cell)
            key = stores.key_of(tracked[0], pointer.base, size)
            is_exact = not pointer.stride and not pointer.may_be_nonzero_number()
            if is_certain and is_exact and key >= 0 and pointer.targets == 1 << tracked[0]:
                self.store[key] = value

    def copy(self, target: Value, source: Value, size: int) -> None:
        """Word by word, which keeps the fields of a struct apart."""
        if size > _LARGEST_EXACT_COPY:
            self.write(target, size, self.load(source, size))
            return
        bits = 8 * self.word
        for offset in range(0, size, self.word):
            length = min(self.word, size - offset)
            held = self.load(moved(source, offset, 0, bits), length)
            self.write(moved(target, offset, 0, bits), length, held)

    def passed(self, activation: Activation, position: int) -> Value:
        """The copy of an argument that is passed by value, or with -1 the variable arguments."""
        context = (*activation.context, position)
        return address(self.objects.number(PASSED, activation.function.index, context))

    def kept(self, name: str) -> Value:
        places = self.run.world.kept
        return address(self.objects.number(KEPT, places.setdefault(name, len(places)), ()))

    def site(self, is_direct: bool) -> Site:
        instruction = self.instruction
        site = self.run.sites.get(instruction.site)
        if site is None:
            site = Site(self.activation.function, instruction.debug, is_direct)
            self.run.sites[instruction.site] = site
        return site

    def run_unknown_code(self, site: Site, arguments: list[Value]) -> None:
        site.runs_unknown_code = True
        self.activation.callbacks.add(0)
        self.memory.write(self.kept("@sent").targets, 0, 1, 1, WILD)  # it may write to a pipe
        for argument in arguments:
            self.memory.escape(argument.targets)

    def execute(self, instruction: ir.Instruction) -> bool:
        """False if no run gets past it."""
        self.instruction = instruction
        value = self._result(instruction)
        if value.is_nothing():
            return False
        self.define(instruction.result, value)
        return True

    def _result(self, instruction: ir.Instruction) -> Value:
        operands = instruction.operands
        first = self.value(operands[0]) if operands else NUMBER
        if isinstance(instruction, ir.Offset):
            return self._offset(instruction, first)
        if isinstance(instruction, ir.Access):
            return self._access(instruction, first)
        if isinstance(instruction, ir.Compare):
            second = self.value(operands[1])
            return folding.compare(instruction.predicate, first, second, operands[0].type)
        if isinstance(instruction, ir.Binary):
            second = self.value(operands[1])
            return folding.binary(instruction.operator, first, second, operands[0].type)
        if isinstance(instruction, ir.Convert):
            assert instruction.result is not None
            result = instruction.result.type
            return folding.convert(instruction.operator, first, operands[0].type, result)
        if isinstance(instruction, ir.ReadLocal):
            return first
        if isinstance(instruction, ir.Select):
            if first.is_constant():
                return self.value(operands[1 if first.number else 2])
            return join(self.value(operands[1]), self.value(operands[2]))
        if isinstance(instruction, ir.Allocate):
            return self._allocate(instruction)
        if isinstance(instruction, ir.Extract):
            return part_of(first)
        if isinstance(instruction, ir.Insert):
            return folding.part(join(first, self.value(operands[1])))
        if isinstance(instruction, ir.NextArgument):
            self.write(first, 4 * self.word, NUMBER)
            return folding.part(self.load(anywhere(self.load(first, 4 * self.word)), ENDLESS))
        if isinstance(instruction, ir.Opaque):
            return self._opaque(instruction)
        return WILD  # a landing pad: whatever is thrown has escaped

    def _offset(self, offset: ir.Offset, base: Value) -> Value:
        distance, stride = offset.constant, 0
        carried = NOTHING
        for at in range(1, len(offset.operands)):
            operand = offset.operands[at]
            index = self.value(operand)
            if index.is_constant():
                distance += folding.signed(index.number, operand.type.bits) * offset.scales[at - 1]
            else:
                stride = gcd(stride, offset.scales[at - 1])
                if isinstance(offset.operands[0], ir.IntegerConstant):  # `(char *)0 + address`
                    carried = join(carried, computed_from(index, WILD))
        return join(moved(base, distance, stride, 8 * self.word), carried)

    def _access(self, access: ir.Access, pointer: Value) -> Value:
        if isinstance(access, ir.Load):
            assert access.result is not None
            type = access.result.type
            held = self.load(pointer, max(type.size, 1))
            if access.volatile or (held.number > 0 and held.number >> type.bits):
                return folding.part(held)
            return held
        operand = access.operands[-1]
        value = self.value(operand)
        size = operand.type.size
        if isinstance(access, ir.Store):
            self.write(pointer, size, value, not access.volatile)
            faults = not pointer.targets and not pointer.may_be_nonzero_number()
            return NOTHING if faults and not access.volatile else NUMBER
        held = self.load(pointer, size)
        if isinstance(access, ir.Modify) and access.operator != "xchg":
            value = computed_from(held, value)
        self.write(pointer, size, value)
        return folding.part(held)

    def _allocate(self, allocate: ir.Allocate) -> Value:
        number = self.objects.number(LOCAL, allocate.site, self.activation.context)
        local = self.objects.all[number]
        local.variable = allocate.variable
        local.is_single = self.block == 0
        local.is_all_of_site = True
        self.activation.locals |= 1 << number
        return address(number)

    def _opaque(self, opaque: ir.Opaque) -> Value:
        operands = [self.value(operand) for operand in opaque.operands]
        result = WILD if opaque.opcode in ("asm", "inttoptr") else NUMBER
        if opaque.writes_memory:
            self.run_unknown_code(self.site(True), operands)
            return WILD
        if opaque.opcode == "load":
            return folding.part(self.load(operands[0], ENDLESS))
        for operand in operands:
            result = computed_from(result, operand)
        return result
