"""Forgets what a call may change, by the facts of `pointsto/mod_ref.py`.

A pointer that is forgotten, or that the callee may keep, escapes. All else stays as it is.
"""

from __future__ import annotations

from typing import final

from pikos.interproc.merging.effects import Effects, EffectsIndex
from pikos.pointsto.uses import EVERYWHERE, Ranges, Use, Uses, shifted, united
from pikos.semantics.library.callbacks import later_callees
from pikos.semantics.machine import Machine
from pikos_domains.access import may_be_elsewhere, writable_block
from pikos_domains.escape import (
    add_to_list,
    clobber_escaped,
    escape_blocks,
    listed,
    maybe_free_escaped,
)
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import EXPOSED, LIVE, MAYBE_FREED, SHARED, Block, forgotten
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
from pikos_domains.scalar.values import Interval, Pointer, Value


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
        self.written: dict[int, Ranges] = {}
        self.flags = Uses()
        self.functions = 0  # whose effects count
        self._escaping: list[int] = []
        self._freed: list[int] = []

    def add(self, effects: Effects, arguments: list[Value]) -> None:
        self.flags.add_flags(effects.uses)
        self.functions |= effects.functions
        for name, use in effects.variables:
            self._use(name, use, 0, 0)
        if effects.escaping:
            add_to_list(self.machine, ESCAPED, effects.escaping)
            if self.machine.program.has_threads:
                self.machine.program.after_escape(self.machine, list(effects.escaping))
        for position, use in effects.parameters:
            if position < len(arguments):
                self._use_argument(arguments[position], use)
        self.escape([])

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
        block = self.machine.block(name)
        if use.is_captured:
            self._escaping.append(name)
        if block is None:
            return
        if use.is_freed and kind_of(name) == HEAP:
            self._freed.append(name)
        if use.written:
            written = shifted(use.written, low, high)
            self.written[name] = united(self.written.get(name, ()), written)
        if (use.written or use.leaked) and not use.is_captured and targets_of(block.contents):
            for start, end in within(block, shifted(united(use.written, use.leaked), low, high)):
                self._escaping += targets_of(contents.copy(block.contents, start, end - start))

    def finish(self) -> None:
        machine = self.machine
        for name in sorted(self.written):
            self._forget(name)
        if self.flags.writes_elsewhere:
            clobber_escaped(machine, False)
        if self.flags.frees_elsewhere and machine.program.frees:
            maybe_free_escaped(machine)
        for name in self._freed:
            block = machine.block(name)
            if block is not None:
                changed = block.copy()
                changed.freed = MAYBE_FREED if block.freed == LIVE else block.freed
                machine.adjust(name, changed)

    def _forget(self, name: int) -> None:
        """Other threads learn of the writes from the analysis of the callee."""
        machine = self.machine
        block = writable_block(machine, name)
        if block is None:
            return
        machine.footprint.written.add(name)
        changed = block
        for start, end in within(block, self.written[name]):
            machine.overwrite(name, start, end)
            changed = _without(changed, start, end)
        if changed is not block and age_of(name) != FOREIGN:
            machine.memory = insert(machine.memory, name, changed)
        machine.work += len(block.contents.parts)  # the same whether or not it changes
        if block.exposure == EXPOSED and self.flags.writes_elsewhere:
            self.written[name] = EVERYWHERE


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
