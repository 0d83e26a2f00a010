"""Calls of something that is not a function, or of a function of another type."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import FCA
from pikos_frontend.ir import VOID, Function, Type

UNKNOWN_TARGET: Final = "cannot tell which function {subject} points to"


def matches(function: Function, result: Type, arguments: list[Type]) -> bool:
    """Ignoring a result is fine. A declaration without a prototype accepts anything."""
    parameters = function.parameters
    if result.kind != VOID and not _same(result, function.type):
        return False
    if len(arguments) < len(parameters):
        return False
    if len(arguments) > len(parameters) and not function.variadic:
        return False
    return all(_same(arguments[at], parameters[at]) for at in range(len(parameters)))


def _same(first: Type, second: Type) -> bool:
    return first.kind == second.kind and first.bits == second.bits


def report_mismatch(inspector: Inspector, certain: bool, callee: int) -> None:
    text = "call of {block} with arguments or a result of the wrong type"
    inspector.alarm(FCA, certain, text, "", callee)


def report_not_function(inspector: Inspector, certain: bool, subject: str, target: int) -> None:
    text = "{subject} {is} a pointer into {block}, not to a function"
    inspector.alarm(FCA, certain, text, subject, target)


def report_unknown(inspector: Inspector, subject: str) -> None:
    inspector.alarm(FCA, False, UNKNOWN_TARGET, subject)
