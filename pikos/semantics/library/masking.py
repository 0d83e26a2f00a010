"""Starting the interrupt handlers, and masking them."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import SOUND
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import lifecycle
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos.semantics.threads import locks
from pikos.semantics.threads.interrupts import MASKED
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value

_AVR_STATUS_REGISTERS: Final = (0x3F, 0x5F)


def start_handlers(machine: Machine) -> None:
    program, enabled = machine.program, machine.enabled
    machine.enabled &= ~SOUND  # no instruction starts them
    for thread, function in program.handlers.functions.items():
        routine = pointers.to_block(program.pointer_size, program.name_of(function))
        lifecycle.start(machine, thread, routine, [])
    machine.enabled = enabled


def is_masked(machine: Machine) -> bool:
    return bool(machine.program.handlers.functions) and MASKED in locks.held(machine)


def mask(machine: Machine) -> None:
    if machine.program.handlers.functions:
        locks.acquire(machine, MASKED)


def unmask(machine: Machine) -> None:
    if is_masked(machine):
        locks.release(machine, MASKED)
        lifecycle.let_others_in(machine)


def set_mask(machine: Machine, value: Interval) -> None:
    """By the lowest bit, as PRIMASK does."""
    if value.stride & 1 == 0 and value.low & 1:
        mask(machine)
    else:
        unmask(machine)


def after_store(machine: Machine, address: Pointer) -> None:
    """An AVR restores its mask with the status register."""
    number = address.number
    is_avr = number is not None and machine.program.module.triple.startswith("avr")
    if is_avr and number and any(intervals.contains(number, at) for at in _AVR_STATUS_REGISTERS):
        unmask(machine)


def _mask(call: Invocation) -> Value:
    mask(call.machine)
    return call.any_result()


def _unmask(call: Invocation) -> Value:
    unmask(call.machine)
    return call.any_result()


def _set_mask(call: Invocation) -> Value:
    set_mask(call.machine, call.integer(0))
    return NO_VALUE


def _get_mask(call: Invocation) -> Value:
    return call.result_between(int(is_masked(call.machine)), 1)


models.define(
    f"{models.MASKING} __disable_irq __disable_interrupt __disable_fault_irq",
    _mask,
    0,
    standard=False,
)
models.define(
    f"{models.UNMASKING} __enable_irq __enable_interrupt __enable_fault_irq",
    _unmask,
    0,
    standard=False,
)
models.define("__set_PRIMASK", _set_mask, 1, standard=False)
models.define("__get_PRIMASK", _get_mask, 0, standard=False)
models.define(
    "__WFI __WFE __SEV __NOP __DSB __DMB __ISB llvm.arm.hint llvm.arm.dsb llvm.arm.dmb "
    "llvm.arm.isb llvm.aarch64.hint llvm.aarch64.dsb llvm.aarch64.dmb llvm.aarch64.isb",
    lambda call: NO_VALUE,
    0,
    standard=False,
)
