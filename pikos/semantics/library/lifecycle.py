"""Starting, ending and joining threads, and taking and releasing locks."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import NO_BLOCK
from pikos.semantics import storage
from pikos.semantics.coercion import adapt
from pikos.semantics.detached import library_state
from pikos.semantics.library import callbacks, concurrency
from pikos.semantics.library.alternatives import Held, call_pointer, fitted
from pikos.semantics.library.libc.exit_handlers import REGISTRIES
from pikos.semantics.machine import THROW, Machine
from pikos.semantics.threads import events, locks
from pikos.semantics.threads.events import as_payload, record
from pikos.semantics.threads.interrupts import RUNNING
from pikos.semantics.threads.sharing import Sharing, own_names, piece_of, translated
from pikos.semantics.threads.thread_ids import (
    MAIN,
    OWN,
    STARTED,
    own_threads,
    set_thread_ids,
    thread_ids_of,
)
from pikos_domains.access import may_be_elsewhere
from pikos_domains.escape import add_to_list, escape, escape_blocks, listed
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import FREED, PRIVATE, PUBLISHED, SHARED, UNPUBLISHED, Block
from pikos_domains.memory.names import (
    CONTEXT_LIMIT,
    DEAD,
    FREEABLE,
    GLOBAL,
    OLD,
    REWRITTEN,
    STACK,
    THREAD,
    age_of,
    common_name,
    context_of,
    is_allocated,
    kind_of,
    make_name,
)
from pikos_domains.memory.packing import pack
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.workspace import Footprint
from pikos_frontend import ir

_FIRST_CONTEXT: Final = 16  # those below name the blocks of the analysis
_GENERATIONS: Final = 4  # the last has all later ones, so that names are finite
_EXITS: Final = ("pthread_exit", "thrd_exit")


def thread_named(machine: Machine, handle: Pointer | None) -> int:
    """By the call, its thread and the place of the handle, which an unrolled loop varies."""
    context = machine.frame.heap_context
    if handle is not None and len(handle.targets) == 1 and handle.offset.stride == 0:
        context = (context * 1000003 + common_name(handle.targets[0])) * 1000003 + handle.offset.low
    generation = _GENERATIONS - 1
    creators = own_threads(thread_ids_of(machine))
    if len(creators) == 1 and _generation(creators[0]) + 1 < generation:
        generation = _generation(creators[0]) + 1
        context = context * 1000003 + creators[0]
    context %= CONTEXT_LIMIT // _GENERATIONS - 27  # a prime
    return make_name(THREAD, machine.site, _FIRST_CONTEXT + context * _GENERATIONS + generation)


def _generation(thread: int) -> int:
    context = context_of(thread)
    return 0 if context < _FIRST_CONTEXT else context % _GENERATIONS


def start(
    machine: Machine,
    thread: int,
    routine: Pointer,
    arguments: list[Value],
    is_team: bool = False,
    epilogue: Pointer | None = None,
) -> None:
    """A team is several threads at once, which have all ended when this returns.

    After the routine, the thread calls `epilogue` with the first argument.
    """
    sharing = machine.program.sharing
    if sharing is not None and not is_team:
        arguments = [sharing.handed_over(machine, argument) for argument in arguments]
    if sharing is None or sharing.is_coarse:
        either = routine if epilogue is None else pointers.join(routine, epilogue)
        concurrency.start_coarsely(machine, either, arguments, is_team)
        return
    _publish_everything(machine, sharing, arguments, is_team)
    thread_ids = list(thread_ids_of(machine))
    beside = tuple(sorted({*thread_ids, thread} if is_team else thread_ids))
    record(machine, events.START, thread, beside, (int(thread in listed(machine, STARTED)),))
    add_to_list(machine, STARTED, (thread,))
    before = machine.snapshot()
    used = _analyse(machine, sharing, thread, routine, arguments, epilogue)
    machine.restore(before)
    if _may_end_anywhere(machine, sharing):
        _abandon_locals(machine, sharing, (thread + OWN, *_orphans(machine, sharing, thread)))
    concurrency.record_use(machine, used)
    set_thread_ids(machine, [*thread_ids, thread])
    sharing.interfere_everywhere(machine)
    if is_team:
        set_thread_ids(machine, thread_ids + _orphans(machine, sharing, thread))


def _publish_everything(
    machine: Machine, sharing: Sharing, arguments: list[Value], is_team: bool
) -> None:
    program = machine.program
    reached = library_state(program) + storage.common_blocks()
    for registry in REGISTRIES:
        reached += listed(machine, registry)
    for variable in program.module.globals:
        name = program.name_of(variable)
        block = None if variable.constant else machine.block(name)
        if variable.thread_local and is_team:  # the caller is a member, and members are reused
            reached.append(name)
        elif block is not None and not variable.thread_local:
            reached += lattice.targets_of(block.contents)
    sharing.publish(machine, reached)
    given = [name for argument in arguments for name in lattice.targets_of(argument)]
    sharing.publish(machine, given, to_one=not is_team)
    machine.overwrite_exposed()
    for list_name in [REWRITTEN, *FREEABLE]:
        escape_blocks(machine, listed(machine, list_name), SHARED)


def _analyse(
    machine: Machine,
    sharing: Sharing,
    thread: int,
    routine: Pointer,
    arguments: list[Value],
    epilogue: Pointer | None,
) -> set[int]:
    """Returns the blocks that the thread uses."""
    program = machine.program
    set_thread_ids(machine, [thread + OWN])
    machine.block(locks.LOCKS)
    machine.adjust(locks.LOCKS, locks.no_locks())
    for variable in program.module.globals:
        block = machine.block(program.name_of(variable)) if variable.thread_local else None
        if block is not None and block.exposure != SHARED and not variable.constant:
            machine.adjust(program.name_of(variable), program.initial_block(variable))
    sharing.interfere_everywhere(machine)
    outer = machine.footprint
    inner = machine.footprint = Footprint()
    first = len(machine.outcomes)
    functions = callbacks.callees_of(machine, routine)
    state = machine.snapshot()
    for function in functions:
        argument = None if epilogue is None else Held(machine, lattice.as_pointer(arguments[0]))
        if thread in program.handlers.functions:
            callbacks.repeat(
                machine, [lambda: _interrupt(machine, program.handlers.functions[thread])]
            )
            break
        result = callbacks.call_back(machine, function, fitted(machine, function, arguments))
        if argument is not None and epilogue is not None:
            given = argument.release()
            result = result and call_pointer(machine, epilogue, [given])
        if result is not None:
            end(machine, result)
        machine.restore(state)
    if may_be_elsewhere(routine):
        callbacks.run_unknown_code(machine, arguments, False)
        end(machine, lattice.any_bytes(program.pointer_size))
    for outcome in machine.outcomes[first:]:  # `pthread_exit` has run the destructors by then
        if outcome.how == THROW and any(name in program.module.by_name for name in _EXITS):
            machine.restore(outcome.state)
            end(machine, pointers.null(program.pointer_size))
    del machine.outcomes[first:]
    machine.footprint = outer
    outer.absorb(inner)
    for name in sorted({common_name(name) for name in inner.touched}):
        record(machine, events.USED, name)
    return inner.touched


def _interrupt(machine: Machine, handler: ir.Function) -> Value | None:
    locks.acquire(machine, RUNNING)
    result = callbacks.call_back(machine, handler, [])
    if result is not None:
        release_all(machine)
    return result


def end(machine: Machine, result: Value, unwinds: bool = False) -> None:
    """With `unwinds`, the thread's functions have not returned."""
    sharing = machine.program.sharing
    if sharing is None or sharing.is_coarse:
        escape(machine, result, SHARED)
        return
    known = sharing.interference(machine)
    thread_ids = thread_ids_of(machine)
    threads = own_threads(thread_ids)
    if known.has_blind_joins:
        escape(machine, result, SHARED)
    size = machine.program.pointer_size
    if isinstance(result, Interval) and result.size < size:  # C11's threads return an `int`
        result = arithmetic.sign_extend(result, 8 * size)
    result = adapt(machine, lattice.defined(result), ir.Type(ir.POINTER, 8 * size, size), size)
    result = sharing.handed_over(machine, result)
    sharing.publish(machine, list(lattice.targets_of(result)))
    for thread in threads:
        record(
            machine, events.END, thread, thread_ids, payload=as_payload(pack(translated(result)))
        )
    if threads == [MAIN]:
        return
    if unwinds:
        _abandon_locals(machine, sharing, thread_ids)
    state = machine.snapshot()
    release_all(machine)
    for name, first, last in known.written_by(threads):
        block = _sole_block(machine, sharing, name)
        piece = as_payload(None) if block is None else piece_of(block, first, last)
        record(machine, events.LEAVE, name, thread_ids, (first, last), payload=piece)
    machine.restore(state)


