"""Lets a loop resume from its last invariant, so that deep nests do not cost exponentially.

Only what the loop changed is carried over, and joined with the new entry. That is sound whatever
was carried. It needs the rounds of one activation to run in one process.
"""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.schedule import Schedule
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import join_blocks
from pikos_domains.memory.tree import differing_keys, find, insert
from pikos_domains.state import State, join_demoted, join_relations

_MOST_RESTARTS: Final = 4  # for each loop
_DEEPEST_RESTART: Final = 8
_NOBODY: Final = -1


@final
class WarmStart:
    def __init__(self, schedule: Schedule) -> None:
        self.wto = schedule.wto
        self.entries: dict[int, State] = {}
        self.invariants: dict[int, State] = {}
        self.restarts: dict[int, int] = {}
        self.most_restarts = _MOST_RESTARTS
        self.descending = _NOBODY

    def resume(self, head: int, entry: State, first: State) -> State:
        """`first`, which includes `entry`, with the changes of the loop's last stay."""
        self.descending = _NOBODY
        before = self.entries.get(head)
        after = self.invariants.get(head)
        self.entries[head] = entry
        if before is None or after is None:
            return first
        registers = first.registers.copy()
        for slot in range(len(registers)):
            if not lattice.equal(before.registers[slot], after.registers[slot]):
                registers[slot] = lattice.join(registers[slot], after.registers[slot])
        memory = first.memory
        for name in differing_keys(before.memory, after.memory):
            block = find(after.memory, name)
            if block is not None:
                now = find(memory, name)
                memory = insert(memory, name, block if now is None else join_blocks(block, now))
        relations = join_relations(first, after)
        return State(registers, memory, join_demoted(first.demoted, after.demoted), relations)

    def note_descent(self, head: int) -> None:
        self.descending = head

    def note_round(self, head: int, pre: State) -> None:
        """A narrowed loop's inner loops start afresh, or they would bring back what it removed."""
        self.invariants[head] = pre
        may_restart = self.restarts.get(head, 0) < self.most_restarts
        if self.descending == head and may_restart and self._is_shallow(head):
            self.restarts[head] = self.restarts.get(head, 0) + 1
            wto = self.wto
            for position in range(wto.position[head] + 1, wto.end[head]):
                self.invariants.pop(wto.order[position], None)
        self.descending = _NOBODY

    def _is_shallow(self, head: int) -> bool:
        """A fresh start costs the square of the depth of the loops inside."""
        wto = self.wto
        inside = wto.order[wto.position[head] : wto.end[head]]
        return max([wto.depth[node] for node in inside]) - wto.depth[head] <= _DEEPEST_RESTART
