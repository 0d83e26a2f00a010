"""What the registers and the memory of a state say of each numeric variable."""

from __future__ import annotations

from typing import final

from pikos_domains.memory.blocks import CONTESTED, FREED, LARGEST_SIZE, SHARED, Block
from pikos_domains.memory.contents import read
from pikos_domains.memory.names import RECENT, age_of
from pikos_domains.memory.tree import Tree, find
from pikos_domains.numeric.linear import Range, variable
from pikos_domains.relations import ghosts, ranges, variables
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import CELL, LENGTH
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Value


def has_cell(block: Block | None, offset: int, size: int) -> bool:
    """Whether these bytes are one value, which only the program's own writes change."""
    return (
        block is not None
        and not block.many
        and block.exposure != SHARED
        and not block.sharing & CONTESTED
        and block.freed != FREED
        and 0 <= offset < variables.OFFSET_LIMIT
        and 0 < size <= variables.WIDEST_CELL
        and offset + size <= block.most
    )


@final
class Ground:
    """It reads only blocks that have a variable, which the running call has touched already."""

    def __init__(self, registers: list[Value], slots: tuple[int, ...], memory: Tree | None) -> None:
        self.registers = registers
        self.slots = slots
        self.memory = memory

    def block(self, name: int) -> Block | None:
        return find(self.memory, variables.block_of(name))

    def can_have(self, name: int) -> bool:
        if not variables.is_in_memory(name):
            return True
        block = self.block(name)
        if variables.kind_of(name) == CELL:
            if variables.stride_of(name) and variables.view_of(name) == variables.AGE:
                return block is not None
            return has_cell(block, variables.offset_of(name), variables.size_of(name))
        return block is not None and not block.many and age_of(variables.block_of(name)) == RECENT

    def value(self, name: int) -> Value | None:
        if variables.is_ghost(name):
            return None
        if variables.kind_of(name) != CELL:
            plain = variables.without_view(name)
            return self.registers[self.slots.index(plain)] if plain in self.slots else None
        block = self.block(name)
        offset, size = variables.offset_of(name), variables.size_of(name)
        if block is None or not has_cell(block, offset, size):
            return None
        value = read(block.contents, offset, size)
        return None if isinstance(value, Interval) and value.bits != 8 * size else value

    def may_be_arbitrary(self, name: int) -> bool:
        """Whether it has no meaning on some runs, where its value therefore does not bound it."""
        if variables.kind_of(name) == LENGTH:
            return True
        value = self.value(name)
        return value is not None and ranges.may_be_absent(value)

    def number(self, name: int) -> Interval | None:
        value = self.value(name)
        return None if value is None else ranges.number_in(value, variables.view_of(name))

    def range(self, name: int) -> Range | None:
        if variables.is_ghost(name):
            is_whole = variables.kind_of(name) == CELL and variables.stride_of(name) != 0
            is_whole &= variables.view_of(name) != variables.AGE
            held = self.block(name) if is_whole and self.can_have(name) else None
            return None if held is None else ghosts.range_of(held, name)
        if variables.kind_of(name) != LENGTH:
            number = self.number(name)
            return None if number is None else ranges.range_of(number, variables.view_of(name))
        block = self.block(name)
        unit = variables.unit_of(name)
        if block is None or not self.can_have(name):
            return None
        if unit == 1:
            return Range(block.least, None if block.most == LARGEST_SIZE else block.most)
        is_whole = block.least == block.most and block.least % unit == 0
        return Range(block.least // unit, block.least // unit) if is_whole else None

    def introduce(self, relations: Relations, name: int) -> Relations | None:
        """Give a value to a variable that is not known. None if nothing bounds it."""
        values = self.range(name)
        if values is None:
            return None
        twin = variables.twin_of(name)
        if twin in relations.known and self.has_one_view(relations, twin):
            return relations.assigning(name, variable(twin))
        numeric = relations.numeric.confine(name, values) or relations.numeric
        first = variables.without_view(name) + variables.FIRST_ZERO
        is_terminated = variables.view_of(name) == variables.LAST_ZERO and (values.low or 0) >= 0
        if is_terminated and first in relations.known:
            numeric = numeric.assume(variable(first).minus(variable(name))) or numeric
        return relations.adding(name, numeric)

    def has_one_view(self, relations: Relations, name: int) -> bool:
        number = self.number(name)
        if number is None:
            return False
        part = ranges.restricted(
            number, variables.view_of(name), relations.numeric.range_of(variable(name))
        )
        return part is not None and intervals.is_non_negative(part)

    def confine(self, relations: Relations) -> Relations:
        """Bound each known variable by its value."""
        numeric = relations.numeric
        for name in sorted(relations.known):
            least = self.range(name) if variables.is_count(name) else None
            if least is not None:
                numeric = numeric.confine(name, least) or numeric
            value = None if variables.kind_of(name) == LENGTH else self.value(name)
            if value is not None and not ranges.may_be_absent(value):
                view = variables.view_of(name)
                number = ranges.number_in(value, view)
                if number is not None:
                    numeric = numeric.confine(name, ranges.range_of(number, view)) or numeric
        return relations.holding(numeric)