def may_be_last(machine: Machine) -> bool:
    """Whether the process may end with this thread, since `main` may have ended without it."""
    sharing = machine.program.sharing
    if sharing is None or sharing.is_coarse or _may_end_anywhere(machine, sharing):
        return True
    return MAIN in sharing.interference(machine).results


def _may_end_anywhere(machine: Machine, sharing: Sharing) -> bool:
    return machine.program.cancels_threads or sharing.interference(machine).has_stray_ends()


def _abandon_locals(machine: Machine, sharing: Sharing, thread_ids: tuple[int, ...]) -> None:
    threads = [thread for thread in own_threads(thread_ids) if thread != MAIN]
    for name in sharing.interference(machine).published_by(threads):
        if kind_of(name) == STACK:
            record(machine, events.FREE, name, tuple(sorted(thread_ids)), (0,))


def _sole_block(machine: Machine, sharing: Sharing, common: int) -> Block | None:
    block = machine.block(own_names(common)[0])
    if block is None or block.many or block.exposure != PRIVATE or block.freed == FREED:
        return None
    is_known = not block.sharing & UNPUBLISHED and sharing.interference(machine).is_single(common)
    return block if is_known or not is_allocated(common) else None


def join(machine: Machine, handle: Value, wants_result: bool, is_certain: bool) -> Value | None:
    """The thread's result. None if it is wanted and the thread never ends."""
    program = machine.program
    anything = lattice.any_bytes(program.pointer_size)
    sharing = program.sharing
    if sharing is None or sharing.is_coarse:
        return anything
    known = sharing.interference(machine)
    threads = [name for name in lattice.targets_of(handle) if kind_of(name) == THREAD]
    is_exact = isinstance(handle, Pointer) and handle.number is None and len(handle.targets) == 1
    if is_exact and is_certain and threads:
        _await(machine, sharing, threads[0])
    if not wants_result:
        return anything
    is_blind = not isinstance(handle, Pointer) or handle.wild or len(threads) < len(handle.targets)
    if is_blind or not threads or _may_end_anywhere(machine, sharing):
        record(machine, events.BLIND_JOIN, NO_BLOCK)
        return anything
    result: Value | None = None
    for thread in threads:
        one = known.results.get(thread)
        result = one if result is None else result if one is None else lattice.join(result, one)
    return result if is_certain else result or anything


