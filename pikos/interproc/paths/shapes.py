"""Chooses which states to join when there are too many (Das, Lerner and Seigle, PLDI 2002).

States that agree on what is null, initialised and allocated are joined first. A flag that decides
those then keeps its value on each side.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.discovery import with_moving_variables
from pikos_domains.memory import lattice
from pikos_domains.memory.links import HAS_FREED
from pikos_domains.memory.names import LIBRARY, kind_of
from pikos_domains.memory.tree import differing_keys, find
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.state import State, join_states, state_includes

_LARGEST_RECORD: Final = 64  # in bytes; an array that is being filled keeps its shape


def _sign(value: Interval) -> int:
    if value.low == 0 and value.high == 0:
        return 0
    return -1 if intervals.signed_max(value) < 0 else 1


def _values_agree(left: Value, right: Value) -> bool:
    if left.undefined != right.undefined:
        return False
    if isinstance(left, Pointer) and isinstance(right, Pointer):
        return left.targets == right.targets and (left.number is None) == (right.number is None)
    if isinstance(left, Interval) and isinstance(right, Interval):
        return _sign(left) == _sign(right)
    return True


def have_one_shape(left: State, right: State, counters: list[int]) -> bool:
    """`counters` are the slots to leave out."""
    for slot in range(len(left.registers)):
        first, second = left.registers[slot], right.registers[slot]
        if first is not second and slot not in counters and not _values_agree(first, second):
            return False
    for name in differing_keys(left.memory, right.memory):
        if kind_of(name) == LIBRARY:
            continue
        one, other = find(left.memory, name), find(right.memory, name)
        if one is None or other is None or one.freed != other.freed:
            return False
        if (one.links ^ other.links) & HAS_FREED:
            return False
        if lattice.targets_of(one.contents) != lattice.targets_of(other.contents):
            return False
        is_record = max(one.most, other.most) <= _LARGEST_RECORD
        if is_record and _unset_runs(one.contents.parts) != _unset_runs(other.contents.parts):
            return False
    return True


def _unset_runs(parts: list[Value]) -> int:
    return sum([1 for part in parts if part.undefined])


def merged(left: State, right: State) -> State:
    return join_states(*with_moving_variables(left, right))


def distinct(states: list[State]) -> list[State]:
    kept: list[State] = []
    for state in states:
        if not any(state_includes(other, state) for other in kept):
            kept = [other for other in kept if not state_includes(state, other)]
            kept.append(state)
    return kept


def limited(states: list[State], width: int, shapes: int) -> list[State]:
    """At most `width` states, or else one for each of at most `shapes` shapes."""
    if len(states) == 1:
        return states
    if len(states) <= width:
        return distinct(states)
    firsts: list[State] = []
    joined: list[State] = []
    for state in states:
        index = shape_of(state, firsts, [], shapes)
        if index == len(joined):
            joined.append(state)
        else:
            joined[index] = merged(joined[index], state)
    return joined


def shape_of(state: State, firsts: list[State], counters: list[int], most: int) -> int:
    """Its place among the first state of each shape, to which it may be added.

    The last place takes all that fit no other.
    """
    for index in range(len(firsts)):
        if index == most - 1 or have_one_shape(firsts[index], state, counters):
            return index
    firsts.append(state)
    return len(firsts) - 1
