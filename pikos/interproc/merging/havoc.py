"""Forgets what a call may change, by the facts of `pointsto/mod_ref.py`.

A pointer that is forgotten, or that the callee may keep, escapes. All else stays as it is.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.merging.effects import Effects, EffectsIndex
from pikos.pointsto.uses import EVERYWHERE, Ranges, Use, Uses, shifted, united
from pikos.semantics.library.callbacks import later_callees
from pikos.semantics.library.handles import may_close_escaped
from pikos.semantics.machine import Machine
from pikos_domains.access import may_be_elsewhere, writable_block
from pikos_domains.escape import (
    add_to_list,
    clobber_escaped,
    escape_blocks,
    listed,
    maybe_free_escaped,
)
from pikos_domains.leases import end_unknown_storage
from pikos_domains.lifetimes import end_heap_block
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import (
    EXPOSED,
    FREED,
    SHARED,
    Block,
    equal_blocks,
    forgotten,
)
from pikos_domains.memory.lattice import equal, may_be_undefined, targets_of
from pikos_domains.memory.names import (
    ESCAPED,
    FOREIGN,
    HEAP,
    age_of,
    kind_of,
)
from pikos_domains.memory.tree import insert
from pikos_domains.scalar import intervals
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.resources import DESCRIPTOR, STREAM
from pikos_domains.scalar.values import Interval, Pointer, Value

_VARIABLES_PER_STEP: Final = 2


def within(block: Block, ranges: Ranges) -> list[tuple[int, int]]:
    return [
        (max(start, 0), min(end, block.most))
        for start, end in ranges
        if max(start, 0) < min(end, block.most)
    ]


@final
class Havoc:
    """`add` the effects, then `finish`."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._written: dict[int, Ranges] = {}  # through arguments
        self._added: list[Effects] = []
        self.flags = Uses()
        self.functions = 0  # whose effects count
        self._escaping: list[int] = []
        self._freed: list[int] = []

    def add(self, effects: Effects, arguments: list[Value]) -> None:
        self.flags.add_flags(effects.uses)
        self.functions |= effects.functions
        self._added.append(effects)
        self._use_variables(effects)
        if effects.escaping:
            add_to_list(self.machine, ESCAPED, effects.escaping)
            if self.machine.program.has_threads:
                self.machine.program.after_escape(self.machine, list(effects.escaping))
        for position, use in effects.parameters:
            if position < len(arguments):
                self._use_argument(arguments[position], use)
        self.escape([])

    def written_blocks(self) -> set[int]:
        return set(self._written).union(*[effects.written for effects in self._added])

    def written_in(self, name: int) -> Ranges:
        ranges = self._written.get(name, ())
        for effects in self._added:
            if name in effects.written:
                ranges = united(ranges, effects.variables[name].written)
        block = self.machine.block(name) if ranges else None
        is_lost = block is not None and block.exposure == EXPOSED and self.flags.writes_elsewhere
        return EVERYWHERE if is_lost else ranges

    def _use_variables(self, effects: Effects) -> None:
        """Calls follow one another, so most variables are as the last one left them."""
        machine, variables = self.machine, effects.variables
        work = machine.work + len(variables) // _VARIABLES_PER_STEP
        machine.footprint.touched.update(variables)
        machine.footprint.written.update(effects.written)
        for name in effects.unsettled(machine.memory):
            self._let_escape(name, variables[name], 0, 0)
        self.escape([])
        names = effects.unsettled(machine.memory)
        for name in names:
            self._forget(name, variables[name].written)
        effects.settle(machine.memory, names)
        if machine.program.has_relations:
            machine.footprint.overwrites.absorb(effects.overwrites)
            machine.forget_cells(effects.overwrites)
        machine.work = work  # the same whichever were settled

    def add_escaped_functions(self, index: EffectsIndex) -> None:
        """Any of them may run, and may let more of them escape."""
        machine = self.machine
        names: tuple[int, ...] = ()
        while True:
            before, names = names, later_callees(machine) or listed(machine, ESCAPED)
            if names == before:
                return
            self.add(index.of_escaped(names), [])

    def escape(self, values: list[Value]) -> None:
        for value in values:
            self._escaping += targets_of(value)
        if self._escaping:
            escape_blocks(self.machine, tuple(sorted(set(self._escaping))), EXPOSED)
            self._escaping = []

    def _use_argument(self, value: Value, use: Use) -> None:
        if isinstance(value, Pointer):
            low, high = intervals.signed_min(value.offset), intervals.signed_max(value.offset)
            for name in value.targets:
                self._use(name, use, low, high)
        elif not isinstance(value, Interval):
            self._escaping += targets_of(value)
        if not isinstance(value, Pointer) or may_be_elsewhere(value):
            self.flags.writes_elsewhere |= len(use.written) > 0
            self.flags.frees_elsewhere |= use.is_freed

    def _use(self, name: int, use: Use, low: int, high: int) -> None:
        self._let_escape(name, use, low, high)
        if writable_block(self.machine, name) is None:
            return
        if use.is_freed and kind_of(name) == HEAP:
            self._freed.append(name)
        if use.written:
            written = shifted(use.written, low, high)
            self._written[name] = united(self._written.get(name, ()), written)

    def _let_escape(self, name: int, use: Use, low: int, high: int) -> None:
        block = self.machine.block(name)
        if use.is_captured:
            self._escaping.append(name)
        elif block is not None and (use.written or use.leaked) and targets_of(block.contents):
            for start, end in within(block, shifted(united(use.written, use.leaked), low, high)):
                self._escaping += targets_of(contents.copy(block.contents, start, end - start))

    def finish(self) -> None:
        machine = self.machine
        for name in sorted(self._written):
            machine.footprint.written.add(name)
            for start, end in self._written[name]:
                machine.overwrite(name, max(start, 0), end)
            self._forget(name, self._written[name])
        if self.flags.writes_elsewhere or self._may_write_alias():
            clobber_escaped(machine, False)
        if self.flags.frees_elsewhere and machine.program.frees:
            maybe_free_escaped(machine)
        for verb, storage_type in sorted(self.flags.storage):
            if verb == "invalidates":
                end_unknown_storage(machine, storage_type)
        if self.flags.closes_streams:
            may_close_escaped(machine, STREAM)
        is_shared = self.flags.closes_streams and machine.program.streams_share_descriptors
        if self.flags.closes_descriptors or is_shared:
            may_close_escaped(machine, DESCRIPTOR)
        for name in sorted(set(self._freed)):
            block = machine.block(name)
            if block is not None and block.freed != FREED:
                end_heap_block(machine, name, False)

    def _may_write_alias(self) -> bool:
        machine = self.machine
        if not machine.program.has_symbolic_blocks:
            return False
        blocks = [machine.block(name) for name in sorted(self.written_blocks())]
        return any(block is not None and block.exposure >= EXPOSED for block in blocks)

    def _forget(self, name: int, ranges: Ranges) -> None:
        """Other threads learn of the writes from the analysis of the callee."""
        machine = self.machine
        block = machine.block(name)
        if block is None:
            return
        changed = block
        for start, end in within(block, ranges):
            changed = _without(changed, start, end)
        if age_of(name) != FOREIGN and not equal_blocks(changed, block):
            machine.memory = insert(machine.memory, name, changed)
        machine.work += len(block.contents.parts)


def _without(block: Block, start: int, end: int) -> Block:
    """After writes of any value that may miss, and so initialise nothing."""
    if block.exposure == SHARED and not targets_of(block.contents):
        return block
    if start == 0 and end == block.most:
        is_any = block.zero_low < 0 and equal(block.contents, contents.ANYTHING)
        return block if is_any else forgotten(block)
    piece = contents.copy(block.contents, start, end - start)
    changed = block.copy()
    if may_be_undefined(piece):
        changed.contents = contents.write(block.contents, start, contents.only_masks(piece))
    else:
        changed.contents = contents.fill(block.contents, start, end - start, ANY_BYTE)
    if start <= block.zero_high and block.zero_low < end:
        changed.zero_low = changed.zero_high = -1
    return changed