def _orphans(machine: Machine, sharing: Sharing, thread: int) -> list[int]:
    known = sharing.interference(machine)
    orphans = set(known.orphans.get(thread, set()))
    # Where instances run side by side, one may join the child of another instead of its own.
    if _may_end_anywhere(machine, sharing) or known.family.is_plural(thread):
        orphans.update(known.family.children.get(thread, set()))
    return sorted(orphans)


def retire(machine: Machine, threads: list[int]) -> None:
    """These have ended. What they have left running takes their place."""
    sharing = machine.program.sharing
    assert sharing is not None
    thread_ids = [thread_id for thread_id in thread_ids_of(machine) if thread_id not in threads]
    for thread in threads:
        thread_ids += _orphans(machine, sharing, thread)
    set_thread_ids(machine, thread_ids)


def _await(machine: Machine, sharing: Sharing, thread: int) -> None:
    known = sharing.interference(machine)
    thread_ids = thread_ids_of(machine)
    if not known.family.is_awaited(thread, thread_ids):
        return
    retire(machine, [thread])
    if _may_end_anywhere(machine, sharing) or known.family.is_plural(thread):
        return
    for common, write in known.left_by(thread):
        block = _sole_block(machine, sharing, common)
        if block is not None:
            name = own_names(common)[0]
            changed = block.copy()
            changed.contents = contents.write(block.contents, write.start, write.value)
            if write.start <= block.zero_high and block.zero_low < write.end:
                changed.zero_low = changed.zero_high = -1
            machine.overwrite(name, 0, WHOLE)
            machine.adjust(name, changed)
            sharing.interfere(machine, name, write.start, write.end)


def acquire(machine: Machine, mutex: Pointer, is_exclusive: bool) -> None:
    """Only a lock that is certainly the same one in every thread counts."""
    sharing = machine.program.sharing
    targets = [name for name in mutex.targets if age_of(name) != DEAD]
    if sharing is None or mutex.wild or mutex.offset.stride != 0:
        return
    if len({common_name(name) for name in targets}) != 1:
        return
    for name in targets:
        block = machine.block(name)
        if block is None or name in sharing.thread_locals or age_of(name) == OLD:
            return
        if kind_of(name) != GLOBAL and not (is_allocated(name) and block.sharing & PUBLISHED):
            return
        is_merged = len(own_threads(thread_ids_of(machine))) > 1
        if is_merged and is_allocated(name) and block.sharing & UNPUBLISHED:
            return  # one thread's private lock may have been joined with another's shared one
    if 0 <= mutex.offset.low < locks.OFFSET_LIMIT:
        lock = locks.lock_at(common_name(targets[0]), mutex.offset.low)
        locks.acquire(machine, lock + locks.EXCLUSIVE * is_exclusive)


def release(machine: Machine, mutex: Pointer) -> None:
    if machine.program.sharing is None:
        return
    names = {common_name(name) for name in mutex.targets}
    for lock in locks.held(machine):
        is_named = locks.block_of(lock) in names
        if mutex.wild or (is_named and intervals.contains(mutex.offset, locks.offset_of(lock))):
            locks.release(machine, lock)
    let_others_in(machine)


def release_all(machine: Machine) -> None:
    release(machine, pointers.any_pointer(machine.program.pointer_size))


def let_others_in(machine: Machine) -> None:
    """The writes that a lock kept out may happen now."""
    sharing = machine.program.sharing
    if sharing is not None and not sharing.is_coarse:
        sharing.interfere_everywhere(machine, only_guarded=True)
