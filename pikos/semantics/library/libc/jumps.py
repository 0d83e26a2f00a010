"""`setjmp` and `longjmp`. A buffer begins with the site of the `setjmp` that filled it."""

from __future__ import annotations

from typing import Final

from pikos.checks import uva
from pikos.checks.kinds import UVA
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE, to_integer
from pikos.semantics.library import target
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import signals
from pikos.semantics.machine import LONG_JUMP, Machine
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Value

_SITE_SIZE: Final = 8
_REGISTERS_SIZE: Final = 68
_BUFFER_SIZE: Final = 200


def jump(machine: Machine, site: Interval, value: Interval) -> None:
    machine.leave(LONG_JUMP, contents.from_fields(16, [0, _SITE_SIZE], [site, value], NO_VALUE))


def _saved_size(call: Invocation) -> int:
    """The clean-up handlers of threads have a short buffer, without room for the signal mask."""
    name = call.function.name
    if name.startswith("llvm.") or not target.is_reference(call.machine.program.module):
        return _SITE_SIZE
    has_mask = name == "setjmp" or (len(call.arguments) > 1 and call.integer(1).high != 0)
    return _BUFFER_SIZE if has_mask else _REGISTERS_SIZE


def _set_jump(call: Invocation) -> Value | None:
    buffer = call.buffer(0, _SITE_SIZE, _saved_size(call), True)
    if buffer is None:
        return None
    machine = call.machine
    site = intervals.constant(64, machine.site)
    access.store(machine, buffer, site)
    if signals.has_jumping_handler(machine):
        present = machine.snapshot()
        signals.let_time_pass(machine)
        jump(machine, site, intervals.top(64))
        machine.restore(present)
    return call.result_between(0, 0)


def _long_jump(call: Invocation) -> Value | None:
    machine = call.machine
    buffer = call.buffer(0, _SITE_SIZE, _SITE_SIZE, False)
    if buffer is None:
        return None
    saved = access.load(machine, buffer, _SITE_SIZE)
    site = to_integer(machine, uva.check_initialised(machine, saved, call.subject(0)), 64)
    if intervals.contains(site, 0):  # as in a static buffer
        text = "{subject} may not have been filled by 'setjmp'"
        machine.alarm(UVA, False, text, call.subject(0))
    one = intervals.constant(32, 1)
    value = call.integer(1, 32) if len(call.arguments) > 1 else one
    if intervals.contains(value, 0):
        value = intervals.join_piece(intervals.exclude(value, 0), one)
    # Extending the arc itself keeps zero out of "any value but zero".
    jump(machine, site, intervals.between(64, value.low, value.high, value.stride))
    return None


models.define(" ".join(models.JUMP_SETTERS), _set_jump, 1, models.ACCESS, standard=False)
models.define(
    "longjmp _longjmp siglongjmp __longjmp_chk llvm.eh.sjlj.longjmp",
    _long_jump,
    1,
    models.ACCESS,
    standard=False,
)
