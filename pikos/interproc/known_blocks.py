"""The blocks that two processes have exchanged, so that each travels once and stays one object.

The entries of a round share most of their blocks, though no two have much the same memory.
"""

from __future__ import annotations

from typing import Any, final

from pikos_domains.memory.blocks import Block
from pikos_domains.memory.packing import pack, unpack
from pikos_domains.memory.tree import Tree, find, unshared_keys, update
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.relations.relations import unpack_relations
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_domains.transport import pack_block, unpack_block


@final
class KnownBlocks:
    """One end. Each end must unpack all that the other packs, in the same order."""

    def __init__(self, top: NumericDomain | None) -> None:
        self._top = top
        self._sent: list[Block] = []
        self._received: list[Block] = []
        self._numbers: dict[Block, int] = {}  # a place among those sent, or its complement

    def pack_state(self, state: State, base: Tree | None) -> object:
        names = unshared_keys(base, state.memory)
        blocks = [self._pack(find(state.memory, name)) for name in names]
        relations = None if state.relations is None else state.relations.pack()
        return [pack(value) for value in state.registers], names, blocks, relations

    def unpack_state(self, data: Any, base: Tree | None) -> State:
        registers, names, blocks, relations = data
        for index in range(len(names)):
            base = update(base, names[index], self._unpack(blocks[index]))
        state = State([unpack(value) for value in registers], base, NOTHING_DEMOTED)
        if relations is not None and self._top is not None:
            state.relations = unpack_relations(self._top, relations)
        return state

    def _pack(self, block: Block | None) -> object:
        if block is None:
            return None
        number = self._numbers.get(block)
        if number is not None:
            return number
        self._numbers[block] = len(self._sent)
        self._sent.append(block)
        return pack_block(block)

    def _unpack(self, data: object) -> Block | None:
        if isinstance(data, int):
            return self._received[data] if data >= 0 else self._sent[~data]
        block = unpack_block(data)
        if block is not None:
            self._numbers[block] = ~len(self._received)
            self._received.append(block)
        return block
