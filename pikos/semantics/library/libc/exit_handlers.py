"""The functions that run when the program ends, the last registered first.

A registry is a block that holds a count, then a function and its argument for each handler.
"""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import callbacks, cells, concurrency
from pikos.semantics.library.alternatives import Alternatives, call_pointer, fitted
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import jumps
from pikos.semantics.machine import LONG_JUMP, RETURN, Machine
from pikos_domains.access import may_be_elsewhere
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Value
from pikos_frontend.module import Module

_COUNT: Final = 0
_RUNNING: Final = 8
_ENTRIES: Final = 16
_ENTRY_SIZE: Final = 32  # the function, then its two arguments, 8 bytes apart
_MOST_HANDLERS: Final = 1 << 32
_MOST_IN_ORDER: Final = 256  # the rest may run in any order, any number of times
_MOST_OPTIONAL: Final = 8
_NO_SETJMP: Final = intervals.constant(64, -1)


def _registry(module: Module) -> Block:
    return Block(contents.ZEROS, LARGEST_SIZE, LARGEST_SIZE, 8)


AT_EXIT: Final = models.define_block(48, "the exit handlers", _registry)
AT_QUICK_EXIT: Final = models.define_block(49, "the quick-exit handlers", _registry)
AT_THREAD_EXIT: Final = models.define_block(82, "the thread's destructors", _registry)
REGISTRIES: Final = (AT_EXIT, AT_QUICK_EXIT, AT_THREAD_EXIT)


def may_hold_wild_handler(registry: Block, pointer_size: int) -> bool:
    held = contents.read_range(registry.contents, _ENTRIES, LARGEST_SIZE, _ENTRY_SIZE, pointer_size)
    return may_be_elsewhere(lattice.as_pointer(held))


def _count(machine: Machine, registry: Pointer) -> tuple[int, int]:
    count = cells.read_integer(machine, registry, _COUNT, 8)
    least = max(intervals.signed_min(count), 0)
    return min(least, _MOST_HANDLERS), min(intervals.signed_max(count), _MOST_HANDLERS)


def _set_count(machine: Machine, registry: Pointer, least: int, most: int) -> None:
    cells.write(machine, registry, _COUNT, intervals.between(64, least, most))


def _entries(registry: Pointer, first: int, last: int) -> Pointer:
    low, high = _ENTRIES + first * _ENTRY_SIZE, _ENTRIES + last * _ENTRY_SIZE
    return pointers.shift(registry, intervals.between(64, low, high, _ENTRY_SIZE))


def _register(call: Invocation, name: int, arguments: list[Value]) -> Value:
    machine = call.machine
    registry = cells.start_of(machine, name)
    least, most = _count(machine, registry)
    entry = _entries(registry, least, most)
    cells.write(machine, entry, 0, call.pointer(0))
    for index in range(len(arguments)):
        cells.write(machine, entry, 8 * (index + 1), arguments[index])
    _set_count(machine, registry, least + 1, most + 1)
    detached = machine.frame.detached
    if detached is not None:
        handlers = callbacks.callees_of(machine, call.pointer(0))
        detached.exit_handlers.update([handler.index for handler in handlers])
    if concurrency.is_used_concurrently(machine, name):
        _run_at_any_moment(machine, call.pointer(0), arguments)
    return call.result_between(0, 0)


def _run_at_any_moment(machine: Machine, handler: Pointer, arguments: list[Value]) -> None:
    """A thread or a signal handler that was analysed already may call `exit`."""
    present = machine.snapshot()
    first = len(machine.outcomes)
    for function in callbacks.callees_of(machine, handler):
        concurrency.install_handler(machine, function, fitted(machine, function, arguments))
        if not machine.program.has_threads:  # else the program goes on while it runs
            machine.restore(present)
    del machine.outcomes[first:]


