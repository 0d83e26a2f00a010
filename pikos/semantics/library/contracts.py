"""The contracts of `<pikos.h>`, as `pikos_frontend/load/contracts.py` has prepared them.

A requirement is always checked, and then assumed. Its alarm moves to the call, and an entry point
has none. A pointer that is not known to meet it gets a *symbolic* block, which may overlap any
other that has escaped.
"""

from __future__ import annotations

from typing import Final

from pikos.checks import prover
from pikos.checks.kinds import BOA, NULLITY, PROVER, UVA
from pikos.semantics import models
from pikos.semantics.library import allocation, buffers, text
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.heap import product
from pikos.semantics.relational import extents, texts
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.relations.variables import UNSIGNED
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import LENT, SYMBOLIC, resource_of
from pikos_domains.scalar.values import Aggregate, Pointer, Value

_ALIGNMENT: Final = 1
_READS: Final = 0
_WRITES: Final = 1
_STRING: Final = 2


def _condition(call: Invocation) -> str:
    said = text.read_string(call, 0)
    return "" if said is None else text.constant_of(call.machine, said) or ""


def _unmet(call: Invocation) -> Value | None:
    call.machine.alarm(PROVER, True, prover.UNMET, _condition(call))
    return None


def _broken(call: Invocation) -> Value | None:
    call.machine.alarm(PROVER, True, prover.BROKEN, _condition(call))
    return None


def _is_initialised(call: Invocation, pointer: Pointer, most: int) -> bool:
    machine = call.machine
    for name in pointer.targets:
        block = machine.block(name)
        start = max(intervals.signed_min(pointer.offset), 0)
        end = 0 if block is None else min(intervals.signed_max(pointer.offset) + most, block.most)
        if block is None or start >= end:
            continue
        if lattice.may_be_undefined(contents.copy(block.contents, start, end - start)):
            slot = call.slot(0)
            length = (
                None
                if slot < 0
                else extents.product(machine, [call.slot(1), call.slot(3)], UNSIGNED)
            )
            return length is not None and texts.is_initialised(machine, slot, length.linear)
    return True


def _check(call: Invocation, kind: int) -> tuple[bool, bool]:
    """Whether the pointer may fail the requirement, and whether it always does."""
    machine = call.machine
    alarms, start, enabled = machine.alarms, machine.path_start, machine.enabled
    machine.alarms, machine.path_start = [], 0
    machine.enabled = BOA | NULLITY | enabled & UVA
    pointer = call.pointer(0)
    least, most = product(call, 1, 3)
    if kind == _STRING:
        text.read_string(call, 0)
    else:
        call.check(0, pointer, least, most, kind == _WRITES)
    raised = machine.alarms
    machine.alarms, machine.path_start, machine.enabled = alarms, start, enabled
    is_unset = kind == _READS and not _is_initialised(call, pointer, most)
    return is_unset or len(raised) > 0, any(alarm.certain for alarm in raised)


def symbolic_block(call: Invocation, block: Block, may_overlap: bool = True) -> Pointer:
    """In place of the first argument, and of the cell at the third that holds it."""
    machine = call.machine
    escape(machine, call.pointer(0))
    call.resource = SYMBOLIC if may_overlap else LENT
    call.is_owed = False
    pointer = allocation.place_block(call, block)
    if may_overlap:
        escape(machine, pointer)
    cell = call.pointer(2)
    if not pointers.is_null(cell) and len(cell.targets) == 1 and cell.offset.stride == 0:
        machine.overwrite(cell.targets[0], cell.offset.low, cell.offset.low + pointer.size)
        access.refine_cell(machine, cell, pointer)
    return pointer


def _unset_contents(call: Invocation) -> Aggregate:
    """What a requirement to read has said of it still holds."""
    targets, program = call.pointer(0).targets, call.machine.program
    if len(targets) == 1 and resource_of(targets[0]) == SYMBOLIC:
        block = call.machine.block(targets[0])
        if block is not None and not lattice.may_be_undefined(block.contents):
            return contents.ANYTHING
    return contents.as_aggregate(lattice.join(contents.ANYTHING, program.fresh_contents))


def _require(call: Invocation, kind: int, may_overlap: bool = True) -> Pointer | None:
    may_fail, always_fails = _check(call, kind)
    if not may_fail:
        return call.pointer(0)
    least, most = product(call, 1, 3)
    wording = (prover.UNREADABLE, prover.UNWRITABLE, prover.NO_STRING)[kind]
    call.machine.alarm(PROVER, always_fails, wording, call.subject(0), -1, (least, most))
    if always_fails:
        return None
    if kind == _STRING:
        return symbolic_block(
            call, text.string_block(buffers.NO_BYTES, text.longest_string(call.machine), 1, 1)
        )
    held = _unset_contents(call) if kind == _WRITES else contents.ANYTHING
    return symbolic_block(call, Block(held, least, most, _ALIGNMENT), may_overlap)


def _fill(call: Invocation) -> Value | None:
    """In a stub, what may be written is."""
    may_fail, always_fails = _check(call, _WRITES)
    least, most = product(call, 1, 3)
    if may_fail:
        call.machine.alarm(
            PROVER, always_fails, prover.UNWRITABLE, call.subject(0), -1, (least, most)
        )
    target = pointers.without_null(call.pointer(0))
    if always_fails or target is None:
        return None
    buffers.forget_bytes(call.machine, target, most)
    return target


def _sized(call: Invocation) -> Value:
    """The user's word replaces a size that contradicts it."""
    machine, pointer = call.machine, call.pointer(0)
    least, most = product(call, 1, 3)
    if access.may_be_elsewhere(pointer):
        described = symbolic_block(call, Block(contents.ANYTHING, least, most, _ALIGNMENT))
        null = pointers.null(pointer.size)
        return pointers.join(described, null) if pointers.may_be_null(pointer) else described
    block = (
        access.writable_block(machine, pointer.targets[0]) if len(pointer.targets) == 1 else None
    )
    if block is not None and not block.many:
        changed = block.copy()
        changed.least = max(least + intervals.signed_min(pointer.offset), 0)
        changed.most = min(max(most + intervals.signed_max(pointer.offset), 0), LARGEST_SIZE)
        if changed.least <= block.most and block.least <= changed.most:
            changed.least = max(changed.least, block.least)
            changed.most = min(changed.most, block.most)
        elif block.zero_high >= changed.least:
            changed.zero_low = changed.zero_high = -1
        if changed.least <= changed.most:
            machine.forget_lengths(pointer.targets[0])
            machine.put(pointer.targets[0], changed)
    return pointer


def _define(kind: str, behaviour: models.Behaviour) -> None:
    models.define(f"__pikos_given.{kind}*", behaviour, 4, standard=False)


_define("reads", lambda call: _require(call, _READS))
_define("writes", lambda call: _require(call, _WRITES))
_define("string", lambda call: _require(call, _STRING))
_define("input", lambda call: _require(call, _READS, False))
_define("fills", _fill)
_define("sized", _sized)
models.define("__pikos_unmet", _unmet, 1, writes_memory=False, fails=True, standard=False)
models.define("__pikos_broken", _broken, 1, PROVER, writes_memory=False, fails=True, standard=False)
models.define("__pikos_assumed", lambda call: None, 0, writes_memory=False, standard=False)
