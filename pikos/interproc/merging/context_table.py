"""Merges the calling contexts of costly functions, for programs whose inlining would explode.

Such a function is analysed on the join of its latest inputs, widened after a while. The result
serves every later call whose input lies within that one. Earlier calls keep their own results, so
no caller is analysed again. All this depends on the order of the calls, so one process makes them
all, along the WTO.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.merging.groups import GroupSolver
from pikos.interproc.summary import Summary
from pikos.interproc.warm_start import WarmStart
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import Block, block_includes, join_blocks, widen_blocks
from pikos_domains.memory.tree import Tree, find, insert, unshared_keys
from pikos_domains.scalar.values import Value

_EXACT_CONTEXTS: Final = 8
_EXACT_STEPS: Final = 100_000  # that a function may take in all, with its callees
_CHEAP_STEPS: Final = 800  # a call that takes fewer costs little more than merging would
_LENIENT_STEPS: Final = 6_000_000
_LENIENCE: Final = 4
_MOST_SHAPES: Final = 8
_COSTLY_STEPS: Final = 800_000  # from then on, all its calls share one input
_LARGE_FOOTPRINT: Final = 48
_JOINS: Final = 2  # before widening
_HINTED_WIDENINGS: Final = 2
_NO_THRESHOLDS: Final[list[int]] = []


@final
class MergedContext:
    """The merged input of the calls whose arguments point to the same blocks, and its result."""

    def __init__(self) -> None:
        self.summary: Summary | None = None
        self.analyses = 0
        # Inputs only grow, so each analysis can go on from the last one.
        self.warm_start: WarmStart | None = None
        self.solver: GroupSolver | None = None
        self.changes: dict[int, int] = {}  # how often each block has grown
        self.covered: list[Block | None] = []  # the latest block seen to lie within each input
        self.last_covered: Tree | None = None
        self.positions: dict[int, int] = {}  # of the names in the summary's lists

    def covers(self, arguments: list[Value], memory: Tree | None) -> bool:
        summary = self.summary
        if summary is None:
            return False
        for index in range(len(arguments)):
            known = summary.arguments[index]
            if known.size != arguments[index].size or not lattice.includes(known, arguments[index]):
                return False
        touched = summary.touched
        if len(touched) < _LARGE_FOOTPRINT:
            return all(self._covers_block(summary, at, memory) for at in range(len(touched)))
        for name in unshared_keys(self.last_covered, memory):
            index = self.positions.get(name, -1)
            if index >= 0 and not self._covers_block(summary, index, memory):
                return False
        self.last_covered = memory
        return True

    def _covers_block(self, summary: Summary, index: int, memory: Tree | None) -> bool:
        now = find(memory, summary.touched[index])
        if now is None or now is self.covered[index]:
            return True
        block = summary.inputs[index]
        if block is None or not (block is now or block_includes(block, now)):
            return False
        self.covered[index] = now
        return True

    def merged_arguments(self, arguments: list[Value], call_thresholds: list[int]) -> list[Value]:
        summary = self.summary
        if summary is None:
            return arguments
        stops = call_thresholds if self.analyses <= _JOINS + _HINTED_WIDENINGS else _NO_THRESHOLDS
        merged: list[Value] = []
        for index in range(len(arguments)):
            known, given = summary.arguments[index], arguments[index]
            if self.analyses <= _JOINS:
                merged.append(lattice.join(known, given))
            else:
                merged.append(lattice.widen(known, given, stops))
        return merged

    def merged_memory(self, memory: Tree | None) -> Tree | None:
        summary = self.summary
        if summary is None:
            return memory
        for index in range(len(summary.touched)):
            name = summary.touched[index]
            block = summary.inputs[index]
            if block is None:
                continue
            now = find(memory, name)
            if now is not None and now is not block and not block_includes(block, now):
                changes = self.changes[name] = self.changes.get(name, 0) + 1
                if changes <= _JOINS:
                    block = join_blocks(block, now)
                else:
                    block = widen_blocks(block, now, changes <= _JOINS + _HINTED_WIDENINGS)
            memory = insert(memory, name, block)
        return memory

    def replace(self, summary: Summary, memory: Tree | None) -> None:
        self.summary = summary
        self.last_covered = memory
        self.positions = {name: index for index, name in enumerate(summary.touched)}
        self.analyses += 1
        self.covered = summary.inputs.copy()


@final
class ContextTable:
    """Of one function, under one naming of its heap blocks."""

    def __init__(self, merges: bool) -> None:
        self.merges = merges
        self.contexts = 0
        self.steps = 0
        self._merged: dict[tuple[tuple[int, ...], ...], MergedContext] = {}

    def note_analysis(self, steps: int, steps_of_all: int) -> None:
        """The rule is lenient while the whole analysis is still short."""
        self.contexts += 1
        self.steps += steps
        allowance = _EXACT_STEPS if self.contexts >= _EXACT_CONTEXTS else _COSTLY_STEPS
        if steps_of_all < _LENIENT_STEPS:
            allowance *= _LENIENCE
        self.merges |= self.steps > max(allowance, _CHEAP_STEPS * self.contexts)

    def context_for(self, arguments: list[Value]) -> MergedContext:
        shape = tuple([lattice.targets_of(argument) for argument in arguments])
        if self.steps > _COSTLY_STEPS or (
            shape not in self._merged and len(self._merged) >= _MOST_SHAPES
        ):
            shape = ()
        merged_context = self._merged.get(shape)
        if merged_context is None:
            merged_context = self._merged[shape] = MergedContext()
        return merged_context
