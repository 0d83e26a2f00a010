"""Variables split into packs, each with a value of a relational domain, and lone bounded ones."""

from __future__ import annotations

from typing import final

from pikos_domains.numeric.domain import NumericDomain, assuming
from pikos_domains.numeric.linear import ANY, Linear, Range, variable


@final
class Partition:
    """Only a `draft` may be changed, and only until it is shared."""

    def __init__(
        self,
        top: NumericDomain,
        lone: dict[int, Range],
        members: dict[int, tuple[int, ...]],
        values: dict[int, NumericDomain],
    ) -> None:
        self.top = top
        self.lone = lone  # each has a bound, and no modulus
        self.members = members  # of each packed variable's pack: ascending, and at least two
        self.values = values  # by the pack's first member

    def draft(self) -> Partition:
        return Partition(self.top, self.lone.copy(), self.members.copy(), self.values.copy())

    def with_value(self, key: int, value: NumericDomain) -> Partition:
        values = self.values.copy()
        values[key] = value
        return Partition(self.top, self.lone, self.members, values)

    def with_bounds(self, name: int, bounds: Range) -> Partition:
        """For a variable that is in no pack."""
        result = Partition(self.top, self.lone.copy(), self.members, self.values)
        result.set_bounds(name, bounds)
        return result

    def knows(self, name: int) -> bool:
        return name in self.lone or name in self.members

    def key_of(self, name: int) -> int:
        """The first member of its pack, or itself if it is alone."""
        members = self.members.get(name)
        return name if members is None else members[0]

    def common_key(self, linear: Linear) -> int:
        """That of the pack that holds every variable, or -1."""
        key = -1
        for name, _ in linear.terms:
            members = self.members.get(name)
            if members is None or (key >= 0 and members[0] != key):
                return -1
            key = members[0]
        return key

    def parts(self, linear: Linear) -> dict[int, Linear]:
        """The terms by key, without the constant."""
        terms: dict[int, list[tuple[int, int]]] = {}
        for term in linear.terms:
            terms.setdefault(self.key_of(term[0]), []).append(term)
        return {key: Linear(tuple(part), 0) for key, part in terms.items()}

    def bounds_of(self, name: int) -> Range:
        members = self.members.get(name)
        if members is None:
            return self.lone.get(name, ANY)
        return self.values[members[0]].range_of(variable(name))

    def range_of(self, linear: Linear) -> Range:
        key = self.common_key(linear)
        if key >= 0:
            return self.values[key].range_of(linear)
        total = Range(linear.constant, linear.constant)
        has_packed = False
        for name, coefficient in linear.terms:
            if name in self.members:
                has_packed = True
            else:
                total = _plus(total, self.lone.get(name, ANY), coefficient)
        if has_packed:
            for key, part in self.parts(linear).items():
                if key in self.values:
                    total = _plus(total, self.values[key].range_of(part), 1)
        return total

    def value_over(self, names: tuple[int, ...]) -> NumericDomain:
        """What is known of these variables, which ascend, as one value."""
        if self.members.get(names[0]) == names:
            return self.values[names[0]]
        result = self.top
        keys = sorted({self.members[name][0] for name in names if name in self.members})
        for key in keys:
            value = self.values[key].forget([at for at in self.members[key] if at not in names])
            result = value if key == keys[0] else _beside(result, value)
        for name in names:
            bounds = self.lone.get(name)
            if bounds is not None:
                confined = result.confine(name, bounds)
                result = result if confined is None else confined
        return result

    def set_bounds(self, name: int, bounds: Range) -> None:
        if bounds.low is None and bounds.high is None:
            self.lone.pop(name, None)
        else:
            self.lone[name] = bounds if bounds.modulus == 1 else Range(bounds.low, bounds.high)

    def set_pack(self, names: tuple[int, ...], value: NumericDomain) -> None:
        """Replaces the packs and lone variables that make up `names`."""
        for name in names:
            self.lone.pop(name, None)
            self.values.pop(name, None)
            self.members[name] = names
        self.values[names[0]] = value

    def without(self, names: list[int]) -> Partition:
        result = self
        for name in names:
            if not result.knows(name):
                continue
            if result is self:
                result = self.draft()
            members = result.members.get(name)
            if members is None:
                del result.lone[name]
                continue
            value = result.values.pop(members[0])
            for member in members:
                del result.members[member]
            kept = [member for member in members if member not in names]
            if len(kept) == 1:
                result.set_bounds(kept[0], value.range_of(variable(kept[0])))
            elif kept:
                result.set_pack(tuple(kept), value.forget([at for at in members if at in names]))
        return result

    def uniting(self, names: list[int], most: int) -> Partition:
        """With the first variable's pack grown by those of the others, as far as they fit."""
        united = gathered(self.members, names, most)
        if len(united) == 1 or united == self.members.get(names[0]):
            return self
        result = self.draft()
        result.set_pack(united, self.value_over(united))
        return result


def gathered(members: dict[int, tuple[int, ...]], names: list[int], most: int) -> tuple[int, ...]:
    """The members of the first variable's pack, and of each further one that still fits."""
    united: list[int] = []
    for name in names:
        if name not in united:
            pack = members.get(name)
            if pack is None:
                if len(united) < most:
                    united.append(name)
            elif len(united) + len(pack) <= most:
                united.extend(pack)
    return tuple(sorted(united))


def _beside(first: NumericDomain, second: NumericDomain) -> NumericDomain:
    """Both, where they share no variable."""
    for constraint in second.constraints():
        met = assuming(first, constraint.linear, constraint.is_equality)
        if met is not None:
            first = met
    return first


def _plus(total: Range, part: Range, factor: int) -> Range:
    low = part.low if factor > 0 else part.high
    high = part.high if factor > 0 else part.low
    return Range(
        None if low is None or total.low is None else total.low + factor * low,
        None if high is None or total.high is None else total.high + factor * high,
    )
