"""Chooses the relational operation for each plain one."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import Forwarding
from pikos.semantics.decode.frames import Layout
from pikos.semantics.decode.loops import displacement
from pikos.semantics.machine import Operation
from pikos.semantics.operations import calls, control, integers, memory, values, words
from pikos.semantics.operations.addresses import Displace
from pikos.semantics.operations.choices import Chosen
from pikos.semantics.relational import arithmetic as related
from pikos.semantics.relational import library
from pikos.semantics.relational.comparisons import Decided
from pikos.semantics.relational.crossing import Result
from pikos.semantics.relational.elements import Read, Written
from pikos.semantics.relational.memory import Addressed, Allocated, Loaded, Stored
from pikos.semantics.relational.operands import ANY_VIEW
from pikos.semantics.terms import SIGN_EXTEND, ZERO_EXTEND
from pikos_domains.relations.variables import SIGNED, UNSIGNED
from pikos_domains.scalar import arithmetic
from pikos_frontend import ir

_AFFINE: Final = {
    arithmetic.ADD: related.ADD,
    arithmetic.SUBTRACT: related.SUBTRACT,
    arithmetic.MULTIPLY: related.MULTIPLY,
}
_KEPT_VIEWS: Final = {SIGN_EXTEND: SIGNED, ZERO_EXTEND: UNSIGNED}


def is_stepped(forwarding: Forwarding, operand: ir.Operand) -> bool:
    source = forwarding.source(operand)
    if isinstance(source, ir.Convert):
        source = forwarding.source(source.operands[0])
    if isinstance(source, ir.Binary):
        return source.operator in ("add", "sub")
    return isinstance(source, ir.Offset) and isinstance(
        forwarding.source(source.operands[0]), ir.Load
    )


def _stride_of(forwarding: Forwarding, address: ir.Operand, size: int) -> int:
    """Of the array that the address indexes or walks along, else 0."""
    while isinstance(source := forwarding.source(address), (ir.Offset, ir.ReadLocal)):
        if isinstance(source, ir.Offset) and source.scales:
            return source.scales[-1]
        address = source.operands[0]
    for following in source.operands if isinstance(source, ir.Phi) else []:
        base, step = displacement(forwarding, following)
        if step > 0 and source is not None and base is source.result:
            return step
    return size if isinstance(source, (ir.Phi, ir.Load)) else 0


def _is_number(type: ir.Type) -> bool:
    return type.kind in (ir.INTEGER, ir.POINTER) and type.bits == 8 * type.size


@final
class Wrapper:
    def __init__(self, forwarding: Forwarding, layout: Layout, names: list[int]) -> None:
        self.forwarding = forwarding
        self.layout = layout
        self.size = len(names)
        self.stores = {
            each.site: each
            for each in layout.piece.block.instructions
            if isinstance(each, ir.Store)
        }
        # The relations keep speaking of the address that the program gave.
        self.given = {
            each.result: each.address
            for each in layout.node.operations
            if isinstance(each, words.PickWord)
        }

    def at(self, slot: int) -> int:
        return slot % self.size

    def operations(self) -> list[Operation]:
        wrapped: list[Operation] = []
        for operation in self.layout.node.operations:
            if isinstance(operation, calls.Call):
                wrapped += self._call(operation)
            elif isinstance(operation, control.Return):
                wrapped += [Result(operation.site, self.at(operation.value)), operation]
            elif isinstance(operation, integers.Speculated):
                wrapped.append(self._binary(operation, operation.inner))
            elif isinstance(operation, integers.Binary):
                wrapped.append(self._binary(operation, operation))
            elif isinstance(operation, memory.Access):
                wrapped.append(self._access(operation))
            else:
                wrapped.append(self._other(operation))
        return wrapped

    def _binary(self, whole: Operation, binary: integers.Binary) -> Operation:
        result, left, right = self.at(binary.result), self.at(binary.left), self.at(binary.right)
        operator = binary.operator
        if isinstance(binary, integers.Arithmetic):
            affine = related.Affine(whole, result, _AFFINE[operator], left, right)
            affine.signed = binary.signed
            affine.trusts_check = binary.signed and whole is binary and not binary.is_frozen
            affine.same_origin = binary.same_origin
            return affine
        if isinstance(binary, integers.Division):
            view = SIGNED if binary.signed else UNSIGNED
            kind = related.REMAINDER if operator else related.QUOTIENT
            return related.Shrunk(whole, result, kind, left, right, view)
        if isinstance(binary, integers.Shift):
            if operator != integers.LEFT:
                view = SIGNED if operator == integers.RIGHT_SIGNED else UNSIGNED
                return related.Shrunk(whole, result, related.SHIFT_RIGHT, left, right, view)
            affine = related.Affine(whole, result, related.SHIFT_LEFT, left, right)
            affine.signed = binary.signed
            return affine
        if operator == integers.AND and binary.bits > 1:
            return related.Shrunk(whole, result, related.AND, left, right, UNSIGNED)
        if operator == integers.OR and binary.bits > 1:
            return related.Affine(whole, result, related.OR, left, right)
        return whole

    def _access(self, access: memory.Access) -> Operation:
        address, size = self.at(self.given.get(access.address, access.address)), access.type.size
        access.related_address = address
        follows = self.forwarding.program.follows_contents and access.type.kind != ir.AGGREGATE
        whole: Operation = access
        if isinstance(access, memory.Load) and not access.is_known and not access.volatile:
            if follows:
                whole = Read(whole, address, self.at(access.result))
            if _is_number(access.type):
                whole = Loaded(whole, address, size, self.at(access.result))
        elif isinstance(access, memory.Store) and not self.stores[access.site].volatile:
            place, value = self.stores[access.site].operands
            if _is_number(access.type) and isinstance(value, ir.Register):
                whole = stored = Stored(access, address, size, self.at(access.value))
                stored.is_stepped = is_stepped(self.forwarding, value)
            if follows and size:
                stride = _stride_of(self.forwarding, place, size)
                whole = Written(whole, address, self.at(access.value), stride)
        return whole

    def _other(self, operation: Operation) -> Operation:
        at = self.at
        if isinstance(operation, Displace):
            constant = operation.constant.low
            addressed = Addressed(operation, at(operation.result), at(operation.base), constant)
            addressed.indices = [at(slot) for slot in operation.indices]
            addressed.scales = operation.scales
            return addressed
        if isinstance(operation, integers.Resize):
            view = _KEPT_VIEWS.get(operation.operator, ANY_VIEW)
            return related.Converted(operation, at(operation.result), at(operation.source), view)
        if isinstance(operation, values.Compare):
            left, right = at(operation.left), at(operation.right)
            decided = Decided(operation, at(operation.result), operation.predicate, left, right)
            decided.same_origin = operation.same_origin
            return decided
        if isinstance(operation, (values.ReadLocal, values.Freeze, values.Reinterpret)):
            if _is_number(operation.type):
                return related.Copied(operation, at(operation.result), at(operation.source))
        elif isinstance(operation, values.Select):
            arms = [at(operation.if_true.slot), at(operation.if_false.slot)]
            return Chosen(operation, at(operation.result), operation.condition, arms)
        elif isinstance(operation, memory.AllocateOnStack):
            return Allocated(operation, operation.name, at(operation.count), operation.element_size)
        return operation

    def _call(self, call: calls.Call) -> list[Operation]:
        arguments = [self.at(slot) for slot in call.arguments]
        result = self.at(call.result)
        call.call_site.slots = arguments
        call.call_site.result_slot = result
        if not call.callees or self.forwarding.program.model_of(call.callees[0]) is None:
            return [call]
        name = library.family_of(call.callees[0].name)
        if name in library.EXTREMES and call.call_site.result.kind == ir.INTEGER:
            return [call, library.Extreme(call.site, name, arguments, result)]
        contract = library.contract_of(name, len(arguments))
        if contract is None:
            return [call]
        has_buffers = contract.read or contract.written
        first = library.Proved(call, contract, arguments) if has_buffers else call
        if contract.allocates or contract.resizes or contract.bounds_result >= 0:
            return [first, library.Returned(call.site, contract, arguments, result)]
        return [first]
