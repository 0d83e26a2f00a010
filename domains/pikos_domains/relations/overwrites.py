"""The bytes whose value a call may change, which ends the relations of the cells among them."""

from __future__ import annotations

from typing import Any, Final, final

from pikos_domains.relations import variables

WHOLE: Final = variables.WHOLE


@final
class Overwrites:
    def __init__(self) -> None:
        self.parts: dict[int, tuple[int, int]] = {}  # by block: the start and the end
        self.exposed = False  # and all blocks that have escaped

    def add(self, block: int, start: int, end: int) -> None:
        before = self.parts.get(block)
        if before is None:
            self.parts[block] = (start, end)
        elif start < before[0] or end > before[1]:
            self.parts[block] = (min(start, before[0]), max(end, before[1]))

    def absorb(self, other: Overwrites) -> None:
        self.exposed |= other.exposed
        for block, part in other.parts.items():
            self.add(block, part[0], part[1])

    def hits(self, cell: int) -> bool:
        block = variables.block_of(cell)
        part = self.parts.get(block)
        return part is not None and variables.overlaps(cell, block, part[0], part[1])

    def pack(self) -> object:
        return self.parts, self.exposed


def unpack_overwrites(data: Any) -> Overwrites:
    overwrites = Overwrites()
    overwrites.parts, overwrites.exposed = data
    return overwrites
