"""LLVM's integers have no sign, so a message asks the source which one an operand has."""

from __future__ import annotations

from typing import Final

from pikos.checks import boa, kinds
from pikos.checks.alarms import Alarm
from pikos.explain.routines import Routine
from pikos_frontend import ir

_UNSIGNED_OPERATORS: Final = ("udiv", "urem", "lshr", "zext")


def may_show_wrong_sign(alarm: Alarm) -> bool:
    is_of_number = alarm.check & (kinds.DBZ | kinds.SHC) != 0 or alarm.text == boa.OUT_OF_BOUNDS
    return is_of_number and len(alarm.facts) > 2 and alarm.facts[0] < 0


def in_source_type(alarm: Alarm, routine: Routine) -> Alarm:
    """The last two facts of a division or a shift are its operand's range, read as unsigned."""
    instruction = routine.instructions.get(alarm.site)
    if isinstance(instruction, ir.Access):
        return _with_unsigned_index(alarm, routine, instruction)
    if not isinstance(instruction, ir.Binary) or alarm.text == boa.OUT_OF_BOUNDS:
        return alarm
    is_division = alarm.check == kinds.DBZ and instruction.operator in _UNSIGNED_OPERATORS
    if not is_division and (alarm.check == kinds.DBZ or not _is_unsigned(routine, instruction, 3)):
        return alarm
    unsigned = alarm.moved_to(alarm.site)
    unsigned.facts = alarm.facts[-2:] + alarm.facts[2:]
    return unsigned


def _with_unsigned_index(alarm: Alarm, routine: Routine, access: ir.Access) -> Alarm:
    """A `size_t` that has wrapped moves an address backwards, but is not negative."""
    step = routine.definition(access.operands[0])
    if not isinstance(step, ir.Offset) or step.constant or len(step.scales) != 1:
        return alarm
    low, high = alarm.facts[0], alarm.facts[1]
    base, index = step.operands
    is_array = step.enters_array and not isinstance(routine.definition(base), ir.Offset)
    is_converted = isinstance(routine.definition(index), ir.Convert)
    is_start = is_array or isinstance(routine.definition(base), (ir.Allocate, ir.Call))
    if not is_start or is_converted or not _is_unsigned(routine, step, 3):
        return alarm
    scale, wrap = step.scales[0], step.scales[0] << index.type.bits
    unsigned = alarm.moved_to(alarm.site)
    bounds = (low + wrap, high + wrap) if high < 0 else (0, wrap - scale)
    unsigned.facts = bounds + alarm.facts[2:]
    return unsigned


def _is_unsigned(routine: Routine, user: ir.Instruction, depth: int) -> bool:
    """Of its last operand."""
    operand = user.operands[-1]
    source = routine.definition(operand)
    type = routine.members.type_of(operand)
    if type is not None:
        return type.is_unsigned
    if isinstance(source, ir.Binary):  # signed arithmetic is marked as such
        is_wrapping = source.operator in ("add", "sub", "mul") and not source.no_signed_wrap
        return is_wrapping or source.operator in _UNSIGNED_OPERATORS
    is_converted = isinstance(source, (ir.Convert, ir.ReadLocal))
    return (
        source is not None
        and is_converted
        and depth > 0
        and _is_unsigned(routine, source, depth - 1)
    )
