"""The C++ run-time system: `new`, `delete`, static locals and the library's exceptions."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import DFA
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import allocation, cells, lifecycle, text
from pikos.semantics.library.alternatives import Alternatives, call_pointer
from pikos.semantics.library.cxx.exceptions import throw_standard
from pikos.semantics.library.cxx.standard_types import (
    MESSAGE,
    STANDARD_CLASSES,
    mangled,
    virtual_table,
)
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import heap
from pikos_domains import access
from pikos_domains.memory.blocks import LARGEST_SIZE
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Pointer, Value

_LIBCXX_STRING: Final = "RKNSt3__112basic_stringIcNS0_11char_traitsIcEENS0_9allocatorIcEEEE"
_DEALLOCATE: Final = 4  # the slot of `__on_zero_shared_weak`


def _allocate(call: Invocation, least: int, most: int) -> Value:
    alignment = 2 * call.pointer_size
    if "align_val_t" in call.function.name:
        asked, largest = call.size(1)
        alignment = asked if asked == largest else 1
    return allocation.allocate_block(
        call, least, most, call.machine.program.fresh_contents, alignment
    )


def _new(call: Invocation) -> Value | None:
    least, most = call.size(0)
    # The compiler asks for the largest size when that of an array overflows.
    impossible = least >= min(LARGEST_SIZE, (1 << (8 * call.pointer_size)) - 1)
    may_fail = impossible or not call.machine.program.options.malloc_never_fails
    if may_fail and call.call_site.may_unwind:
        throw_standard(call.machine, "bad_alloc")
    return None if impossible else _allocate(call, least, most)


def _new_or_null(call: Invocation) -> Value | None:
    least, most = call.size(0)
    allocation.may_fail(call, pointers.null(call.pointer_size))
    return _allocate(call, least, most)


def _allocate_exception(call: Invocation) -> Value | None:
    least, most = call.size(0)
    return _allocate(call, least, most)


def _delete(call: Invocation) -> Value | None:
    heap.release(call, 0)
    return NO_VALUE


def _free_exception(call: Invocation) -> Value | None:
    heap.release(call, 0)
    return NO_VALUE


def _guard(call: Invocation) -> Pointer | None:
    call.machine.is_atomic = True
    guard = call.buffer(0, 1, 1, True)
    call.machine.is_atomic = False
    return guard


def _acquire_guard(call: Invocation) -> Value | None:
    """1 if the static local still has to be initialised. The guard is a lock as for `once`."""
    guard = _guard(call)
    if guard is None:
        return None
    done = cells.read_integer(call.machine, guard, 0, 1)
    lifecycle.acquire(call.machine, guard, False)
    if not intervals.contains(done, 0):
        return call.result_between(0, 0)
    if done.stride != 0:
        call.may_return(call.result_between(0, 0))
    lifecycle.acquire(call.machine, guard, True)
    return call.result_between(1, 1)


def _abort_guard(call: Invocation) -> Value:
    lifecycle.release(call.machine, call.pointer(0))
    return NO_VALUE


def _release_guard(call: Invocation) -> Value | None:
    guard = _guard(call)
    if guard is None:
        return None
    lifecycle.release(call.machine, guard)
    lifecycle.acquire(call.machine, guard, False)
    # 32-bit ARM tests the low bit of a word, which is in the last byte if it is big-endian.
    module = call.machine.program.module
    is_word = module.big_endian and module.triple.startswith(("arm", "thumb"))
    access.store(call.machine, guard, intervals.constant(32 if is_word else 8, 1))
    return NO_VALUE


def _release_weak(call: Invocation) -> Value | None:
    """Of libc++'s `shared_ptr`. The counts follow the virtual table, and start from zero."""
    machine, size = call.machine, call.pointer_size
    counts = call.buffer(0, 3 * size, 3 * size, False)
    if counts is None:
        return None
    weak = cells.read_integer(machine, counts, 2 * size, size)
    ways = Alternatives(machine)
    others = intervals.exclude(weak, 0)
    if others is not None:
        cells.write(
            machine, counts, 2 * size, arithmetic.subtract(others, intervals.constant(8 * size, 1))
        )
        ways.keep()
    if intervals.contains(weak, 0):
        methods = cells.read_pointer(machine, counts, 0)
        ways.keep(
            call_pointer(
                machine, cells.read_pointer(machine, methods, _DEALLOCATE * size), [counts]
            )
        )
    return ways.finish()


def _terminate(call: Invocation) -> Value | None:
    return None


