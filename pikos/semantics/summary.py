"""The result of a call, as a function of the blocks that it touched."""

from __future__ import annotations

from typing import final

from pikos.checks.findings import Findings
from pikos.semantics.machine import Machine
from pikos_domains.blocks import Block, equal_blocks
from pikos_domains.tree import Tree, find, update
from pikos_domains.values import Value


@final
class Effect:
    """One way in which a call ends. It replaces the blocks `names`, and None removes one."""

    def __init__(
        self,
        how: int,
        value: Value,
        names: list[int],
        blocks: list[Block | None],
        aged: dict[int, int],
    ) -> None:
        self.how = how
        self.value = value
        self.names = names
        self.blocks = blocks
        self.aged = aged

    def apply(self, machine: Machine) -> None:
        memory = machine.memory
        names = self.names
        for index in range(len(names)):
            memory = update(memory, names[index], self.blocks[index])
        machine.memory = memory
        if self.aged:
            machine.follow_ageing(self.aged)


@final
class Summary:
    def __init__(self, effects: list[Effect], findings: Findings) -> None:
        self.effects = effects
        self.findings = findings
        self.arguments: list[Value] = []
        self.sites: tuple[int, ...] = ()  # that named its heap blocks
        self.touched: list[int] = []
        self.inputs: list[Block | None] = []  # the touched blocks, as the call found them
        self.written: list[int] = []
        self.called = 0
        self.cycle = 0
        self._suspect = 0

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

    def _differs(self, memory: Tree | None, index: int) -> bool:
        before = self.inputs[index]
        now = find(memory, self.touched[index])
        return now is not before and (
            now is None or before is None or not equal_blocks(before, now)
        )
