"""LLVM's integers have no sign, so a message asks the source which one an operand has."""

from __future__ import annotations

from typing import Final

from pikos.checks import kinds
from pikos.checks.alarms import Alarm
from pikos.explain.routines import Routine
from pikos_frontend import ir

_UNSIGNED_OPERATORS: Final = ("udiv", "urem", "lshr", "zext")


def may_show_wrong_sign(alarm: Alarm) -> bool:
    """Such an alarm's last two facts are the range of its operand, read as unsigned."""
    return (
        alarm.check & (kinds.DBZ | kinds.SHC) != 0 and len(alarm.facts) > 2 and alarm.facts[0] < 0
    )


def in_source_type(alarm: Alarm, routine: Routine) -> Alarm:
    instruction = routine.instructions.get(alarm.site)
    if not isinstance(instruction, ir.Binary):
        return alarm
    is_division = alarm.check == kinds.DBZ and instruction.operator in _UNSIGNED_OPERATORS
    if not is_division and (alarm.check == kinds.DBZ or not _is_unsigned(routine, instruction, 3)):
        return alarm
    unsigned = alarm.moved_to(alarm.site)
    unsigned.facts = alarm.facts[-2:] + alarm.facts[2:]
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