def _construct_error(call: Invocation) -> Value | None:
    """From a C string, a `std::string` or another error. The text is copied."""
    size = call.pointer_size
    error = call.buffer(0, 2 * size, 2 * size, True)
    if call.function.name.endswith("EPKc"):
        readable = text.read_string(call, 1) is not None
    else:
        readable = call.buffer(1, size, size, False) is not None
    if error is None or not readable:
        return None
    if call.call_site.may_unwind and not call.machine.program.options.malloc_never_fails:
        throw_standard(call.machine, "bad_alloc")
    cells.write(call.machine, error, 0, virtual_table(size))
    cells.write(call.machine, error, size, pointers.to_block(size, MESSAGE))
    return error


def _destroy_error(call: Invocation) -> Value | None:
    return call.buffer(0, call.pointer_size, call.pointer_size, False)


def _what(call: Invocation) -> Value | None:
    if call.buffer(0, call.pointer_size, call.pointer_size, False) is None:
        return None
    return pointers.to_block(call.pointer_size, MESSAGE)


def _define_thrower(names: str, thrown: str) -> None:
    def behaviour(call: Invocation) -> Value | None:
        throw_standard(call.machine, thrown)
        return None

    models.define(names, behaviour, 0, writes_memory=False)


def _define_allocation() -> None:
    aligned, quiet = "St11align_val_t", "RKSt9nothrow_t"
    for size in "jmy":  # `size_t` is unsigned, unsigned long or unsigned long long
        for alignment in ("", aligned):
            for new in (f"_Znw{size}{alignment}", f"_Zna{size}{alignment}"):
                arity = 2 if alignment else 1
                models.define(new, _new, arity, allocates=True, writes_memory=False)
                models.define(new + quiet, _new_or_null, arity, allocates=True, writes_memory=False)
        for extra in ("", size, aligned, size + aligned, quiet, aligned + quiet):
            models.define(f"_ZdlPv{extra} _ZdaPv{extra}", _delete, 1, DFA)


def _define_classes() -> None:
    string = "RKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE"
    for name in STANDARD_CLASSES:
        scope = mangled(name)
        if name.endswith(("_error", "_argument", "_range")) and name != "system_error":
            for source in ("PKc", string, _LIBCXX_STRING, "RKS_", "OS_"):
                constructors = f"_ZN{scope}C1E{source} _ZN{scope}C2E{source}"
                models.define(constructors, _construct_error, 2, models.ACCESS)
        destructors = f"_ZN{scope}D1Ev _ZN{scope}D2Ev"
        models.define(destructors, _destroy_error, 1, models.ACCESS, writes_memory=False)
        models.define(f"_ZNK{scope}4whatEv", _what, 1, models.ACCESS, writes_memory=False)
        helper = f"_ZSt{len(name) + 8}__throw_{name}"
        _define_thrower(f"{helper}v {helper}i {helper}PKc", name)


_define_allocation()
_define_classes()
_define_thrower("_ZSt24__throw_out_of_range_fmtPKcz", "out_of_range")
_define_thrower("__cxa_bad_cast", "bad_cast")
_define_thrower("__cxa_bad_typeid", "bad_typeid")
_define_thrower("__cxa_throw_bad_array_new_length", "bad_array_new_length")
models.define(
    "__cxa_allocate_exception",
    _allocate_exception,
    1,
    allocates=True,
    writes_memory=False,
    standard=False,
)
models.define("__cxa_free_exception", _free_exception, 1, DFA, standard=False)
models.define("__cxa_guard_acquire", _acquire_guard, 1, writes_memory=False, standard=False)
models.define("__cxa_guard_release", _release_guard, 1, standard=False)
models.define("__cxa_guard_abort", _abort_guard, 1, standard=False)
models.define(
    "_ZNSt8ios_base4InitC1Ev _ZNSt8ios_base4InitD1Ev "
    "_ZNSt8ios_base15sync_with_stdioEb _ZNSaIcEC1Ev _ZNSaIcEC2Ev _ZNSaIcEC1ERKS_ "
    "_ZNSaIcEC2ERKS_ _ZNSaIcED1Ev _ZNSaIcED2Ev _ZNSt6thread6_StateD2Ev "
    "_ZNSt3__119__shared_weak_countD2Ev",
    lambda call: call.any_result(),
    0,
    writes_memory=False,
)
models.define(
    "_ZSt9terminatev __cxa_call_terminate __cxa_call_unexpected __cxa_pure_virtual "
    "__cxa_deleted_virtual",
    _terminate,
    0,
    writes_memory=False,
)
models.define("_ZNSt3__119__shared_weak_count14__release_weakEv", _release_weak, 1, models.ACCESS)
