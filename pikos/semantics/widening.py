"""How the state at a loop head changes: a guess on entry, joins and widenings, then narrowings."""

from __future__ import annotations

from typing import Final

from pikos.semantics.code import Node
from pikos_domains.memory.tree import JOIN, WIDEN, WIDEN_TO_HINTS
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import UNBOUNDED, Interval, Pointer, Value
from pikos_domains.state import State, narrow_states, widen_states

# A limit may move with the register that it bounds, so thresholds alone would never run out.
_WIDENINGS_WITH_THRESHOLDS: Final = 6
_NO_THRESHOLDS: Final[list[int]] = []


def anticipate(head: Node, entry: State) -> State:
    """Gives the counters their whole range at once.

    A first round on their start values would be repeated at every level of a nest of loops and
    calls, which doubles the cost for each.
    """
    registers = entry.registers
    for counter in head.counters:
        position = _position(registers[counter.slot]) if counter.is_tested else None
        if position is not None:
            stops = _thresholds(head, counter.slot, entry.registers)
            if registers is entry.registers and _stop(position, counter.step, stops) is not None:
                registers = registers.copy()
    if registers is entry.registers:
        return entry
    for counter in head.counters:
        value = registers[counter.slot]
        position = _position(value)
        if position is not None:
            stops = _thresholds(head, counter.slot, entry.registers)
            swept = _swept(position, counter.step, stops, counter.is_tested)
            registers[counter.slot] = (
                pointers.with_offset(value, swept) if isinstance(value, Pointer) else swept
            )
    return State(registers, entry.memory, entry.demoted)


def rounds_left(head: Node, state: State) -> int:
    """As far as its counters tell, else 0."""
    counts: list[int] = []
    for counter in head.counters:
        position = _position(state.registers[counter.slot]) if counter.is_tested else None
        if position is not None:
            stop = _stop(position, counter.step, _thresholds(head, counter.slot, state.registers))
            counts.append(
                0
                if stop is None or abs(stop) >= UNBOUNDED
                else (stop - position.low) // counter.step
            )
    return min(counts, default=0)


def _position(value: Value) -> Interval | None:
    if value.undefined:
        return None
    if isinstance(value, Pointer):
        return value.offset if value.targets and not intervals.crosses_pole(value.offset) else None
    return value if isinstance(value, Interval) and not intervals.crosses_pole(value) else None


def _stop(start: Interval, step: int, thresholds: list[int]) -> int | None:
    """The nearest threshold that is at least a step away."""
    if step > 0:
        for threshold in thresholds:
            if start.high + step <= threshold <= intervals.largest_signed(start.bits):
                return threshold
        return None
    for threshold in reversed(thresholds):
        if intervals.smallest_signed(start.bits) <= threshold <= start.low + step:
            return threshold
    return None


def _swept(start: Interval, step: int, thresholds: list[int], is_tested: bool) -> Interval:
    stop = _stop(start, step, thresholds)
    if stop is None:
        if is_tested:
            return start
        stepped = intervals.between(start.bits, start.low + step, start.high + step, start.stride)
        return intervals.widen(start, stepped, thresholds)
    stride = gcd(start.stride, abs(step))
    if step > 0:
        return intervals.between(start.bits, start.low, stop, stride)
    return intervals.between(start.bits, stop + (start.high - stop) % stride, start.high, stride)


def widen(head: Node, old: State, new: State, count: int, joins_first: bool) -> State:
    """With `joins_first`, the first call joins all but the loop's counters."""
    thresholds: list[list[int] | None] = [None] * len(old.registers)
    if count == 0 and joins_first:
        for counter in head.counters:
            thresholds[counter.slot] = _thresholds(head, counter.slot, old.registers)
        return widen_states(old, new, thresholds, JOIN)
    if count >= _WIDENINGS_WITH_THRESHOLDS + head.extra_rounds:
        return widen_states(old, new, [_NO_THRESHOLDS for _ in thresholds], WIDEN)
    for slot in range(len(thresholds)):
        if old.registers[slot] is not new.registers[slot]:
            thresholds[slot] = _thresholds(head, slot, old.registers)
    return widen_states(old, new, thresholds, WIDEN_TO_HINTS)


def narrow(head: Node, old: State, new: State, meets: bool) -> State:
    if meets:
        return narrow_states(old, new)
    slots = range(len(old.registers))
    return narrow_states(old, new, [_thresholds(head, slot, old.registers) for slot in slots])


def _thresholds(node: Node, slot: int, registers: list[Value]) -> list[int]:
    thresholds = node.thresholds.get(slot, _NO_THRESHOLDS)
    for bound in node.bounds:
        if bound.slot == slot:
            limit = registers[bound.partner]
            if isinstance(limit, Pointer) and limit.targets:
                limit = limit.offset
            if isinstance(limit, Interval):
                ends: list[int] = []
                if bound.direction >= 0:
                    ends.append(intervals.signed_max(limit))
                if bound.direction <= 0:
                    ends.append(intervals.signed_min(limit))
                more = {end + offset for end in ends for offset in bound.offsets}
                thresholds = sorted(more.union(thresholds))
    return thresholds
