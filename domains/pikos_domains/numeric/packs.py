"""Variable packing: a relational domain, kept apart on small groups of variables.

The packs are part of the value and follow what the program relates, so no pre-analysis is needed.
Where a pack would grow past its cap, the variables left outside count only by their bounds.
"""

from __future__ import annotations

from typing import Any, Final, final

from pikos_domains.numeric.domain import NumericDomain, assuming
from pikos_domains.numeric.linear import ANY, Constraint, Linear, Range, variable
from pikos_domains.numeric.octagons import any_octagon
from pikos_domains.numeric.pairs import between
from pikos_domains.numeric.partition import Partition, gathered
from pikos_domains.numeric.spans import (
    covers,
    greater,
    grown,
    is_empty,
    lesser,
    rounded,
)
from pikos_domains.numeric.zones import any_zone

_MOST_PER_ZONE: Final = 12


@final
class Packed(NumericDomain):
    def __init__(
        self, top: NumericDomain, most_per_pack: int, partition: Partition | None = None
    ) -> None:
        self.most_per_pack = most_per_pack
        self.partition = Partition(top, {}, {}, {}) if partition is None else partition

    def assign(self, name: int, value: Linear) -> NumericDomain:
        partition = self.partition
        key = partition.common_key(value)
        if key >= 0 and key == partition.key_of(name):
            return self._with_value(key, partition.values[key].assign(name, value))
        if not value.terms and name not in partition.members:
            return self._with_bounds(name, Range(value.constant, value.constant))
        if value.coefficient(name) == 0:
            partition = partition.without([name])
        partition = partition.uniting([name] + [at for at, _ in value.terms], self.most_per_pack)
        members = partition.members.get(name)
        if members is None:
            return self._holding(partition)._with_bounds(name, partition.range_of(value))
        key = members[0]
        pack = partition.values[key]
        if partition.common_key(value) == key:
            return self._holding(partition.with_value(key, pack.assign(name, value)))
        # One spare variable stands for all the terms that are outside the pack.
        spare = members[-1] + 1
        inside = partition.parts(value)[key]
        confined = pack.confine(spare, partition.range_of(value.minus(inside)))
        pack = pack if confined is None else confined
        pack = pack.assign(name, inside.plus(variable(spare))).forget([spare])
        return self._holding(partition.with_value(key, pack))

    def assume(self, linear: Linear) -> NumericDomain | None:
        return self._assume(linear, False)

    def assume_equal(self, linear: Linear) -> NumericDomain | None:
        return self._assume(linear, True)

    def confine(self, name: int, values: Range) -> NumericDomain | None:
        return self._confine(name, values)

    def forget(self, names: list[int]) -> NumericDomain:
        return self._holding(self.partition.without(names))

    def relate(self, names: list[int]) -> NumericDomain:
        partition = self.partition
        while len(names) > 1:
            partition = partition.uniting(names, self.most_per_pack)
            key = partition.key_of(names[0])
            names = [name for name in names if partition.key_of(name) != key]
        return self._holding(partition)

    def range_of(self, linear: Linear) -> Range:
        return self.partition.range_of(linear)

    def includes(self, other: Any) -> bool:
        that: Packed = other
        mine, theirs = self.partition, that.partition
        if mine is theirs:
            return True
        for name, bounds in mine.lone.items():
            if not covers(bounds, theirs.bounds_of(name)):
                return False
        return all(_part_covers(mine, theirs, key) for key in mine.values)

    def join(self, other: Any) -> NumericDomain:
        return self._merge(other, False)

    def widen(self, other: Any) -> NumericDomain:
        return self._merge(other, True)

    def narrow(self, other: Any) -> NumericDomain:
        that: Packed = other
        theirs = that.partition
        result = self
        for name in sorted(theirs.lone):
            confined = result._confine(name, theirs.lone[name])
            if confined is None:
                return self
            result = confined
        for key in sorted(theirs.values):
            value = theirs.values[key]
            if result.partition.members.get(key) == theirs.members[key]:
                result = result._with_value(key, result.partition.values[key].narrow(value))
                continue
            for constraint in value.constraints():
                met = result._assume(constraint.linear, constraint.is_equality)
                if met is None:
                    return self
                result = met
        return result

    def constraints(self) -> list[Constraint]:
        partition = self.partition
        found: list[Constraint] = []
        for name in sorted(partition.lone):
            bounds = partition.lone[name]
            below = None if bounds.low is None else -bounds.low
            found += between(variable(name), below, bounds.high)
        for key in sorted(partition.values):
            found += partition.values[key].constraints()
        return found

    def pack(self) -> object:
        lone, members, values = self.partition.lone, self.partition.members, self.partition.values
        return (
            tuple([(name, lone[name].low, lone[name].high) for name in sorted(lone)]),
            tuple([(members[key], values[key].pack()) for key in sorted(values)]),
        )

    def unpack(self, data: Any) -> NumericDomain:
        lone, packs = data
        top = self.partition.top
        partition = Partition(top, {name: Range(low, high) for name, low, high in lone}, {}, {})
        for names, value in packs:
            partition.set_pack(tuple(names), top.unpack(value))
        return self._holding(partition)

    def most_cells(self) -> int:
        return 2 * self.partition.top.most_cells()

    def _confine(self, name: int, values: Range) -> Packed | None:
        partition = self.partition
        members = partition.members.get(name)
        if members is not None:
            confined = partition.values[members[0]].confine(name, values)
            return None if confined is None else self._with_value(members[0], confined)
        old = partition.lone.get(name, ANY)
        values = rounded(values)
        new = Range(greater(old.low, values.low), lesser(old.high, values.high))
        return None if is_empty(new) else self._with_bounds(name, new)

    def _assume(self, linear: Linear, is_equality: bool) -> Packed | None:
        partition = self.partition
        key = partition.common_key(linear)
        if key >= 0:
            met = assuming(partition.values[key], linear, is_equality)
            return None if met is None else self._with_value(key, met)
        if len(linear.terms) == 1:
            name, coefficient = linear.terms[0]
            if is_equality and linear.constant % coefficient:
                return None
            if coefficient > 0:
                high = -linear.constant // coefficient
                return self._confine(name, Range(high if is_equality else None, high))
            low = -(linear.constant // coefficient)
            return self._confine(name, Range(low, low if is_equality else None))
        known = partition.range_of(linear)
        if (known.low is not None and known.low > 0) or (is_equality and not known.contains(0)):
            return None
        if known.high is not None and known.high <= 0 and (not is_equality or known.low == 0):
            return self
        names = [name for name, _ in linear.terms]
        united = self._holding(partition.uniting(names, self.most_per_pack))
        if united.partition.common_key(linear) >= 0:
            return united._assume(linear, is_equality)
        result = united._assume_in_parts(linear)
        if result is not None and is_equality:
            return result._assume_in_parts(linear.times(-1))
        return result

    def _assume_in_parts(self, linear: Linear) -> Packed | None:
        result = self
        for part in self.partition.parts(linear).values():
            rest = self.partition.range_of(linear.minus(part)).low
            if rest is not None:
                met = result._assume(part.shifted(rest), False)
                if met is None:
                    return None
                result = met
        return result

    def _merge(self, other: Packed, is_widening: bool) -> Packed:
        theirs = other.partition
        if self.partition is theirs:
            return self
        unknown = [name for name in self.partition.lone if not theirs.knows(name)]
        unknown += [name for name in self.partition.members if not theirs.knows(name)]
        mine = self.partition.without(sorted(unknown))
        groups = _common_packs(mine, theirs, self.most_per_pack)
        result = mine
        for name, names in groups.items():
            # Asked of each part, since uniting them may lose what one of them says.
            if name == names[0] and not all(_part_covers(mine, theirs, at) for at in names):
                old, new = mine.value_over(names), theirs.value_over(names)
                result = mine.draft() if result is mine else result
                result.set_pack(names, old.widen(new) if is_widening else old.join(new))
        for name, bounds in mine.lone.items():
            if name not in groups:
                their_bounds = theirs.bounds_of(name)
                if not covers(bounds, their_bounds):
                    result = mine.draft() if result is mine else result
                    result.set_bounds(name, grown(bounds, their_bounds, is_widening))
        return self._holding(result)

    def _with_value(self, key: int, value: NumericDomain) -> Packed:
        if value is self.partition.values[key]:
            return self
        return self._holding(self.partition.with_value(key, value))

    def _with_bounds(self, name: int, bounds: Range) -> Packed:
        old = self.partition.lone.get(name, ANY)
        if old.low == bounds.low and old.high == bounds.high:
            return self
        return self._holding(self.partition.with_bounds(name, bounds))

    def _holding(self, partition: Partition) -> Packed:
        if partition is self.partition:
            return self
        return Packed(partition.top, self.most_per_pack, partition)


def _common_packs(mine: Partition, theirs: Partition, most: int) -> dict[int, tuple[int, ...]]:
    """My packs, united as theirs ask. Mine never split, so that widening comes to an end."""
    groups = mine.members
    for key in sorted(theirs.values):
        if groups.get(key) == theirs.members[key]:
            continue
        names = [name for name in theirs.members[key] if mine.knows(name)]
        while len(names) > 1:
            united = gathered(groups, names, most)
            if len(united) > 1:
                groups = groups.copy() if groups is mine.members else groups
                for name in united:
                    groups[name] = united
            names = [name for name in names if name not in united]
    return groups


def _part_covers(mine: Partition, theirs: Partition, key: int) -> bool:
    """Whether my pack or lone variable of this key, if there is one, holds all their points."""
    value = mine.values.get(key)
    if value is None:
        bounds = mine.lone.get(key)
        return bounds is None or covers(bounds, theirs.bounds_of(key))
    their_value = theirs.value_over(mine.members[key])
    return value is their_value or value.includes(their_value)


def any_packed_zones() -> NumericDomain:
    return Packed(any_zone(), _MOST_PER_ZONE)


def any_packed_octagons() -> NumericDomain:
    return Packed(any_octagon(), _MOST_PER_ZONE)
