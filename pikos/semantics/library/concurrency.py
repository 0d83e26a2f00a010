"""Code that may run at any moment: signal handlers, and threads where they are not followed.

It is analysed where it is started, in a state that covers all later ones: every global that it
uses holds any value, so all that it reaches through them is reached by wild pointers.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks import sound
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import callbacks
from pikos.semantics.library.alternatives import fitted
from pikos.semantics.machine import Machine
from pikos.semantics.threads.locks import LOCKS, no_locks
from pikos.semantics.threads.thread_ids import (
    HANDLER,
    MAIN,
    OWN,
    own_threads,
    set_thread_ids,
    started_threads,
    thread_ids_of,
)
from pikos_domains.escape import add_to_list, escape, escape_blocks, list_block, listed
from pikos_domains.memory.blocks import EXPOSED, LIVE, MAYBE_FREED, SHARED
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import (
    ESCAPED,
    GLOBAL,
    HEAP,
    LIBRARY,
    REWRITTEN,
    STACK,
    index_of,
    kind_of,
)
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.state import join_states
from pikos_domains.workspace import Footprint
from pikos_frontend.ir import Function

_USED: Final = models.define_block(43, "what concurrent code uses", lambda module: list_block(()))


@final
class _Runs:
    """Any number of runs of some functions, and the blocks that they use."""

    def __init__(self, machine: Machine, functions: list[Function], exposure: int) -> None:
        self.machine = machine
        self.functions = functions
        self.exposure = exposure  # of their results
        self.first_argument = len(machine.registers)
        self.outer = machine.footprint
        self.used: set[int] = set()
        self.changed: set[int] = set()  # by a run that returns

    def analyse(self, arguments: list[Value]) -> None:
        machine = self.machine
        was_concurrent = machine.block(callbacks.LATER_CALLEES)
        assert was_concurrent is not None
        callbacks.expect_later_callees(machine)
        thread_ids = list(thread_ids_of(machine)) if machine.program.has_threads else []
        held = machine.block(LOCKS) if thread_ids else None
        if held is not None:  # it runs later, in any thread
            set_thread_ids(machine, [*thread_ids, HANDLER + OWN])
            machine.adjust(LOCKS, no_locks())
        callbacks.repeat_with(machine, [self._run_once], arguments)
        if held is not None:
            started = started_threads(thread_ids_of(machine))
            set_thread_ids(machine, thread_ids + started)
            machine.adjust(LOCKS, held)
        machine.put(callbacks.LATER_CALLEES, was_concurrent)

    def _run_once(self) -> Value:
        machine = self.machine
        start = after = machine.snapshot()
        for function in self.functions:
            machine.restore(start)
            _share_globals(machine, self.used)
            machine.footprint = inner = Footprint()
            arguments = machine.registers[self.first_argument :]
            result = callbacks.call_back(machine, function, arguments)
            machine.footprint = self.outer
            self.outer.absorb(inner)
            self.used.update(inner.touched)
            if result is not None:
                escape(machine, result, self.exposure)
                # A write through a wild pointer may change all that the used globals lead to.
                is_wild = ESCAPED in inner.touched or REWRITTEN in inner.touched
                self.changed.update(inner.touched if is_wild else inner.written)
                after = join_states(after, machine.snapshot())
        machine.restore(after)
        _share_globals(machine, self.used)
        return NO_VALUE


def record_use(machine: Machine, used: set[int]) -> None:
    add_to_list(machine, _USED, tuple(sorted([name for name in used if kind_of(name) == LIBRARY])))


def start_coarsely(
    machine: Machine, routine: Pointer, arguments: list[Value], awaited: bool = False
) -> None:
    """The program sees any value in the globals that the threads use. `awaited` ones end here."""
    for argument in arguments:
        escape(machine, argument, SHARED)
    functions = callbacks.callees_of(machine, routine)
    if not functions:
        return
    if len(functions) == 1:
        arguments = fitted(machine, functions[0], arguments)
    sound.report_concurrency(machine)
    endangered = [] if awaited else _may_end_meanwhile(machine, arguments)
    _set_freed(machine, endangered, MAYBE_FREED)
    first = len(machine.outcomes)
    runs = _Runs(machine, functions, SHARED)
    runs.analyse(arguments)
    record_use(machine, runs.used)
    del machine.outcomes[first:]
    _set_freed(machine, [name for name in endangered if kind_of(name) == STACK], LIVE)


def install_handler(machine: Machine, function: Function, arguments: list[Value]) -> None:
    """The program sees any value in the globals that it changes before it returns."""
    for argument in arguments:
        escape(machine, argument, SHARED)
    before = machine.snapshot()
    runs = _Runs(machine, [function], EXPOSED)
    runs.analyse(arguments)
    machine.restore(before)
    record_use(machine, runs.used)
    _share_globals(machine, runs.changed)


def is_used_concurrently(machine: Machine, name: int) -> bool:
    """Whether a thread or a signal handler uses this block of the library's."""
    if machine.program.has_threads and own_threads(thread_ids_of(machine)) != [MAIN]:
        return True  # `main` may
    return name in listed(machine, _USED)


def _may_end_meanwhile(machine: Machine, arguments: list[Value]) -> list[int]:
    """The live blocks of the arguments that the creator may free or leave. `main`'s locals last."""
    program = machine.program
    found: list[int] = []
    for argument in arguments:
        for name in targets_of(argument):
            block = machine.block(name)
            if block is None or block.freed != LIVE:
                continue
            if kind_of(name) == STACK:
                if program.module.function_at(index_of(name)).name != "main":
                    found.append(name)
            elif kind_of(name) == HEAP and program.frees:
                found.append(name)
    return found


def _set_freed(machine: Machine, names: list[int], freed: int) -> None:
    for name in names:
        block = machine.block(name)
        if block is not None:
            changed = block.copy()
            changed.freed = freed
            machine.put(name, changed)


def _share_globals(machine: Machine, names: set[int]) -> None:
    found = sorted([name for name in names if kind_of(name) == GLOBAL])
    escape_blocks(machine, tuple(found), SHARED)
