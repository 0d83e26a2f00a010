"""POSIX, C11, C++ and OpenMP threads. What a thread shares holds any value from its start on."""

from __future__ import annotations

from typing import Final

from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import callbacks, cells, concurrency, jumps, table
from pikos.semantics.library.alternatives import Alternatives, call_pointer, fitted
from pikos.semantics.library.exceptions import throw_standard
from pikos.semantics.library.exit_handlers import run_exit_handlers
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import access, contents, intervals, lattice, pointers
from pikos_domains.blocks import SHARED, Block
from pikos_domains.escape import escape
from pikos_domains.names import may_be_renamed
from pikos_domains.values import Pointer, Value

_LARGEST_ERROR: Final = 4095
_INT_SIZE: Final = 4

_TEAM_NUMBER: Final = table.define_block(
    "the number of an OpenMP thread", lambda module: Block(contents.ANYTHING, 4, 4, 4)
)


def _status(call: Invocation) -> Value:
    return call.result_between(0, _LARGEST_ERROR)


def _fill(call: Invocation, position: int, size: int) -> bool:
    """The library writes an object of its own there. False if every run traps."""
    target = call.buffer(position, size, size, True)
    if target is not None:
        access.store(call.machine, target, lattice.any_bytes(size))
    return target is not None


def _start(
    machine: Machine, routine: Pointer, arguments: list[Value], awaited: bool = False
) -> None:
    for argument in arguments:
        escape(machine, argument, SHARED)
    functions = callbacks.callees_of(machine, routine)
    if len(functions) == 1:
        arguments = fitted(machine, functions[0], arguments)
    concurrency.start_threads(machine, functions, arguments, awaited)


def _create(call: Invocation) -> Value | None:
    if not _fill(call, 0, call.pointer_size):
        return None
    # The routine and its argument come last, with or without attributes before them.
    position = 1 if call.function.name == "thrd_create" else 2
    _start(call.machine, call.pointer(position), [call.pointer(position + 1)])
    return _status(call)


def _start_standard_thread(call: Invocation) -> Value | None:
    """libstdc++ takes over a `unique_ptr` to a state, whose third virtual method is the routine."""
    machine, size = call.machine, call.pointer_size
    owner = call.buffer(1, size, size, True)
    if owner is None or not _fill(call, 0, size):
        return None
    if call.signature.may_unwind:
        throw_standard(machine, "system_error")
    state = cells.read_pointer(machine, owner, 0)
    cells.write(machine, owner, 0, pointers.null(size))
    routine = cells.read_pointer(machine, cells.read_pointer(machine, state, 0), 2 * size)
    _start(machine, routine, [state])
    return NO_VALUE


def _release_standard_thread(call: Invocation) -> Value | None:
    """After `join` or `detach` the object stands for no thread."""
    thread = call.buffer(0, call.pointer_size, call.pointer_size, True)
    if thread is None:
        return None
    if call.signature.may_unwind:
        throw_standard(call.machine, "system_error")
    access.store(call.machine, thread, pointers.null(call.pointer_size))
    return NO_VALUE


def _fork_team(call: Invocation) -> Value | None:
    number = cells.start_of(call.machine, _TEAM_NUMBER)
    _start(call.machine, call.pointer(2), [number, number, *call.arguments[3:]], True)
    return NO_VALUE


def _fork_gnu_team(call: Invocation) -> Value | None:
    _start(call.machine, call.pointer(0), [call.pointer(1)], True)
    return NO_VALUE


def _join(call: Invocation) -> Value | None:
    size = _INT_SIZE if call.function.name == "thrd_join" else call.pointer_size
    result = cells.optional_buffer(call, 1, size, True)
    if result is not None:
        access.store(call.machine, result, lattice.any_bytes(size), call.pointer(1).number is None)
    return _status(call)


def _exit(call: Invocation) -> Value | None:
    machine = call.machine
    for argument in call.arguments:
        escape(machine, argument, SHARED)
    if "__pthread_register_cancel" in machine.program.module.by_name:
        # glibc runs clean-up handlers by long jumps.
        jumps.jump(machine, intervals.top(64), intervals.constant(64, 1))
    run_exit_handlers(machine)  # it may be the last thread
    return None


def _once(call: Invocation) -> Value | None:
    machine = call.machine
    control = call.buffer(0, _INT_SIZE, _INT_SIZE, True)
    if control is None:
        return None
    state = cells.read_integer(machine, control, 0, _INT_SIZE)
    starts_as_zero = "linux" in machine.program.module.triple
    ways = Alternatives(machine)
    if not starts_as_zero or state.low != 0 or state.high != 0:
        ways.keep()
    if not starts_as_zero or intervals.contains(state, 0):
        ways.keep(call_pointer(machine, call.pointer(1), []))
    if ways.finish() is None:
        return None
    # The routine may have aged a control on the heap, whose name then stands for another block.
    certain = not any(may_be_renamed(name) for name in control.targets)
    access.store(machine, control, intervals.constant(32, 2), certain)
    return call.result_between(0, 0)


