"""POSIX, C11, C++ and OpenMP threads."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE, to_integer
from pikos.semantics.library import cells, concurrency, lifecycle
from pikos.semantics.library.alternatives import Alternatives, call_pointer
from pikos.semantics.library.cxx.exceptions import throw_standard
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import jumps
from pikos.semantics.library.libc.exit_handlers import run_exit_handlers
from pikos.semantics.library.posix.locking import INT_SIZE, LARGEST_ERROR, fill
from pikos.semantics.machine import THROW
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import may_be_renamed
from pikos_domains.scalar import comparisons, intervals, pointers
from pikos_domains.scalar.values import Pointer, Value

_TEAM_NUMBER: Final = models.define_block(
    76, "the number of an OpenMP thread", lambda module: Block(contents.ANYTHING, 4, 4, 4)
)


def _status(call: Invocation) -> Value:
    return call.result_between(0, LARGEST_ERROR)


def _name_thread(call: Invocation) -> int | None:
    """Its handle is the address of a name that has no block."""
    handle = call.buffer(0, call.pointer_size, call.pointer_size, True)
    if handle is None:
        return None
    thread = lifecycle.thread_named(call.machine, handle)
    access.store(call.machine, handle, pointers.to_block(call.pointer_size, thread))
    return thread


def _create(call: Invocation) -> Value | None:
    thread = _name_thread(call)
    if thread is None:
        return None
    # The routine and its argument come last, with or without attributes before them.
    position = 1 if call.function.name == "thrd_create" else 2
    lifecycle.start(call.machine, thread, call.pointer(position), [call.pointer(position + 1)])
    return _status(call)


def _start_standard_thread(call: Invocation) -> Value | None:
    """libstdc++ takes over a `unique_ptr` to a state, whose third virtual method is the routine."""
    machine, size = call.machine, call.pointer_size
    owner = call.buffer(1, size, size, True)
    if owner is None:
        return None
    if call.call_site.may_unwind:
        throw_standard(machine, "system_error")
    thread = _name_thread(call)
    if thread is None:
        return None
    state = cells.read_pointer(machine, owner, 0)
    cells.write(machine, owner, 0, pointers.null(size))
    methods = cells.read_pointer(machine, state, 0)
    deleter, routine = [cells.read_pointer(machine, methods, at) for at in (size, 2 * size)]
    lifecycle.start(machine, thread, routine, [state], epilogue=deleter)
    return NO_VALUE


def _release_standard_thread(call: Invocation) -> Value | None:
    """After `join` or `detach` the object stands for no thread."""
    thread = call.buffer(0, call.pointer_size, call.pointer_size, True)
    if thread is None:
        return None
    if call.call_site.may_unwind:
        throw_standard(call.machine, "system_error")
    if "join" in call.function.name:
        lifecycle.join(
            call.machine, access.load(call.machine, thread, call.pointer_size), False, True
        )
    access.store(call.machine, thread, pointers.null(call.pointer_size))
    return NO_VALUE


def _fork(call: Invocation, routine: Pointer, arguments: list[Value]) -> Value:
    team = lifecycle.thread_named(call.machine, None)
    lifecycle.start(call.machine, team, routine, arguments, is_team=True)
    return NO_VALUE


def _fork_team(call: Invocation) -> Value | None:
    number = cells.start_of(call.machine, _TEAM_NUMBER)
    return _fork(call, call.pointer(2), [number, number, *call.arguments[3:]])


def _fork_gnu_team(call: Invocation) -> Value | None:
    return _fork(call, call.pointer(0), [call.pointer(1)])


def _share_iterations(call: Invocation) -> Value | None:
    """A member's part of a loop starts no earlier than the loop. The caller bounds its end."""
    machine, name = call.machine, call.function.name
    size = 8 if "_8" in name else INT_SIZE
    for position in (3, 5, 6):
        if fill(call, position, INT_SIZE if position == 3 else size) is None:
            return None
    lower = call.buffer(4, size, size, True)
    if lower is None:
        return None
    first = cells.read_integer(machine, lower, 0, size)
    later = comparisons.UGE if name.endswith("u") else comparisons.SGE
    step = call.integer(7)
    anywhere = intervals.top(8 * size)
    part = comparisons.assume(later, anywhere, first) if intervals.signed_min(step) > 0 else None
    access.store(machine, lower, part or anywhere)
    return NO_VALUE


def _join(call: Invocation) -> Value | None:
    machine, name = call.machine, call.function.name
    size = INT_SIZE if name == "thrd_join" else call.pointer_size
    wants_result = not pointers.is_null(call.pointer(1))
    result = lifecycle.join(machine, call.arguments[0], wants_result, not name.endswith("_np"))
    if result is None:
        return None
    place = cells.optional_buffer(call, 1, size, True)
    if place is not None:
        value = result if size == result.size else to_integer(machine, result, 8 * size)
        access.store(machine, place, value, call.pointer(1).number is None)
    return _status(call)


