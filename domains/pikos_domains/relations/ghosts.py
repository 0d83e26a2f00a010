"""What the contents of a block say of the variables that describe it as a whole."""

from __future__ import annotations

from typing import Final

from pikos_domains.memory import contents
from pikos_domains.memory.blocks import Block
from pikos_domains.numeric.linear import Range
from pikos_domains.relations import variables
from pikos_domains.relations.variables import FILLED, FIRST_ZERO, LAST_ZERO
from pikos_domains.scalar import scalars
from pikos_domains.scalar.values import Pointer, Value

MOST_ELEMENTS: Final = 64  # to look at one by one


def first_zero(block: Block) -> Range:
    possible = contents.first_possible_zero(block.contents, 0, block.least, 1)
    ends = [contents.first_certain_zero(block.contents, 0, block.least, 1), block.zero_high]
    high = min([block.most, *[end for end in ends if end >= 0]])
    return Range(min(block.least if possible < 0 else possible, high), high)


def last_zero(block: Block) -> Range:
    low = max(block.zero_low, contents.first_certain_zero(block.contents, 0, block.least, 1))
    if block.least and scalars.is_zero(contents.read(block.contents, block.least - 1, 1)):
        low = block.least - 1
    return Range(low, max(block.most - 1, low))


def belongs(value: Value, view: int) -> bool:
    """Whether an element with this value extends a segment."""
    if value.undefined:
        return False
    return view == FILLED or (isinstance(value, Pointer) and value.number is None)


def range_of(block: Block, name: int) -> Range:
    view = variables.view_of(name)
    if view == FIRST_ZERO:
        return first_zero(block)
    if view == LAST_ZERO:
        return last_zero(block)
    at, stride, size = variables.offset_of(name), variables.stride_of(name), variables.size_of(name)
    if view == FILLED and stride == size:
        unset = contents.first_undefined(block.contents, at, block.least)
        return Range(max((block.least if unset < 0 else unset) - at, 0) // stride, None)
    count = 0
    while count < MOST_ELEMENTS and at + size <= block.least:
        if not belongs(contents.read(block.contents, at, size), view):
            break
        count, at = count + 1, at + stride
    return Range(count, None)
