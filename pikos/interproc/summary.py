"""The result of a call, as a function of the blocks that it touched."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, final

from pikos.checks.findings import Findings
from pikos.interproc.contributions import moved
from pikos.interproc.plan import Key, Plan
from pikos.interproc.results import Result, Results
from pikos.semantics.coercion import adapt
from pikos.semantics.machine import RETURN, CallSite, Machine
from pikos.semantics.relational.handover import Fact, Handback
from pikos_domains.escape import note_holder
from pikos_domains.lifetimes import follow_demotion
from pikos_domains.memory.blocks import Block, equal_blocks
from pikos_domains.memory.lattice import equal, targets_of
from pikos_domains.memory.names import LIBRARY, STACK, kind_of
from pikos_domains.memory.packing import fingerprint
from pikos_domains.memory.tree import Tree, find, update
from pikos_domains.relations.overwrites import Overwrites
from pikos_domains.scalar.values import Value
from pikos_domains.workspace import Footprint, Workspace

_NO_SAMPLES: Final[frozenset[int]] = frozenset()
_NO_READS: Final[dict[Key, int]] = {}
_NO_VERSIONS: Final[dict[Key, bytes]] = {}


def changeable(footprint: Footprint) -> set[int]:
    """The blocks that a call may change on any input within the one that it was analysed on.

    The library's records are written only when they lack something, as a smaller input may.
    """
    return footprint.written.union([name for name in footprint.touched if kind_of(name) == LIBRARY])


def take_blocks(space: Workspace, names: Iterable[int], result: Tree | None) -> None:
    """Take these blocks from the result of a call that was analysed on a larger input."""
    taken: list[tuple[int, Block]] = []
    for name in names:
        block = find(result, name)
        now = find(space.memory, name)
        # A stack block that the caller does not have belongs to another caller.
        if block is not now and (now is not None or kind_of(name) != STACK):
            space.memory = update(space.memory, name, block)
            if block is not None and (now is None or not equal(now.contents, block.contents)):
                taken.append((name, block))
    for name, block in taken:  # the larger input may have had these holders already
        note_holder(space, name, targets_of(block.contents))


def as_result(machine: Machine, how: int, value: Value, call_site: CallSite) -> Value:
    if how != RETURN:
        return value
    return adapt(machine, value, call_site.result, machine.program.pointer_size)


@final
class Effect:
    """One way in which a call ends. It replaces the blocks `names`, and None removes one."""

    def __init__(
        self,
        how: int,
        value: Value,
        names: list[int],
        blocks: list[Block | None],
        demoted: dict[int, int],
    ) -> None:
        self.how = how
        self.value = value
        self.names = names
        self.blocks = blocks
        self.demoted = demoted
        self.handback: Handback | None = None

    def apply(self, machine: Machine, call_site: CallSite, overwrites: Overwrites) -> Value | None:
        """The result, unless the caller's relations rule this way out."""
        handback = None if machine.relations is None else self.handback
        if handback is not None:
            handback.remember_entries(machine)
        self._change_memory(machine)
        if machine.relations is not None:
            machine.forget_cells(overwrites)
        value = as_result(machine, self.how, self.value, call_site)
        return value if handback is None or handback.apply(machine, call_site, value) else None

    def _change_memory(self, machine: Machine) -> None:
        names = self.names
        memory = machine.memory
        for index in range(len(names)):
            memory = update(memory, names[index], self.blocks[index])
        machine.memory = memory
        if self.demoted:
            follow_demotion(machine, self.demoted)


@final
class Summary:
    def __init__(self, effects: list[Effect], findings: Findings, overwrites: Overwrites) -> None:
        self.effects = effects
        self.findings = findings
        self.overwrites = overwrites
        self.facts: tuple[Fact, ...] = ()
        self.arguments: list[Value] = []
        self.sites: tuple[int, ...] = ()  # that named its heap blocks
        self.touched: list[int] = []
        self.inputs: list[Block | None] = []  # the touched blocks, as the call found them
        self.written: list[int] = []
        self.called = 0
        self.cycle = 0
        self.blocked = 0  # the functions that were active, if it ran into one
        self.steps = 0  # that it takes without the memo
        self.samples = _NO_SAMPLES  # for the meter
        self.merged = 0  # those of the `called` functions that its plan merged
        self.reads = _NO_READS  # how often it has used each result of the table
        self.versions = _NO_VERSIONS  # and their digests
        self.memory: Tree | None = None  # all of its input, if it passes that on to the table
        self.result: Result | None = None  # of an entry of the table
        self.token = object()  # stands for it without keeping it alive
        self._suspect = 0

    def fingerprint(self) -> int:
        """Of its input, roughly."""
        total = self.steps
        for block in self.inputs:
            if block is not None:
                total += (fingerprint(block.contents) & 0xFFFFFFF) + len(block.holders)
                total += block.hints[0] & 0xFFFFFFF if block.hints else 0  # tells passes apart
        return total

    def take_counts(
        self, samples: set[int] | None, reads: dict[Key, int] | None, results: Results
    ) -> None:
        if samples is not None:
            self.samples = frozenset(samples)
        if reads is not None:
            self.reads = reads
            self.versions = {key: results.of(key).digest() for key in reads}

    def holds_under(self, plan: Plan, results: Results) -> bool:
        if self.called & plan.merged != self.merged:
            return False
        return all(results.of(key).digest() == known for key, known in self.versions.items())

    def findings_on(self, memory: Tree | None) -> Findings:
        return moved(self.findings, self.memory, memory)

    def holds_among(self, blocked: int) -> bool:
        """Whether the call would run into these active functions as it did, or into none."""
        return blocked == self.blocked if self.blocked else not self.called & blocked

    def holds_for(self, memory: Tree | None) -> bool:
        """Whether the call would find all that it touches as it did."""
        count = len(self.touched)
        if count and self._differs(memory, self._suspect):  # mostly the same block as last time
            return False
        for index in range(count):
            if self._differs(memory, index):
                self._suspect = index
                return False
        return True

    def record(self, machine: Machine) -> None:
        """The call has happened, whichever way it ends."""
        footprint = machine.footprint
        if self.token not in footprint.callees:
            footprint.callees.add(self.token)
            footprint.touched.update(self.touched)
            footprint.written.update(self.written)
            footprint.overwrites.absorb(self.overwrites)
        block_result = machine.block_result
        block_result.cycle |= self.cycle
        block_result.sites.append(machine.site)
        block_result.callees.append(self.findings_on(machine.memory))

    def apply(self, machine: Machine, call_site: CallSite) -> Value | None:
        self.record(machine)
        effects = self.effects
        if len(effects) == 1 and effects[0].how == RETURN:
            return effects[0].apply(machine, call_site, self.overwrites)
        before = machine.state()
        for effect in effects:
            machine.restore(before)
            value = effect.apply(machine, call_site, self.overwrites)
            if value is not None:
                machine.leave(effect.how, value)
        return None

    def _differs(self, memory: Tree | None, index: int) -> bool:
        before = self.inputs[index]
        now = find(memory, self.touched[index])
        return now is not before and (
            now is None or before is None or not equal_blocks(before, now)
        )
