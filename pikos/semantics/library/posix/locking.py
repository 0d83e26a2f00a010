"""Mutexes, read-write locks, condition variables and the other objects that threads wait on."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import cells, lifecycle
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos.semantics.threads import locks
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.memory.names import THREAD, make_name
from pikos_domains.scalar.values import Pointer, Value

LARGEST_ERROR: Final = 4095
INT_SIZE: Final = 4

# What a function does with its last object.
_NOTHING: Final = 0
_LOCKS: Final = 1
_READS: Final = 2
_UNLOCKS: Final = 3
_WAITS: Final = 4

_MAKING_AND_ENDING: Final = ("init", "destroy", "C1Ev", "C2Ev", "D1Ev", "D2Ev")
_ATOMIC_SECTION: Final = locks.lock_at(make_name(THREAD, 0, 6), 0)
_CRITICAL_SECTION: Final = locks.lock_at(make_name(THREAD, 0, 7), 0)


def fill(call: Invocation, position: int, size: int, is_atomic: bool = False) -> Pointer | None:
    """The library writes an object of its own there. None if every run traps."""
    call.machine.is_atomic = is_atomic
    target = call.buffer(position, size, size, True)
    call.machine.is_atomic = False
    if target is not None:
        access.store(call.machine, target, lattice.any_bytes(size))
    return target


def _act(call: Invocation, action: int, lock: Pointer) -> Value:
    machine, name = call.machine, call.function.name
    if action == _UNLOCKS:
        lifecycle.release(machine, lock)
    elif action == _WAITS:
        lifecycle.release(machine, lock)
        lifecycle.acquire(machine, lock, True)
    elif action != _NOTHING:
        may_give_up = "try" in name or "timed" in name or "clock" in name
        if may_give_up:
            call.may_return(call.result_between(1, LARGEST_ERROR))
        lifecycle.acquire(machine, lock, action == _LOCKS)
        if may_give_up:
            return call.result_between(0, 0)
    if name.startswith("sem_"):
        return call.result_between(-1, 0)
    return call.result_between(-1 if name == "pthread_barrier_wait" else 0, LARGEST_ERROR)


def _define(prefix: str, operations: str, action: int, *sizes: tuple[int, int]) -> None:
    """Functions whose first arguments are opaque objects, with their 32- and 64-bit Linux sizes."""

    def behaviour(call: Invocation) -> Value | None:
        is_linux = call.machine.program.module.triple.endswith(("linux-gnu", "linux-musl"))
        target: Pointer | None = None
        for position in range(len(sizes)):
            size = sizes[position][int(call.pointer_size == 8)] if is_linux else INT_SIZE
            is_result = position > 0 and sizes[position] in (_INT, _WORD)
            is_plain = is_result or call.function.name.endswith(_MAKING_AND_ENDING)
            target = fill(call, position, size, not is_plain)
            if target is None:
                return None
        assert target is not None
        return _act(call, action, target)

    names = " ".join([prefix + operation for operation in operations.split()])
    models.define(names, behaviour, len(sizes), models.ACCESS)


def _leave_section(machine: Machine, lock: int) -> None:
    locks.release(machine, lock)
    lifecycle.let_others_in(machine)


def _define_section(entering: str, leaving: str, lock: int) -> None:
    def enter(call: Invocation) -> Value:
        if call.machine.program.sharing is not None:
            locks.acquire(call.machine, lock + locks.EXCLUSIVE)
        return call.any_result()

    def leave(call: Invocation) -> Value:
        if call.machine.program.sharing is not None:
            _leave_section(call.machine, lock)
        return call.any_result()

    models.define(entering, enter, 0, standard=False)
    models.define(leaving, leave, 0, standard=False)


def _enter_critical(call: Invocation) -> Value:
    lifecycle.acquire(call.machine, call.pointer(2), True)
    return call.any_result()


def _leave_critical(call: Invocation) -> Value:
    lifecycle.release(call.machine, call.pointer(2))
    return call.any_result()


def _wait_on_standard_condition(call: Invocation) -> Value | None:
    """A `unique_lock` starts with the address of its mutex."""
    holder = call.buffer(1, call.pointer_size, call.pointer_size, False)
    if holder is None or fill(call, 0, INT_SIZE, True) is None:
        return None
    return _act(call, _WAITS, cells.read_pointer(call.machine, holder, 0))


_INT: Final = (4, 4)
_WORD: Final = (4, 8)
_MUTEX: Final = (24, 40)
_CONDITION: Final = (48, 48)
_READERS: Final = (32, 56)
_SEMAPHORE: Final = (16, 32)
_ATTRIBUTES: Final = (36, 56)
_STANDARD_CONDITION: Final = "_ZNSt18condition_variable"
_SETTING: Final = "init destroy settype setpshared setprotocol setrobust setclock setkind_np"


def _define_mutex(prefix: str, size: tuple[int, int]) -> None:
    _define(prefix, "init destroy", _NOTHING, size)
    _define(prefix, "lock trylock timedlock clocklock", _LOCKS, size)
    _define(prefix, "unlock", _UNLOCKS, size)


_define_mutex("pthread_mutex_", _MUTEX)
_define_mutex("mtx_", _MUTEX)
_define_mutex("pthread_spin_", _INT)
_define("pthread_cond_", "init destroy signal broadcast", _NOTHING, _CONDITION)
_define("cnd_", "init destroy signal broadcast", _NOTHING, _CONDITION)
_define("pthread_cond_", "wait timedwait clockwait", _WAITS, _CONDITION, _MUTEX)
_define("cnd_", "wait timedwait", _WAITS, _CONDITION, _MUTEX)
_define(
    _STANDARD_CONDITION, "C1Ev C2Ev D1Ev D2Ev 10notify_oneEv 10notify_allEv", _NOTHING, _CONDITION
)
models.define(
    f"{_STANDARD_CONDITION}4waitERSt11unique_lockISt5mutexE",
    _wait_on_standard_condition,
    2,
    models.ACCESS,
)
_define("pthread_rwlock_", "init destroy", _NOTHING, _READERS)
_define("pthread_rwlock_", "wrlock trywrlock timedwrlock", _LOCKS, _READERS)
_define("pthread_rwlock_", "rdlock tryrdlock timedrdlock", _READS, _READERS)
_define("pthread_rwlock_", "unlock", _UNLOCKS, _READERS)
_define("pthread_barrier_", "init destroy wait", _NOTHING, (20, 32))
_define("sem_", "init destroy wait trywait timedwait post", _NOTHING, _SEMAPHORE)
_define("sem_", "getvalue", _NOTHING, _SEMAPHORE, _INT)
_define(
    "pthread_attr_",
    "init destroy setdetachstate setstacksize setguardsize setscope setinheritsched "
    "setschedpolicy setschedparam",
    _NOTHING,
    _ATTRIBUTES,
)
_define("pthread_attr_get", "stacksize guardsize", _NOTHING, _ATTRIBUTES, _WORD)
_define("pthread_attr_get", "detachstate scope schedpolicy", _NOTHING, _ATTRIBUTES, _INT)
_define("pthread_mutexattr_", _SETTING, _NOTHING, _INT)
_define("pthread_condattr_", _SETTING, _NOTHING, _INT)
_define("pthread_rwlockattr_", _SETTING, _NOTHING, (8, 8))
_define_section("__VERIFIER_atomic_begin", "__VERIFIER_atomic_end", _ATOMIC_SECTION)
_define_section("GOMP_critical_start", "GOMP_critical_end", _CRITICAL_SECTION)
models.define("__kmpc_critical __kmpc_critical_with_hint", _enter_critical, 3, standard=False)
models.define("__kmpc_end_critical", _leave_critical, 3, standard=False)
