"""LLVM's intrinsics for the stack, for addresses and for the optimiser's own use."""

from __future__ import annotations

from pikos.checks.access import check_access
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.masks import mask_pointer as mask_pointer
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import FREED, LIVE, MAYBE_FREED, SHARED, forgotten
from pikos_domains.memory.contents import UNINITIALISED, as_aggregate
from pikos_domains.memory.names import STACK, kind_of, make_name
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value


def _nothing(call: Invocation) -> Value | None:
    return NO_VALUE


def _anything(call: Invocation) -> Value | None:
    return call.any_result()


def _first_argument(call: Invocation) -> Value | None:
    return call.arguments[0]


def _trap(call: Invocation) -> Value | None:
    return None


def _marked_locals(call: Invocation) -> tuple[int, ...]:
    """The address is the last argument: LLVM 22 dropped the size before it."""
    pointer = call.arguments[-1]
    if not isinstance(pointer, Pointer) or not intervals.contains(pointer.offset, 0):
        return ()
    return tuple([name for name in pointer.targets if kind_of(name) == STACK])


def _start_lifetime(call: Invocation) -> Value | None:
    machine = call.machine
    names = _marked_locals(call)
    for name in names:
        block = machine.block(name)
        if block is None:
            continue
        if len(names) == 1 and not block.many:
            changed = block.with_contents(machine.program.fresh_contents)
            changed.freed = LIVE
        else:
            joined = lattice.join(block.contents, machine.program.fresh_contents)
            changed = block.with_contents(as_aggregate(joined))
            changed.freed = LIVE if block.freed == LIVE else MAYBE_FREED
        if block.exposure == SHARED:
            machine.put(name, forgotten(changed))
        else:
            machine.overwrite(name, 0, WHOLE)
            access.commit(machine, name, changed, (), 0, changed.most)
    return NO_VALUE


def _end_local(machine: Machine, name: int, certain: bool) -> None:
    block = machine.block(name)
    if block is None or block.freed == FREED:
        return
    if certain and not block.many:
        changed = block.with_contents(UNINITIALISED)
        changed.freed = FREED
    else:
        changed = block.copy()
        changed.freed = MAYBE_FREED
    machine.put(name, changed)


def _end_lifetime(call: Invocation) -> Value | None:
    names = _marked_locals(call)
    for name in names:
        _end_local(call.machine, name, len(names) == 1)
    return NO_VALUE


def _restore_stack(call: Invocation) -> Value | None:
    """The lifter adds the sites of the arrays that end here, negated if they only may."""
    for position in range(1, len(call.arguments)):
        site = call.integer(position).low
        _end_local(call.machine, make_name(STACK, abs(site)), site > 0)
    return NO_VALUE


def _mask(call: Invocation) -> Value | None:
    pointer, mask = call.arguments[0], call.arguments[1]
    if isinstance(pointer, Pointer) and isinstance(mask, Interval) and mask.stride == 0:
        masked = mask_pointer(call.machine, pointer, mask.low)
        if masked is not None:
            return masked
    escape(call.machine, pointer)
    return call.any_result()


def _object_size(call: Invocation) -> Value | None:
    """The compiler may know the size that is left, or answer that it cannot tell."""
    bits = call.call_site.result.bits
    pointer = call.arguments[0]
    wants_minimum = call.integer(1).low != 0
    if wants_minimum or not isinstance(pointer, Pointer) or pointer.number is not None:
        return call.any_result()
    result = intervals.constant(bits, -1)
    for name in pointer.targets:
        block = call.machine.block(name)
        if block is None or intervals.signed_min(pointer.offset) < 0:
            return call.any_result()
        least = max(block.least - intervals.signed_max(pointer.offset), 0)
        # Where the compiler sees several candidates it answers with the largest.
        result = intervals.join(result, intervals.between(bits, least, (1 << bits) - 1))
    return result


def _load_relative(call: Invocation) -> Value | None:
    """An entry of a table of 32-bit distances from the table itself."""
    machine = call.machine
    base = call.pointer(0)
    entry = pointers.shift(base, call.integer(1, 64))
    usable = check_access(machine, entry, 4, 4, False, call.subject(0))
    if usable is None:
        return None
    distance = lattice.defined(access.load(machine, usable, 4))
    if isinstance(distance, Interval):
        return pointers.shift(base, arithmetic.sign_extend(distance, 64))
    # The linker makes such an entry from the start of one of the symbols that it mentions.
    others = [name for name in lattice.targets_of(distance) if name not in base.targets]
    return pointers.scrambled(base.size, tuple(others))


def _some_address(call: Invocation) -> Value | None:
    return pointers.any_pointer(call.pointer_size)


def _define(names: str, behaviour: models.Behaviour, arity: int, checks: int = 0) -> None:
    models.define(names, behaviour, arity, checks, writes_memory=False)


models.define("llvm.lifetime.start*", _start_lifetime, 1)
models.define("llvm.lifetime.end*", _end_lifetime, 1)
models.define("llvm.stackrestore*", _restore_stack, 1)
_define(
    "llvm.dbg* llvm.prefetch* llvm.donothing llvm.sideeffect llvm.var.annotation* llvm.fake.use "
    "llvm.invariant.end* llvm.experimental.noalias.scope.decl llvm.pseudoprobe llvm.clear_cache "
    "llvm.codeview.annotation llvm.instrprof* llvm.debugtrap "
    "llvm.x86.sse2.pause llvm.x86.sse2.lfence llvm.x86.sse2.mfence llvm.x86.sse.sfence "
    "llvm.x86.sse2.clflush llvm.x86.avx.vzeroupper llvm.aarch64.hint llvm.arm.hint",
    _nothing,
    0,
)
_define(
    "llvm.invariant.start* llvm.is.constant* llvm.readcyclecounter llvm.readsteadycounter "
    "llvm.x86.rdtsc llvm.x86.rdtscp llvm.get.rounding llvm.flt.rounds llvm.allow.runtime.check "
    "llvm.allow.ubsan.check llvm.read_register* llvm.vscale* llvm.type.test llvm.public.type.test",
    _anything,
    0,
)
_define(
    "llvm.threadlocal.address* llvm.annotation* llvm.ptr.annotation* llvm.ssa.copy* "
    "llvm.launder.invariant.group* llvm.strip.invariant.group* llvm.arithmetic.fence* "
    "llvm.expect*",
    _first_argument,
    1,
)
_define(
    "llvm.stacksave* llvm.frameaddress* llvm.returnaddress* llvm.addressofreturnaddress* "
    "llvm.sponentry* llvm.thread.pointer* llvm.stackguard llvm.eh.dwarf.cfa",
    _some_address,
    0,
)
_define("llvm.trap llvm.ubsantrap", _trap, 0)
_define("llvm.ptrmask*", _mask, 2)
_define("llvm.objectsize*", _object_size, 2)
_define("llvm.load.relative*", _load_relative, 2, models.ACCESS)
