"""Variable arguments, all passed as if the registers had run out.

Clang compiles `va_arg` inline, so the area has to be laid out as that code expects.
"""

from __future__ import annotations

from typing import Final

from pikos.checks.access import check_access
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE, any_value, reinterpret
from pikos.semantics.library import cells
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.masks import mask_pointer
from pikos.semantics.machine import CallSite, Machine
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents, lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Aggregate, Pointer, Value
from pikos_frontend.ir import AGGREGATE, FLOAT, Type
from pikos_frontend.module import Module

_SYSTEM_V: Final = 0  # x86-64: two offsets into the registers, the area, the saved registers
_AAPCS64: Final = 1  # the area, two ends of saved registers, two offsets from them
_PLAIN: Final = 2  # a pointer into the area
_UNKNOWN: Final = 3

_INTEGER_REGISTERS_END: Final = 48
_FLOAT_REGISTERS_END: Final = 176
_UNDECIDED: Final = 0  # an alignment that the IR's type does not determine
_UNKNOWN_LIST_SIZES: Final = {"s390x": 32, "powerpc": 12, "ppc": 12, "hexagon": 12, "xtensa": 12}


class _Convention:
    def __init__(self, kind: int, slot: int, most_aligned: int, list_size: int) -> None:
        self.kind = kind
        self.slot = slot
        self.most_aligned = most_aligned  # the strictest alignment of a scalar in the area
        self.list_size = list_size
        self.cursor = 8 if kind == _SYSTEM_V else 0  # where the list points to the next argument


def _convention(module: Module) -> _Convention:
    triple = module.triple
    processor = triple.partition("-")[0]
    size = module.pointer_size
    is_windows = "windows" in triple or "mingw" in triple or "cygwin" in triple
    if not module.big_endian:
        if processor in ("x86_64", "amd64", "x86_64h"):
            if is_windows:
                return _Convention(_PLAIN, 8, 8, size)
            return _Convention(_SYSTEM_V, 8, 16, 8 + 2 * size)
        if processor in ("i386", "i486", "i586", "i686", "x86"):
            return _Convention(_PLAIN, 4, 4, size)
        if processor in ("aarch64", "arm64", "arm64e"):
            if is_windows or "apple" in triple:
                return _Convention(_PLAIN, 8, 16, size)
            return _Convention(_AAPCS64, 8, 16, 8 + 3 * size)
        if processor.startswith("riscv") or (size == 4 and "eabi" in triple):
            return _Convention(_PLAIN, size, 2 * size, size)
    list_size = 32 if processor == "aarch64_be" else _UNKNOWN_LIST_SIZES.get(processor, size)
    return _Convention(_UNKNOWN, size, size, list_size)


def _alignment(convention: _Convention, type: Type) -> int:
    slot = convention.slot
    if type.size <= slot:
        return slot
    if type.kind == AGGREGATE:
        if convention.kind == _SYSTEM_V:  # structs come in pieces, so this is a vector
            return type.size
        return slot if type.size % (2 * slot) else _UNDECIDED
    if type.kind == FLOAT and type.size == 16 and convention.most_aligned == 4:
        return _UNDECIDED
    return min(convention.most_aligned, 1 << (type.size - 1).bit_length())


def _round_up(size: int, alignment: int) -> int:
    return size + -size % alignment


def pack_arguments(
    machine: Machine, arguments: list[Value], call_site: CallSite, start: int
) -> Aggregate:
    """The stack area that holds the arguments from position `start` on."""
    convention = _convention(machine.program.module)
    slot = convention.slot
    offsets: list[int] = []
    fields: list[Value] = []
    end = 0
    placed = convention.kind != _UNKNOWN
    for position in range(start, len(arguments)):
        value = arguments[position]
        if position in call_site.by_value:
            size = call_site.by_value[position]
            if size == 0:
                continue
            value = access.load(machine, lattice.as_pointer(lattice.defined(value)), size, False)
            over_aligned = convention.most_aligned > slot and size % (2 * slot) == 0
            alignment = _UNDECIDED if over_aligned else slot
        else:
            alignment = _alignment(convention, call_site.arguments[position])
        if alignment == _UNDECIDED:
            placed = placed and end % max(value.size & -value.size, slot) == 0
            alignment = slot
        end = _round_up(end, alignment)
        if placed:
            offsets.append(end)
            fields.append(value)
        else:
            escape(machine, value)
        end += _round_up(value.size, slot)
    return contents.from_fields(end, offsets, fields, ANY_BYTE)


def next_argument(machine: Machine, list_pointer: Pointer, type: Type) -> Value | None:
    """LLVM's `va_arg` instruction."""
    convention = _convention(machine.program.module)
    size = convention.list_size
    state = check_access(machine, list_pointer, size, size, True, "")
    if state is None:
        return None
    pointer_size = machine.program.pointer_size
    loaded = access.load(machine, cells.field(state, convention.cursor), pointer_size)
    if convention.kind == _UNKNOWN:
        check_access(machine, pointers.any_pointer(pointer_size), type.size, type.size, False, "")
        return any_value(type)
    cursor = machine.pointer(loaded, "")
    alignment = _alignment(convention, type)
    if alignment == _UNDECIDED:
        cursor = pointers.shift(cursor, intervals.between(64, 0, type.size, convention.slot))
    elif alignment > convention.slot:
        cursor = cells.field(cursor, alignment - 1)
        cursor = mask_pointer(machine, cursor, -alignment) or cursor
    source = check_access(machine, cursor, type.size, type.size, False, "")
    if source is None:
        return None
    value = access.load(machine, source, type.size, type.kind != AGGREGATE)
    following = cells.field(source, _round_up(type.size, convention.slot))
    cells.write(machine, state, convention.cursor, following)
    return reinterpret(machine, value, type, pointer_size)


def use_up(machine: Machine, list_pointer: Pointer) -> None:
    """A function that was given the list leaves it indeterminate."""
    if not list_pointer.wild:
        spent = lattice.with_undefined(pointers.any_pointer(list_pointer.size), -1)
        cells.write(machine, list_pointer, _convention(machine.program.module).cursor, spent)


def _start(call: Invocation) -> Value | None:
    machine = call.machine
    convention = _convention(machine.program.module)
    size = convention.list_size
    state = call.buffer(0, size, size, True)
    if state is None:
        return None
    area = call.arguments[-1] if len(call.arguments) > 1 else pointers.any_pointer(state.size)
    if convention.kind == _UNKNOWN:
        escape(machine, area)
        cells.write(machine, state, 0, lattice.any_bytes(size))
        return NO_VALUE
    offsets = [convention.cursor]
    fields = [area]
    if convention.kind == _SYSTEM_V:
        offsets = [0, 4, *offsets]
        used = intervals.constant(32, _INTEGER_REGISTERS_END)
        fields = [used, intervals.constant(32, _FLOAT_REGISTERS_END), area]
    cells.write(machine, state, 0, contents.from_fields(size, offsets, fields, NO_VALUE))
    return NO_VALUE


def _copy(call: Invocation) -> Value | None:
    size = _convention(call.machine.program.module).list_size
    target = call.buffer(0, size, size, True)
    source = call.buffer(1, size, size, False)
    if target is None or source is None:
        return None
    access.store(call.machine, target, access.load(call.machine, source, size, False))
    return NO_VALUE


def _end(call: Invocation) -> Value | None:
    return NO_VALUE


models.define("llvm.va_start*", _start, 1, models.ACCESS)
models.define("llvm.va_copy*", _copy, 2, models.ACCESS)
models.define("llvm.va_end*", _end, 1, writes_memory=False)