def _as_return(machine: Machine, result: Value | None, first: int) -> Value | None:
    """A handler that calls `exit` goes on to the next handler, as if it had returned."""
    for outcome in machine.outcomes[first:]:
        if outcome.how == LONG_JUMP:
            site = contents.read(contents.as_aggregate(outcome.value), 0, 8)
            if lattice.includes(site, _NO_SETJMP):
                outcome.how, outcome.value = RETURN, NO_VALUE
    return machine.merge_returns(None if result is None else NO_VALUE, first)


def _run_entry(machine: Machine, entry: Pointer) -> Value | None:
    first = len(machine.outcomes)
    arguments: list[Value] = [cells.read_pointer(machine, entry, at) for at in (8, 16)]
    result = call_pointer(machine, cells.read_pointer(machine, entry, 0), arguments)
    return _as_return(machine, result, first)


def _run_unordered(machine: Machine, registry: Pointer, first: int) -> None:
    """Run the handlers from the `first` on, and those that they register."""

    def run_one() -> Value | None:
        most = _count(machine, registry)[1]
        return _run_entry(machine, _entries(registry, first, max(most - 1, first)))

    callbacks.repeat(machine, [run_one])
    _set_count(machine, registry, first, first)


def _run_registered(machine: Machine, registry: Pointer) -> bool:
    """False if one of them never returns."""
    for _ in range(_MOST_IN_ORDER):
        least, most = _count(machine, registry)
        if most <= 0:
            return True
        if most - least > _MOST_OPTIONAL:
            _run_unordered(machine, registry, least)
            continue
        ways = Alternatives(machine)
        if least < most:
            _set_count(machine, registry, least, most - 1)
            ways.keep()
        _set_count(machine, registry, most - 1, most - 1)
        ways.keep(_run_entry(machine, _entries(registry, most - 1, most - 1)))
        if ways.finish() is None:
            return False
    _run_unordered(machine, registry, 0)
    return True


def run_exit_handlers(machine: Machine, name: int = AT_EXIT) -> bool:
    """What `exit` does. False if one of them never returns."""
    registry = cells.start_of(machine, name)
    running = cells.read_integer(machine, registry, _RUNNING, 8)
    if running.high != 0:
        jumps.jump(machine, _NO_SETJMP, _NO_SETJMP)
    if not intervals.contains(running, 0):
        return False
    cells.write(machine, registry, _RUNNING, intervals.constant(64, 1))
    if name != AT_EXIT:
        return _run_registered(machine, registry)
    if not _run_registered(machine, cells.start_of(machine, AT_THREAD_EXIT)):
        return False
    if not _run_registered(machine, registry):
        return False
    for destructor in machine.program.module.destructors:
        first = len(machine.outcomes)
        if _as_return(machine, callbacks.call_back(machine, destructor, []), first) is None:
            return False
    return _run_registered(machine, registry)


def _at_exit(call: Invocation) -> Value | None:
    return _register(call, AT_EXIT, [])


def _at_quick_exit(call: Invocation) -> Value | None:
    return _register(call, AT_QUICK_EXIT, [])


def _on_exit(call: Invocation) -> Value | None:
    return _register(call, AT_EXIT, [pointers.any_pointer(call.pointer_size), call.pointer(1)])


def _destroy_at_exit(call: Invocation) -> Value | None:
    return _register(call, AT_EXIT, [call.pointer(1)])


def _destroy_with_thread(call: Invocation) -> Value | None:
    return _register(call, AT_THREAD_EXIT, [call.pointer(1)])


models.define("atexit", _at_exit, 1, writes_memory=False)
models.define("at_quick_exit __cxa_at_quick_exit", _at_quick_exit, 1, writes_memory=False)
models.define("on_exit", _on_exit, 2, writes_memory=False)
models.define("__cxa_atexit", _destroy_at_exit, 2, writes_memory=False)
models.define(
    "__cxa_thread_atexit __cxa_thread_atexit_impl _tlv_atexit",
    _destroy_with_thread,
    2,
    writes_memory=False,
)
