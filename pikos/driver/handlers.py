"""Tells the user of interrupt handlers that are missing, or are not analysed as such."""

from __future__ import annotations

import re
from typing import Final

from pikos.options import priority_of
from pikos.phrases import some_of
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.program import Program
from pikos.semantics.threads.interrupts import matching
from pikos_frontend.errors import InputError
from pikos_frontend.ir import Function

_SURELY: Final = re.compile(
    r".*_?IRQ_?Handler|__vector_\d+|(?:SysTick|PendSV|SVC|NMI|HardFault)_Handler"
)
_ON_BARE_METAL: Final = re.compile(r"(?i)(?!reset).*(?:handler|_isr|_irq)|(?:isr|irq)_.*")


def require_handlers(program: Program) -> None:
    options = program.options
    for pattern in [priority_of(handler)[0] for handler in options.interrupts]:
        if not any(function.defined for function in matching(pattern, program.module)):
            raise InputError(f"the program does not define a handler that matches '{pattern}'")
    for pattern in options.mask_functions + options.unmask_functions:
        if not matching(pattern, program.module):
            raise InputError(f"the program neither defines nor calls a function '{pattern}'")


def handler_notes(graph: CallGraph, entries: list[Function]) -> tuple[str, ...]:
    program = graph.program
    called = {callee for callees in graph.callees for callee in callees}
    missed = [
        function.name
        for number, function in enumerate(graph.functions)
        if number not in called
        and not function.parameters
        and function not in program.handlers.functions.values()
        and (
            _SURELY.fullmatch(function.name)
            or (
                (program.is_bare_metal or (function in entries and len(entries) > 1))
                and _ON_BARE_METAL.fullmatch(function.name)
            )
        )
    ]
    if not missed:
        return ()
    return (
        f"{some_of(sorted(missed))} may be an interrupt handler, and is not analysed as one. "
        "Name it in --interrupts, or faults that take an interrupt are missed",
    )