def _exit(call: Invocation) -> Value | None:
    machine = call.machine
    lifecycle.end(machine, call.arguments[0] if call.arguments else NO_VALUE, unwinds=True)
    if "__pthread_register_cancel" in machine.program.module.by_name:
        # glibc runs clean-up handlers by long jumps.
        jumps.jump(machine, intervals.top(64), intervals.constant(64, 1))
    if call.call_site.may_unwind and machine.program.module.uses_exceptions:
        machine.leave(THROW, pointers.any_pointer(call.pointer_size))  # which runs the destructors
    if lifecycle.may_be_last(machine):
        run_exit_handlers(machine)
    return None


def _once(call: Invocation) -> Value | None:
    machine = call.machine
    machine.is_atomic = True
    control = call.buffer(0, INT_SIZE, INT_SIZE, True)
    machine.is_atomic = False
    if control is None:
        return None
    state = cells.read_integer(machine, control, 0, INT_SIZE)
    starts_as_zero = "linux" in machine.program.module.triple
    ways = Alternatives(machine)
    if not starts_as_zero or state.low != 0 or state.high != 0:
        ways.keep()
    if not starts_as_zero or intervals.contains(state, 0):
        lifecycle.acquire(machine, control, True)
        ways.keep(call_pointer(machine, call.pointer(1), []))
    if ways.finish() is None:
        return None
    lifecycle.release(machine, control)
    lifecycle.acquire(machine, control, False)  # for good: the routine runs before all that follows
    # The routine may have demoted a control on the heap, whose name then means another block.
    certain = not any(may_be_renamed(name) for name in control.targets)
    access.store(machine, control, intervals.constant(32, 2), certain)
    return call.result_between(0, 0)


def _create_key(call: Invocation) -> Value | None:
    if fill(call, 0, INT_SIZE) is None:
        return None
    concurrency.start_coarsely(call.machine, call.pointer(1), [cells.not_null(call.pointer_size)])
    return _status(call)


def _set_specific(call: Invocation) -> Value | None:
    escape(call.machine, call.pointer(1), call.machine.wild_exposure())
    return _status(call)


def _anything(call: Invocation) -> Value | None:
    return call.any_result()


models.define("pthread_create", _create, 4, models.ACCESS)
models.define("thrd_create", _create, 3, models.ACCESS)
models.define(models.STANDARD_THREAD_STARTER, _start_standard_thread, 2, models.ACCESS)
models.define(
    "_ZNSt6thread4joinEv _ZNSt6thread6detachEv", _release_standard_thread, 1, models.ACCESS
)
models.define("__kmpc_fork_call __kmpc_fork_teams", _fork_team, 3, standard=False)
models.define("GOMP_parallel", _fork_gnu_team, 2, standard=False)
models.define(
    "pthread_join pthread_tryjoin_np pthread_timedjoin_np thrd_join", _join, 2, models.ACCESS
)
models.define("pthread_exit thrd_exit __pthread_unwind_next", _exit, 0)
models.define("__pthread_register_cancel __pthread_unregister_cancel", _anything, 0)
models.define("pthread_once call_once", _once, 2, models.ACCESS)
models.define("pthread_key_create __pthread_key_create tss_create", _create_key, 2, models.ACCESS)
models.define("pthread_setspecific tss_set", _set_specific, 2, writes_memory=False)
models.define(
    "pthread_getspecific tss_get pthread_key_delete tss_delete pthread_self thrd_current "
    "pthread_equal thrd_equal pthread_detach thrd_detach pthread_cancel pthread_testcancel "
    "pthread_yield sched_yield thrd_yield pthread_setconcurrency __kmpc_global_thread_num "
    "omp_get_thread_num omp_get_num_threads omp_get_max_threads omp_set_num_threads omp_get_wtime",
    _anything,
    0,
    writes_memory=False,
)
models.define(
    "__kmpc_for_static_init_4 __kmpc_for_static_init_4u "
    "__kmpc_for_static_init_8 __kmpc_for_static_init_8u",
    _share_iterations,
    9,
    models.ACCESS,
    standard=False,
)
models.define(
    "__kmpc_for_static_fini __kmpc_barrier __kmpc_flush __kmpc_single __kmpc_end_single "
    "__kmpc_master __kmpc_end_master __kmpc_push_num_threads GOMP_barrier GOMP_single_start",
    _anything,
    0,
    standard=False,
)
