"""Gives variables to the sizes and cells that a join is about to turn into ranges.

A capacity and a size that are constant on each side would otherwise lose their relation.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import LIBRARY, kind_of
from pikos_domains.memory.runs import equal, read, start_of
from pikos_domains.memory.tree import differing_keys, find
from pikos_domains.relations import variables
from pikos_domains.relations.variables import OFFSET, OFFSET_LIMIT, SIGNED
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.state import State

_MOST_CELLS: Final = 6
_MOST_RUNS: Final = 16  # a block with more is a table rather than a record


def with_moving_variables(left: State, right: State) -> tuple[State, State]:
    if left.relations is None or right.relations is None:
        return left, right
    lengths: list[int] = []
    cells: list[int] = []
    for name in sorted(differing_keys(left.memory, right.memory)):
        one, other = find(left.memory, name), find(right.memory, name)
        if one is not None and other is not None and kind_of(name) != LIBRARY:
            if one.least != other.least or one.most != other.most:
                lengths.append(variables.length(name, 1))
            cells += _moving_cells(name, one, other)
    names = lengths + cells[:_MOST_CELLS]
    return _knowing(left, names), _knowing(right, names)


def _moving_cells(name: int, one: Block, other: Block) -> list[int]:
    """Those that differ in a record, if one of them is a constant on each side."""
    first, second = one.contents, other.contents
    if max(len(first.parts), len(second.parts)) > _MOST_RUNS or one.least != other.most:
        return []
    found: list[int] = []
    has_constant = False
    for index, part in enumerate(first.parts):
        starts = range(start_of(first, index), min(first.ends[index], one.most), part.size)
        for start in starts if len(starts) <= _MOST_CELLS and starts.stop < OFFSET_LIMIT else ():
            twin = read(second, start, part.size)
            mine, theirs = _number(part), _number(twin)
            if mine and theirs and type(part) is type(twin) and not equal(part, twin):
                view = OFFSET if isinstance(part, Pointer) else SIGNED
                found.append(variables.cell(name, start, part.size) + view)
                has_constant |= mine.stride == 0 and theirs.stride == 0
    return found if has_constant else []


def _number(value: Value) -> Interval | None:
    if value.undefined or value.size not in (4, 8):
        return None
    if isinstance(value, Pointer):
        return value.offset if value.number is None else None
    return value if isinstance(value, Interval) else None


def _knowing(state: State, names: list[int]) -> State:
    relations, ground = state.relations, state.ground()
    assert relations is not None
    for name in names:
        is_new = name not in relations.known and variables.twin_of(name) not in relations.known
        if is_new and ground.can_have(name):
            relations = ground.introduce(relations, name) or relations
    return State(state.registers, state.memory, state.demoted, ground.confine(relations))
