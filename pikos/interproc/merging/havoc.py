"""Forgets what a call may change, by the facts of `pointsto/mod_ref.py`.

A pointer that is forgotten, or that the callee may keep, escapes. All else stays as it is.
"""

from __future__ import annotations

from typing import final

from pikos.pointsto.mod_ref import ModRef
from pikos.pointsto.uses import EVERYWHERE, Ranges, Use, Uses, shifted, united
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.library.callbacks import later_callees
from pikos.semantics.library.effects import library_of
from pikos.semantics.machine import Machine
from pikos.semantics.program import Program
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
from pikos_domains.memory.names import ESCAPED, FOREIGN, FUNCTION, HEAP, age_of, kind_of
from pikos_domains.memory.tree import insert
from pikos_domains.scalar import intervals
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_frontend.ir import Function


@final
class Effects:
    """`Uses`, with the names of blocks in place of symbols."""

    def __init__(self, program: Program, uses: Uses, functions: int) -> None:
        self.uses = uses
        self.functions = functions  # whose effects they are, as a mask
        self.variables: list[tuple[int, Use]] = []
        self.parameters: list[tuple[int, Use]] = []
        for root, use in uses.roots.items():
            if root < 0:
                self.parameters.append((~root, use))
            else:
                self.variables.append((program.name_of(program.module.symbols[root]), use))
        self.variables.sort(key=lambda each: each[0])
        captured = [name for name, use in self.variables if use.is_captured]
        self.escaping = tuple([name for name in captured if kind_of(name) == FUNCTION])
        self.parameters.sort(key=lambda each: each[0])

    def written_arguments(self, arguments: list[Value]) -> list[Value]:
        return [arguments[at] for at, use in self.parameters if use.written and at < len(arguments)]

    def written_blocks(self, arguments: list[Value]) -> list[int]:
        """Those that it names, or is given."""
        names = {name for name, use in self.variables if use.written}
        for argument in self.written_arguments(arguments):
            names.update(targets_of(argument))
        return sorted(names)


@final
class EffectsIndex:
    def __init__(self, graph: CallGraph) -> None:
        self.graph = graph
        self.program = graph.program
        self._by_names: dict[tuple[int, ...], Effects] = {}
        self._mod_ref: ModRef | None = None
        self._known: dict[tuple[bool, tuple[int, ...]], Effects] = {}

    def of(self, functions: list[Function], is_given_escaped: bool = False) -> Effects:
        key = is_given_escaped, tuple([function.index for function in functions])
        effects = self._known.get(key)
        if effects is None:
            module = self.program.module
            if self._mod_ref is None:
                self._mod_ref = ModRef(module, library_of(module, self.program.options.libc))
            uses = self._mod_ref.of_any(functions, is_given_escaped)
            numbers = self.graph.numbers
            mask = sum({1 << numbers[index] for index in key[1] if index in numbers})
            effects = self._known[key] = Effects(self.program, uses, mask)
        return effects

    def of_escaped(self, names: tuple[int, ...]) -> Effects:
        effects = self._by_names.get(names)
        if effects is None:
            functions = [self.program.function_named(at) for at in names if kind_of(at) == FUNCTION]
            effects = self._by_names[names] = self.of(functions, True)
        return effects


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
            if kind_of(name) != FUNCTION:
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
