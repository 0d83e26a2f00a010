"""Which way the blocks of one allocation site point to each other.

A field that only ever points to older blocks, or only to younger ones, has no cycle. `Block.links`
has a bit for each field and direction, kept only where the relations follow what memory holds.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.blocks import Block
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import index_of, kind_of, old_name, recent_name
from pikos_domains.memory.runs import start_of

_FIELDS: Final = 28  # of four bytes. The last stands for all that follow.
ANY_ORDER: Final = (1 << 2 * _FIELDS) - 1
HAS_FREED: Final = 1 << 2 * _FIELDS  # one of them, since there has been a summary of the old ones

TO_OLDER: Final = -1
TO_YOUNGER: Final = 1


def _field(offset: int) -> int:
    return min(offset // 4, _FIELDS - 1)


def _fields_pointing(block: Block, name: int) -> int:
    held, fields = block.contents, 0
    for index in range(len(held.parts)):
        if name in targets_of(held.parts[index]):
            fields |= (2 << _field(held.ends[index] - 1)) - (1 << _field(start_of(held, index)))
    return fields


def of_site(name: int, recent: Block | None, old: Block | None) -> int:
    links = 0 if old is None else old.links | _fields_pointing(old, recent_name(name)) << _FIELDS
    if recent is None:
        return links
    links |= recent.links | _fields_pointing(recent, old_name(name))
    return links | ANY_ORDER if recent_name(name) in targets_of(recent.contents) else links


def direction(links: int, offset: int) -> int:
    """0 if the field may point both ways."""
    return (links >> _FIELDS + _field(offset) & 1) - (links >> _field(offset) & 1)


def breaks_order(name: int, stored: tuple[int, ...]) -> bool:
    """Whether a store of these addresses in the block links blocks whose order is unknown."""
    sibling = name ^ 1
    for target in stored:
        if (
            target != sibling
            and index_of(target) == index_of(name)
            and kind_of(target) == kind_of(name)
        ):
            return True
    return False
