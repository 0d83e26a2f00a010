"""Decodes the instructions of one node that neither call nor branch."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.kinds import BOA, POA
from pikos.semantics.decode.conditions import CASTS, Conditions
from pikos.semantics.decode.frames import Layout
from pikos.semantics.decode.idioms.saved_registers import is_variable_argument, may_read_registers
from pikos.semantics.decode.idioms.words import Words
from pikos.semantics.decode.sources import add_unset_sources, checked_operands, source_of
from pikos.semantics.decode.subscripts import subscripts_of
from pikos.semantics.decode.updates import is_update
from pikos.semantics.machine import Operation
from pikos.semantics.operations import extents, floats, integers, memory, values
from pikos.semantics.operations.addresses import Displace, member_after
from pikos.semantics.operations.masking import Masking
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.names import STACK, make_name
from pikos_domains.scalar import arithmetic, comparisons, intervals, pointers
from pikos_domains.scalar.values import Pointer
from pikos_frontend import ir

_ARITHMETIC: Final = {"add": arithmetic.ADD, "sub": arithmetic.SUBTRACT, "mul": arithmetic.MULTIPLY}
_DIVISIONS: Final = {"sdiv": 0, "udiv": 0, "srem": 1, "urem": 1}
_SHIFTS: Final = {
    "shl": integers.LEFT,
    "lshr": integers.RIGHT_LOGICAL,
    "ashr": integers.RIGHT_SIGNED,
}
_BITWISE: Final = {"and": integers.AND, "or": integers.OR, "xor": integers.XOR}
_GUARD_PREFIX: Final = "_ZGV"
_ZERO: Final = intervals.constant(64, 0)


@final
class InstructionDecoder:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self.frames = conditions.frames
        self.flow = conditions.flow
        self.forwarding = conditions.forwarding
        self.origins = conditions.origins
        self.program = self.frames.program
        self.words: Words | None = None
        self.is_cpp = False
        self.passed: dict[tuple[int, int], int] = {}  # from `available_checks`
        self.locals: dict[int, bool] = {}  # name -> whether it may be allocated again
        self.unchecked_reads = unchecked_reads(self.flow.body, self.flow.definitions)
        self._reads_registers = may_read_registers(self.flow.body, self.program.module.triple)
        frozen: list[ir.Operand] = []
        chosen: list[ir.Operand] = []
        for instruction in self.flow.definitions.values():
            if isinstance(instruction, ir.Convert) and instruction.operator == "freeze":
                frozen.extend(instruction.operands)
            elif isinstance(instruction, ir.Select):
                chosen.extend(instruction.operands[1:])
        # What flows into a `freeze` may overflow without any fault, and so may what is not chosen.
        self._frozen = self._flowing_into(frozen)
        self._speculated = self._flowing_into(chosen)

    def _flowing_into(self, pending: list[ir.Operand]) -> set[int]:
        found: set[int] = set()
        while pending:
            operand = pending.pop()
            if isinstance(operand, ir.Register) and operand.index not in found:
                found.add(operand.index)
                source = self.flow.definition(operand)
                if source is not None and not isinstance(source, (ir.Load, ir.Call)):
                    pending.extend(source.operands)
        return found

    def decode(self, layout: Layout, instruction: ir.Instruction) -> None:
        operation: Operation | None
        result = instruction.result
        if isinstance(instruction, ir.Load):
            operation = self._load(layout, instruction)
        elif isinstance(instruction, ir.Offset):
            operation = self._offset(layout, instruction)
        elif isinstance(instruction, ir.Store):
            operation = self._store(layout, instruction)
        elif isinstance(instruction, ir.Binary):
            operation = self._binary(layout, instruction)
        elif isinstance(instruction, ir.Compare):
            operation = self._compare(layout, instruction)
        elif isinstance(instruction, ir.Convert):
            operation = self._convert(layout, instruction)
        elif isinstance(instruction, ir.Allocate):
            operation = self._allocate(layout, instruction)
        elif isinstance(instruction, ir.Select):
            operation = self._select(layout, instruction)
        else:
            operation = self._other(layout, instruction)
        if operation is not None:
            layout.node.operations.append(operation)
            if result is None or result.index not in self.unchecked_reads:
                add_unset_sources(self.frames, layout, instruction, checked_operands(instruction))
        if isinstance(instruction, ir.Access):
            self._check_after(layout, instruction)
        if isinstance(instruction, ir.Load) and instruction.atomic and self.program.has_threads:
            self._pass_guard(layout, instruction)
        if result is not None and result.index in self.forwarding.reloads:
            address = self.frames.use(layout, instruction.operands[0])
            earlier = self.frames.use(layout, self.forwarding.reloads[result.index])
            reload = memory.Reload(instruction.site, address, earlier, layout.slots[result.index])
            layout.node.operations.append(reload)
        if result is not None and result.index in self.forwarding.twins:
            earlier = self.frames.use(layout, self.forwarding.twins[result.index])
            recall = values.Recall(instruction.site, earlier, layout.slots[result.index])
            layout.node.operations.append(recall)

    def _check_after(self, layout: Layout, access: ir.Access) -> None:
        """The relations take back the alarms of the access itself."""
        address, operations = access.operands[0], layout.node.operations
        for each in subscripts_of(self.forwarding, address) if self.program.enabled & BOA else []:
            index = (
                layout.reserve(_ZERO) if each.index is None else self.frames.use(layout, each.index)
            )
            operations.append(extents.CheckSubscript(access.site, index, each.constant, each.count))
        type = None if access.result is None else access.result.type
        if type and self._reads_registers and is_variable_argument(self.flow.definitions, address):
            slot = self.frames.use(layout, address)
            if type.size <= 8:
                operations.append(
                    extents.CheckArgumentClass(access.site, slot, type.kind == ir.FLOAT)
                )

    def _check_lengths(self, layout: Layout, site: int, count: ir.Operand) -> None:
        """Clang extends each with zeros, whatever its sign, and multiplies them."""
        source = self.flow.definition(count)
        if isinstance(source, ir.Binary) and source.operator == "mul":
            factors = [self.flow.definition(factor) for factor in source.operands]
            for factor in factors:
                if isinstance(factor, (ir.Convert, ir.Binary)) and factor.result is not None:
                    self._check_lengths(layout, site, factor.result)
        elif isinstance(source, ir.Convert) and source.operator == "zext":
            count = source.operands[0]
        if isinstance(count, ir.Register) and count.type.bits >= 32:
            length = self.frames.use(layout, count)
            layout.node.operations.append(
                extents.CheckLength(site, length, self.origins.name(count))
            )

    def _pass_guard(self, layout: Layout, load: ir.Load) -> None:
        address = load.operands[0]
        if isinstance(address, ir.Address):
            guard = self.program.value_of(address)
            name = self.program.module.symbols[address.symbol].name
            if name.startswith(_GUARD_PREFIX) and isinstance(guard, Pointer):
                layout.node.operations.append(memory.PassGuard(load.site, guard))

    def _access(self, layout: Layout, access: memory.Access, address: ir.Operand) -> None:
        access.name = self.origins.name(address)
        access.passed = self.passed.get((layout.piece.index, access.site), 0)
        if self.frames.constant(address) is None:
            access.source = source_of(self.frames, layout, access.site, address, True)

    def _load(self, layout: Layout, load: ir.Load) -> Operation:
        assert load.result is not None
        address = self.frames.use(layout, load.operands[0])
        if self.words is not None:
            address = self.words.address(layout, load, address)
        operation = memory.Load(load.site, address, load.result.type, load.alignment)
        self._access(layout, operation, load.operands[0])
        operation.volatile = load.volatile
        operation.is_atomic = load.atomic
        operation.is_known = load.result.index in self.forwarding.aliases
        if not operation.is_known:
            operation.result = self.frames.define(layout, load.result)
        return operation

    def _store(self, layout: Layout, store: ir.Store) -> Operation:
        address, value = store.operands
        operation = memory.Store(
            store.site,
            self.frames.use(layout, address),
            value.type,
            store.alignment,
            self.frames.use(layout, value),
        )
        self._access(layout, operation, address)
        operation.is_atomic = store.atomic
        operation.is_relaxed = store.relaxed
        if self.program.handlers.functions:
            operation.is_update = is_update(self.forwarding, store)
        operation.value_name = self.origins.name(value)
        operation.checks_value = isinstance(value, ir.Register)
        source = self.flow.definition(value)
        if isinstance(source, ir.Convert):
            source = self.flow.definition(source.operands[0])
        limit = largest_result(source)
        if limit > 1:
            operation.hints = (limit,)
        return operation

    def _offset(self, layout: Layout, offset: ir.Offset) -> Operation | None:
        assert offset.result is not None
        base = offset.operands[0]
        if not offset.scales and not self.program.enabled & POA:
            known = self.frames.constant(base)
            if isinstance(known, Pointer) and known.number is None:
                moved = pointers.shift(known, intervals.constant(64, offset.constant))
                member = member_after(known, offset.source_size, self._is_member(offset))
                self.frames.pinned[offset.result.index] = pointers.with_member(moved, member)
                return None
        indices = [self.frames.use(layout, index) for index in offset.operands[1:]]
        operation = Displace(
            offset.site, self.frames.use(layout, base), offset.constant, indices, offset.scales
        )
        operation.base_name = self.origins.name(base)
        operation.index_name = self.origins.name(offset.operands[-1])
        operation.in_bounds = offset.in_bounds
        operation.source_size, operation.is_member = offset.source_size, self._is_member(offset)
        operation.result = self.frames.define(layout, offset.result)
        return operation

    def _is_member(self, offset: ir.Offset) -> bool:
        """Whether it enters an array in a struct. The last member may be longer than it says."""
        base = self.forwarding.resolve(offset.operands[0])
        if not offset.enters_array or offset.source_size < 2:
            return False
        if isinstance(base, ir.Address):
            symbol = self.program.module.symbols[base.symbol]
            return isinstance(symbol, ir.Global) and offset.source_size < symbol.size
        field = self.flow.definition(base)
        if not isinstance(field, ir.Offset) or field.scales or field.element_size:
            return False
        return field.constant >= 0 and not field.picks_last_member

    def _binary(self, layout: Layout, binary: ir.Binary) -> Operation:
        assert binary.result is not None
        first, second = binary.operands
        left = self.frames.use(layout, first)
        right = self.frames.use(layout, second)
        site, name, bits = binary.site, binary.operator, first.type.bits
        if name in floats.ARITHMETIC:
            operator = floats.INEXACT if binary.fast_math else floats.ARITHMETIC[name]
            real = floats.FloatArithmetic(site, operator, left, right, self.origins.name(first))
            real.result = self.frames.define(layout, binary.result)
            return real
        operation: integers.Binary
        if name in _ARITHMETIC:
            operation = integers.Arithmetic(site, _ARITHMETIC[name], bits, left, right)
            operation.is_frozen = binary.result.index in self._frozen
            if name == "sub" and isinstance(self.flow.definition(second), ir.Convert):
                operation.same_origin = self.origins.share_origin(first, second)
        elif name in _DIVISIONS:
            operation = integers.Division(site, _DIVISIONS[name], bits, left, right)
        elif name in _SHIFTS:
            operation = integers.Shift(site, _SHIFTS[name], bits, left, right)
        else:
            operation = integers.Bitwise(site, _BITWISE[name], bits, left, right)
        operation.signed = binary.no_signed_wrap or name in ("sdiv", "srem")
        operation.left_name = self.origins.name(first)
        operation.right_name = self.origins.name(second)
        operation.result = self.frames.define(layout, binary.result)
        may_give_poison = name in _SHIFTS or (name in _ARITHMETIC and operation.signed)
        if may_give_poison and binary.result.index in self._speculated:
            return integers.Speculated(operation)
        return operation

    def _compare(self, layout: Layout, compare: ir.Compare) -> Operation:
        first, second = compare.operands
        left = self.frames.use(layout, first)
        right = self.frames.use(layout, second)
        name = self.origins.name(first)
        if first.type.kind == ir.FLOAT:
            real = floats.FloatCompare(compare.site, compare.predicate, left, right, name)
            real.result = self.frames.define(layout, compare.result)
            return real
        predicate = comparisons.PREDICATES[compare.predicate]
        operation = values.Compare(compare.site, predicate, first.type.bits, left, right)
        operation.left_name = name
        operation.right_name = self.origins.name(second)
        if first.type.kind == ir.POINTER:
            operation.orders_pointers = compare.predicate not in ("eq", "ne")
            operation.may_order_nulls = self.is_cpp
            operation.same_origin = self.origins.share_origin(first, second)
        operation.result = self.frames.define(layout, compare.result)
        return operation

    def _convert(self, layout: Layout, convert: ir.Convert) -> Operation | None:
        result = convert.result
        assert result is not None
        if result.index in self.forwarding.aliases:
            return None
        operand = convert.operands[0]
        source = self.frames.use(layout, operand)
        site, operator, name = convert.site, convert.operator, self.origins.name(operand)
        slot = self.frames.define(layout, result)
        if operator in CASTS:
            bits = result.type.bits
            resize = integers.Resize(site, CASTS[operator], source, operand.type.bits, bits)
            resize.name = name
            resize.result = slot
            return resize
        if operator in floats.CONVERSIONS:
            conversion = floats.CONVERSIONS[operator]
            real = floats.FloatConversion(site, conversion, source, result.type, name)
            real.result = slot
            real.is_speculated = result.index in self._speculated or result.index in self._frozen
            return real
        operation: values.Unary
        if operator == "freeze":
            operation = values.Freeze(site, source, result.type)
        else:
            operation = values.Reinterpret(site, source, result.type)
        operation.result = slot
        return operation

    def _allocate(self, layout: Layout, allocate: ir.Allocate) -> Operation:
        assert allocate.result is not None
        name = make_name(STACK, allocate.site)
        count = allocate.operands[0]
        once = layout.piece.number == 0 and not self.flow.calls_setjmp
        if layout.piece.index == 0 and isinstance(count, ir.IntegerConstant):
            self.locals[name] = False
            size = min((count.value % (1 << count.type.bits)) * allocate.element_size, LARGEST_SIZE)
            block = Block(self.program.fresh_contents, size, size, allocate.alignment)
            address = pointers.to_block(self.program.pointer_size, name)
            self.frames.pinned[allocate.result.index] = address
            return memory.Reserve(allocate.site, name, block)
        self.locals[name] = not once
        self.frames.pinned.pop(allocate.result.index, None)
        self._check_lengths(layout, allocate.site, count)
        operation = memory.AllocateOnStack(
            allocate.site,
            name,
            self.frames.use(layout, count),
            allocate.element_size,
            allocate.alignment,
        )
        operation.result = self.frames.define(layout, allocate.result)
        return operation

    def _select(self, layout: Layout, select: ir.Select) -> Operation:
        condition = self.conditions.build(layout, select.operands[0], False)
        arms = [self.conditions.build_arm(layout, arm) for arm in select.operands[1:]]
        operation = values.Select(select.site, condition, arms[0], arms[1])
        operation.result = self.frames.define(layout, select.result)
        return operation

    def _other(self, layout: Layout, instruction: ir.Instruction) -> Operation:
        site = instruction.site
        result = instruction.result
        slots = [self.frames.use(layout, operand) for operand in instruction.operands]
        slot = self.frames.define(layout, result)
        if isinstance(instruction, (ir.Access, ir.NextArgument)):
            access = _atomic_or_variadic(instruction, slots)
            access.name = self.origins.name(instruction.operands[0])
            access.is_atomic = isinstance(instruction, ir.Access)
            access.is_relaxed = isinstance(instruction, ir.Access) and instruction.relaxed
            access.result = slot
            return access
        if isinstance(instruction, ir.Opaque) and instruction.opcode in ir.KNOWN_ASSEMBLY:
            masking = Masking(site, instruction.opcode, slots, result.type if result else None)
            masking.result = slot
            return masking
        if isinstance(instruction, ir.Opaque) or result is None:
            opcode = instruction.opcode if isinstance(instruction, ir.Opaque) else ""
            unmodelled = values.Unmodelled(site, opcode, slots, result.type if result else None)
            unmodelled.result = slot
            return unmodelled
        operation: values.Unary
        if isinstance(instruction, ir.Extract):
            operation = values.Extract(site, slots[0], result.type, instruction.offset)
        elif isinstance(instruction, ir.Insert):
            operation = values.Insert(site, slots[0], result.type, slots[1], instruction.offset)
        elif result.index in self.unchecked_reads:
            operation = values.Reinterpret(site, slots[0], result.type)
        else:
            assert isinstance(instruction, ir.ReadLocal)
            operation = values.ReadLocal(site, slots[0], result.type)
            operation.name = instruction.variable
        operation.result = slot
        return operation


def _atomic_or_variadic(instruction: ir.Instruction, slots: list[int]) -> memory.Access:
    site = instruction.site
    type = instruction.operands[-1].type
    if isinstance(instruction, ir.Modify):
        modify = memory.Modify(site, slots[0], type, instruction.alignment, slots[1])
        modify.operator = instruction.operator
        return modify
    assert instruction.result is not None
    if isinstance(instruction, ir.CompareExchange):
        exchange = memory.CompareExchange(site, slots[0], type, instruction.alignment, slots[2])
        exchange.result_size = instruction.result.type.size
        return exchange
    return memory.NextArgument(site, slots[0], instruction.result.type, 1)


def largest_result(instruction: ir.Instruction | None) -> int:
    """The bound that `% n` or `& n` puts on a counter, else 0."""
    if isinstance(instruction, ir.Binary):
        constant = instruction.operands[1]
        if isinstance(constant, ir.IntegerConstant) and constant.value > 0:
            if instruction.operator in ("srem", "urem"):
                return constant.value - 1
            if instruction.operator == "and":
                return constant.value
    return 0


def unchecked_reads(body: ir.Body, definitions: dict[int, ir.Instruction]) -> set[int]:
    """A function may end without a result if its caller does not use one."""
    registers: set[int] = set()
    for block in body.blocks:
        if isinstance(block.terminator, ir.Return) and block.terminator.operands:
            operand = block.terminator.operands[0]
            if isinstance(operand, ir.Register):
                read = definitions.get(operand.index)
                if isinstance(read, ir.ReadLocal) and not read.variable:
                    registers.add(operand.index)
    return registers