def _create_key(call: Invocation) -> Value | None:
    if not _fill(call, 0, _INT_SIZE):
        return None
    _start(call.machine, call.pointer(1), [cells.not_null(call.pointer_size)])
    return _status(call)


def _set_specific(call: Invocation) -> Value | None:
    escape(call.machine, call.pointer(1), call.machine.wild_exposure())
    return _status(call)


def _anything(call: Invocation) -> Value | None:
    return call.any_result()


def _define_objects(names: str, *sizes: tuple[int, int]) -> None:
    """Functions whose first arguments are opaque objects, with their 32- and 64-bit Linux sizes."""

    def behaviour(call: Invocation) -> Value | None:
        is_linux = call.machine.program.module.triple.endswith(("linux-gnu", "linux-musl"))
        for position in range(len(sizes)):
            size = sizes[position][int(call.pointer_size == 8)] if is_linux else _INT_SIZE
            if not _fill(call, position, size):
                return None
        name = call.function.name
        if name.startswith("sem_"):
            return call.result_between(-1, 0)
        return call.result_between(-1 if name == "pthread_barrier_wait" else 0, _LARGEST_ERROR)

    table.define(names, behaviour, len(sizes), table.ACCESS)


def _family(prefix: str, operations: str) -> str:
    return " ".join([prefix + operation for operation in operations.split()])


_INT: Final = (4, 4)
_WORD: Final = (4, 8)
_MUTEX: Final = (24, 40)
_CONDITION: Final = (48, 48)
_SEMAPHORE: Final = (16, 32)
_ATTRIBUTES: Final = (36, 56)
_LOCKING: Final = "init destroy lock trylock timedlock unlock"
_SETTING: Final = "init destroy settype setpshared setprotocol setrobust setclock setkind_np"

table.define("pthread_create", _create, 4, table.ACCESS)
table.define("thrd_create", _create, 3, table.ACCESS)
table.define(table.STANDARD_THREAD_STARTER, _start_standard_thread, 2, table.ACCESS)
table.define("_ZNSt6thread4joinEv _ZNSt6thread6detachEv", _release_standard_thread, 1, table.ACCESS)
table.define("__kmpc_fork_call __kmpc_fork_teams", _fork_team, 3, standard=False)
table.define("GOMP_parallel", _fork_gnu_team, 2, standard=False)
table.define(
    "pthread_join pthread_tryjoin_np pthread_timedjoin_np thrd_join", _join, 2, table.ACCESS
)
table.define("pthread_exit thrd_exit __pthread_unwind_next", _exit, 0)
table.define("__pthread_register_cancel __pthread_unregister_cancel", _anything, 0)
table.define("pthread_once call_once", _once, 2, table.ACCESS)
table.define("pthread_key_create __pthread_key_create tss_create", _create_key, 2, table.ACCESS)
table.define("pthread_setspecific tss_set", _set_specific, 2, writes_memory=False)
table.define(
    "pthread_getspecific tss_get pthread_key_delete tss_delete pthread_self thrd_current "
    "pthread_equal thrd_equal pthread_detach thrd_detach pthread_cancel pthread_testcancel "
    "pthread_yield sched_yield thrd_yield pthread_setconcurrency __kmpc_global_thread_num "
    "omp_get_thread_num omp_get_num_threads omp_get_max_threads omp_set_num_threads omp_get_wtime",
    _anything,
    0,
    writes_memory=False,
)
_define_objects(f"{_family('pthread_mutex_', _LOCKING)} {_family('mtx_', _LOCKING)}", _MUTEX)
_define_objects(_family("pthread_spin_", _LOCKING), _INT)
_define_objects(_family("pthread_cond_", "init destroy signal broadcast"), _CONDITION)
_define_objects(_family("cnd_", "init destroy signal broadcast"), _CONDITION)
_define_objects(
    "pthread_cond_wait pthread_cond_timedwait cnd_wait cnd_timedwait", _CONDITION, _MUTEX
)
_define_objects(
    _family("pthread_rwlock_", "init destroy rdlock wrlock tryrdlock trywrlock unlock"), (32, 56)
)
_define_objects(_family("pthread_barrier_", "init destroy wait"), (20, 32))
_define_objects(_family("sem_", "init destroy wait trywait timedwait post"), _SEMAPHORE)
_define_objects("sem_getvalue", _SEMAPHORE, _INT)
_define_objects(
    _family(
        "pthread_attr_",
        "init destroy setdetachstate setstacksize setguardsize setscope setinheritsched "
        "setschedpolicy setschedparam",
    ),
    _ATTRIBUTES,
)
_define_objects(_family("pthread_attr_get", "stacksize guardsize"), _ATTRIBUTES, _WORD)
_define_objects(_family("pthread_attr_get", "detachstate scope schedpolicy"), _ATTRIBUTES, _INT)
_define_objects(_family("pthread_mutexattr_", _SETTING), _INT)
_define_objects(_family("pthread_condattr_", _SETTING), _INT)
_define_objects(_family("pthread_rwlockattr_", _SETTING), (8, 8))
