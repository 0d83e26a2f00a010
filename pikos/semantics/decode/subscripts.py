"""Finds the arrays inside larger objects that an address names: members of structs, and rows.

The last member of a struct may be longer than it says, and so may an array of one element.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import Forwarding
from pikos_frontend import ir
from pikos_frontend.debug.source_types import ARRAY, RECORD

_LONGEST_CHAIN: Final = 16


@final
class Subscript:
    """`index` plus `constant` must be below `count`."""

    def __init__(self, index: ir.Operand | None, constant: int, count: int) -> None:
        self.index = index
        self.constant = constant
        self.count = count


def _base_of(forwarding: Forwarding, operand: ir.Operand) -> ir.Operand:
    for _ in range(_LONGEST_CHAIN):
        operand = forwarding.resolve(operand)
        source = forwarding.flow.definition(operand)
        is_cast = isinstance(source, ir.Convert) and source.operator == "bitcast"
        if source is None or not (is_cast or isinstance(source, ir.ReadLocal)):
            break
        operand = source.operands[0]
    return operand


def _step_to(forwarding: Forwarding, operand: ir.Operand) -> ir.Instruction | None:
    return forwarding.flow.definition(_base_of(forwarding, operand))


def _is_inner(forwarding: Forwarding, step: ir.Offset) -> bool:
    """Whether it picks an element of an array that may have neighbours in its block."""
    if step.count < 2:
        return False
    base = _base_of(forwarding, step.operands[0])
    if isinstance(base, ir.Address):
        symbol = forwarding.program.module.symbols[base.symbol]
        return isinstance(symbol, ir.Global) and step.source_size < symbol.size
    source = forwarding.flow.definition(base)
    if isinstance(source, ir.Allocate):
        return step.source_size < source.element_size
    return isinstance(source, ir.Offset) and not source.picks_last_member


def _is_member(forwarding: Forwarding, step: ir.Offset) -> bool:
    source = _step_to(forwarding, step.operands[0])
    return isinstance(source, ir.Offset) and not source.element_size


def subscripts_of(forwarding: Forwarding, address: ir.Operand) -> list[Subscript]:
    """Those of an access that may be out of range, the last first."""
    found: list[Subscript] = []
    step = _step_to(forwarding, address)
    later: ir.Offset | None = None  # pointer arithmetic on the result of `step`
    for _ in range(_LONGEST_CHAIN):
        if not isinstance(step, ir.Offset):
            break
        if _is_inner(forwarding, step):
            subscript = _subscript(forwarding, step, later)
            if subscript and (subscript.index or not 0 <= subscript.constant < subscript.count):
                found.append(subscript)
        if step.is_arithmetic and later is not None:
            break
        later = step if step.is_arithmetic else None
        step = _step_to(forwarding, step.operands[0])
    return found


def _subscript(
    forwarding: Forwarding, step: ir.Offset, later: ir.Offset | None
) -> Subscript | None:
    """A pointer into a row may walk the whole matrix, and a cast one may go anywhere."""
    steps = [step] if later is None else [step, later]
    if later is not None and (later.source_size != step.element_size or later.constant < 0):
        return None
    if later is not None and not _is_member(forwarding, step):
        return None
    indices = [index for each in steps for index in each.operands[1:]]
    constant = sum([each.constant for each in steps]) // step.element_size
    return (
        None
        if len(indices) > 1
        else Subscript(indices[0] if indices else None, constant, step.count)
    )


def room_at(forwarding: Forwarding, address: ir.Operand, is_string: bool) -> int:
    """The bytes from a library function's argument to the end of its array, or 0 if unknown.

    The first row of a matrix stands for all of it, except as a string.
    """
    base = _base_of(forwarding, address)
    if isinstance(base, ir.Address):
        return _room_in_variable(forwarding, base, is_string)
    step = forwarding.flow.definition(base)
    distance = 0
    if (
        isinstance(step, ir.Offset)
        and step.is_arithmetic
        and not step.scales
        and step.constant >= 0
    ):
        distance, step = step.constant, _step_to(forwarding, step.operands[0])
    if not isinstance(step, ir.Offset) or step.scales or not _is_inner(forwarding, step):
        return 0
    row = _step_to(forwarding, step.operands[0])
    is_first = not isinstance(row, ir.Offset) or not (row.scales or row.constant)
    if is_first and not is_string and not _is_member(forwarding, step):
        return 0
    return max(step.source_size - step.constant - distance, 0)


def _room_in_variable(forwarding: Forwarding, address: ir.Address, is_string: bool) -> int:
    """The compiler has folded the steps, so the start of a struct is also that of its member."""
    module = forwarding.program.module
    types, symbol = module.source_types, module.symbols[address.symbol]
    if not isinstance(symbol, ir.Global) or symbol.constant:
        return 0
    type, offset, room = module.source_type(symbol), address.offset, 0
    for _ in range(_LONGEST_CHAIN):
        if offset == 0 and not is_string:
            break
        if type.form == ARRAY and types.at(type.inner).size and offset >= 0:
            type = types.at(type.inner)
            offset %= type.size
        elif type.form == RECORD:
            members = types.members(type)
            holding = [at for at in members if 0 <= offset - at.offset < types.at(at.type).size]
            if len(holding) != 1 or (len(members) > 1 and members[-1].offset == 0):
                return 0
            type, offset = types.at(holding[0].type), offset - holding[0].offset
            is_array = type.form == ARRAY and type.size > types.at(type.inner).size
            room = type.size - offset if is_array else 0
        else:
            break
    return room
