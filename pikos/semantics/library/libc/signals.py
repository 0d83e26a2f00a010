"""Signal handlers, which may run at any moment once they are installed."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import callbacks, cells, concurrency
from pikos.semantics.library.alternatives import fitted
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import LONG_JUMP, Machine
from pikos_domains import access
from pikos_domains.escape import (
    add_to_list,
    clobber_escaped,
    escape,
    escape_blocks,
    list_block,
    listed,
)
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import EXPOSED, Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_frontend.ir import Function

_SIG_ERR: Final = -1
_LAST_DISPOSITION: Final = 5  # SIG_HOLD is 2 on Linux and 5 on macOS
_ANY_SIGNAL: Final = intervals.between(32, 1, 128)
_INFORMATION_SIZE: Final = 128
_CONTEXT_SIZE: Final = 8192

_HANDLERS: Final = models.define_block(44, "the signal handlers", lambda module: list_block(()))
_JUMPING_HANDLERS: Final = models.define_block(
    45, "the signal handlers", lambda module: list_block(())
)
_INFORMATION: Final = models.define_block(
    46,
    "the signal's information",
    lambda module: Block(contents.ANYTHING, _INFORMATION_SIZE, _INFORMATION_SIZE, 16),
)
_CONTEXT: Final = models.define_block(
    47,
    "the signal's context",
    lambda module: Block(contents.ANYTHING, _CONTEXT_SIZE, _CONTEXT_SIZE, 16),
)


def _arguments(machine: Machine, handler: Function, signal: Interval) -> list[Value]:
    records = [cells.start_of(machine, name) for name in (_INFORMATION, _CONTEXT)]
    return fitted(machine, handler, [signal, *records])


def _install(machine: Machine, signal: Interval, handler: Pointer) -> None:
    number = handler.number
    if number is not None and number.low >= _SIG_ERR and number.high <= _LAST_DISPOSITION:
        functions = callbacks.functions_in(machine, handler.targets)
    else:
        functions = callbacks.callees_of(machine, handler)
    valid = intervals.meet(signal, _ANY_SIGNAL)
    if valid is None:
        return
    for function in functions:
        add_to_list(machine, _HANDLERS, (machine.program.name_of(function),))
        arguments = _arguments(machine, function, valid)
        first = len(machine.outcomes)
        concurrency.install_handler(machine, function, arguments)
        if machine.program.has_long_jumps:
            _delay_jumps(machine, function, first)


def _delay_jumps(machine: Machine, handler: Function, first: int) -> None:
    """The handler's long jumps may happen at any later time, to any later `setjmp` too."""
    jumps = [outcome for outcome in machine.outcomes[first:] if outcome.how == LONG_JUMP]
    if not jumps:
        return
    add_to_list(machine, _JUMPING_HANDLERS, (machine.program.name_of(handler),))
    present = machine.snapshot()
    for outcome in jumps:
        machine.restore(outcome.state)
        let_time_pass(machine)
        outcome.state = machine.snapshot()
    machine.restore(present)


def has_jumping_handler(machine: Machine) -> bool:
    return bool(listed(machine, _JUMPING_HANDLERS))


def let_time_pass(machine: Machine) -> None:
    """The program may have written all that the globals and this function's registers reach."""
    program = machine.program
    names = [program.name_of(symbol) for symbol in program.module.globals if not symbol.constant]
    escape_blocks(machine, tuple(names), EXPOSED)
    for value in machine.registers:
        escape(machine, value)
    clobber_escaped(machine)


def _previous_handler(machine: Machine) -> Pointer:
    size = machine.program.pointer_size
    number = pointers.from_number(intervals.between(8 * size, _SIG_ERR, 2))
    return pointers.with_targets(number, listed(machine, _HANDLERS))


def _signal(call: Invocation) -> Value | None:
    previous = _previous_handler(call.machine)
    _install(call.machine, call.integer(0, 32), call.pointer(1))
    return previous


def _signal_action(call: Invocation) -> Value | None:
    machine = call.machine
    triple, size = machine.program.module.triple, call.pointer_size
    action_size = 128 + 3 * size if "linux" in triple and "android" not in triple else 2 * size
    handler_offset = size if triple.startswith("mips") else 0
    handler = pointers.null(size)
    action = cells.optional_buffer(call, 1, action_size, False)
    if action is not None:
        stored = access.load(machine, cells.field(action, handler_offset), size)
        handler = machine.pointer(stored, call.subject(1))
    previous = cells.optional_buffer(call, 2, action_size, True)
    if previous is not None:
        record = contents.as_aggregate(lattice.any_bytes(action_size))
        record = contents.write(record, handler_offset, _previous_handler(machine))
        access.store(machine, previous, record, call.pointer(2).number is None)
    _install(machine, call.integer(0, 32), handler)
    return call.result_between(-1, 0)


def deliver(machine: Machine, signal: Interval = _ANY_SIGNAL) -> None:
    """Any handler may run now, and perhaps leave by a long jump."""
    for function in callbacks.functions_in(machine, listed(machine, _HANDLERS)):
        callbacks.call_repeatedly(machine, [function], _arguments(machine, function, signal))


def _send(call: Invocation) -> Value | None:
    deliver(call.machine, call.integer(len(call.arguments) - 1, 32))
    return call.any_result()


def _wait(call: Invocation) -> Value | None:
    deliver(call.machine)
    return call.result_between(-1, -1)


models.define("signal sigset bsd_signal sysv_signal __sysv_signal ssignal", _signal, 2)
models.define("sigaction __sigaction", _signal_action, 3, models.ACCESS)
models.define("raise gsignal", _send, 1)
models.define("kill killpg pthread_kill tgkill", _send, 2)
models.define("pause sigsuspend", _wait, 0)
