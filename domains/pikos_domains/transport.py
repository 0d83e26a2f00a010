"""States as flat data for `marshal`, each sent as its difference from a memory both sides have."""

from __future__ import annotations

from typing import Any, Final

from pikos_domains.memory.blocks import Block
from pikos_domains.memory.packing import pack, unpack
from pikos_domains.memory.tree import Tree, differing_keys, find, update
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.relations.relations import unpack_relations
from pikos_domains.scalar.values import Aggregate
from pikos_domains.state import NOTHING_DEMOTED, State

WITHOUT_REFERENCES: Final = 2  # later versions of `marshal` depend on what is shared


def pack_block(block: Block | None) -> object:
    if block is None:
        return None
    return (
        pack(block.contents),
        block.least,
        block.most,
        block.alignment,
        block.many,
        block.freed,
        block.exposure,
        block.holders,
        block.zero_low,
        block.zero_high,
        block.hints,
        block.sure_exposure,
        block.sharing,
        block.links,
        block.is_owned,
    )


def unpack_block(data: Any) -> Block | None:
    if data is None:
        return None
    contents = unpack(data[0])
    assert isinstance(contents, Aggregate)
    block = Block(contents, data[1], data[2], data[3])
    block.many = data[4]
    block.freed = data[5]
    block.exposure = data[6]
    block.holders = data[7]
    block.zero_low = data[8]
    block.zero_high = data[9]
    block.hints = data[10]
    block.sure_exposure = data[11]
    block.sharing = data[12]
    block.links = data[13]
    block.is_owned = data[14]
    return block


def pack_state(state: State, base: Tree | None) -> object:
    """Equal states give equal data."""
    names = sorted(differing_keys(base, state.memory))
    data = (
        [pack(value) for value in state.registers],
        names,
        [pack_block(find(state.memory, name)) for name in names],
        sorted(state.demoted.items()),
    )
    return data if state.relations is None else (*data, state.relations.pack())


def unpack_state(data: Any, base: Tree | None, top: NumericDomain | None = None) -> State:
    registers, names, blocks, demoted = data[:4]
    relations = None if top is None or len(data) == 4 else unpack_relations(top, data[4])
    memory = base
    for index in range(len(names)):
        memory = update(memory, names[index], unpack_block(blocks[index]))
    values = [unpack(value) for value in registers]
    return State(values, memory, dict(demoted) or NOTHING_DEMOTED, relations)
