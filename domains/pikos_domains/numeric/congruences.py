"""Each variable is a constant, or has a known remainder.

Granger, "Static analysis of arithmetical congruences", 1989.
"""

from __future__ import annotations

from math import gcd
from typing import Any, Final, final

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import ANY, Constraint, Linear, Range
from pikos_domains.numeric.spans import (
    is_empty,
    is_single,
    rounded,
)


@final
class Coset:
    """`residue` plus any multiple of `modulus`. The modulus of a constant is 0."""

    def __init__(self, modulus: int, residue: int) -> None:
        self.modulus = modulus
        self.residue = residue % modulus if modulus else residue

    def contains(self, number: int) -> bool:
        return (number % self.modulus if self.modulus else number) == self.residue

    def includes(self, other: Coset) -> bool:
        divides = other.modulus % self.modulus == 0 if self.modulus else other.modulus == 0
        return divides and self.contains(other.residue)

    def join(self, other: Coset) -> Coset:
        modulus = gcd(gcd(self.modulus, other.modulus), self.residue - other.residue)
        return Coset(modulus, self.residue)

    def meet(self, other: Coset) -> Coset | None:
        if other.includes(self):
            return self
        if self.includes(other):
            return other
        if self.modulus == 0 or other.modulus == 0:
            return None
        steps = Coset(other.modulus, other.residue - self.residue).divided(self.modulus)
        if steps is None:
            return None
        return Coset(self.modulus * steps.modulus, self.residue + self.modulus * steps.residue)

    def divided(self, factor: int) -> Coset | None:
        """The numbers whose product with `factor` is a member."""
        if self.modulus == 0:
            return None if self.residue % factor else Coset(0, self.residue // factor)
        common = gcd(factor, self.modulus)
        if self.residue % common:
            return None
        modulus = self.modulus // common
        return Coset(modulus, self.residue // common * pow(factor // common, -1, modulus))

    def within(self, values: Range) -> Range | None:
        """The members in `values`, between bounds that are members."""
        both = self if values.modulus == 1 else self.meet(Coset(values.modulus, values.residue))
        if both is None:
            return None
        if both.modulus == 0:
            return Range(both.residue, both.residue) if values.contains(both.residue) else None
        result = rounded(Range(values.low, values.high, both.modulus, both.residue))
        return None if is_empty(result) else result


INTEGERS: Final = Coset(1, 0)


@final
class Congruences(NumericDomain):
    def __init__(self, cosets: dict[int, Coset]) -> None:
        self.cosets = cosets  # none has the modulus 1

    def of(self, name: int) -> Coset:
        return self.cosets.get(name, INTEGERS)

    def coset_of(self, linear: Linear, without: int = -1) -> Coset:
        modulus, residue = 0, linear.constant
        for name, factor in linear.terms:
            if name != without:
                coset = self.of(name)
                residue += factor * coset.residue
                if coset.modulus:
                    step = abs(factor) * coset.modulus
                    modulus = gcd(modulus, step) if modulus and step != 1 else step
                    if modulus == 1:
                        return INTEGERS
        return Coset(modulus, residue)

    def replace(self, name: int, coset: Coset) -> Congruences:
        old = self.of(name)
        if old.modulus == coset.modulus and old.residue == coset.residue:
            return self
        cosets = self.cosets.copy()
        if coset.modulus == 1:
            del cosets[name]
        else:
            cosets[name] = coset
        return Congruences(cosets)

    def assign(self, name: int, value: Linear) -> Congruences:
        return self.replace(name, self.coset_of(value))

    def assume(self, linear: Linear) -> Congruences | None:
        coset = self.coset_of(linear)
        return None if coset.modulus == 0 and coset.residue > 0 else self

    def assume_equal(self, linear: Linear) -> Congruences | None:
        if not self.coset_of(linear).contains(0):
            return None
        result = self
        for name, factor in linear.terms:
            solved = result.coset_of(linear, name).divided(-factor)
            both = None if solved is None else result.of(name).meet(solved)
            if both is None:
                return None
            result = result.replace(name, both)
        return result

    def confine(self, name: int, values: Range) -> Congruences | None:
        members = self.of(name).within(values)
        if members is None:
            return None
        if members.low is not None and is_single(members):
            return self.replace(name, Coset(0, members.low))
        if values.modulus == 1:
            return self
        return self.replace(name, Coset(members.modulus, members.residue))

    def forget(self, names: list[int]) -> Congruences:
        cosets = self.cosets
        for name in names:
            if name in cosets:
                if cosets is self.cosets:
                    cosets = cosets.copy()
                del cosets[name]
        return self if cosets is self.cosets else Congruences(cosets)

    def range_of(self, linear: Linear) -> Range:
        coset = self.coset_of(linear)
        if coset.modulus == 0:
            return Range(coset.residue, coset.residue)
        return ANY if coset.modulus == 1 else Range(None, None, coset.modulus, coset.residue)

    def join(self, other: Any) -> Congruences:
        """Also the widening: a modulus has only so many divisors."""
        right: Congruences = other
        if self is right:
            return self
        cosets = self.cosets
        for name, old in self.cosets.items():
            theirs = right.of(name)
            if theirs is old or old.includes(theirs):
                continue
            if cosets is self.cosets:
                cosets = cosets.copy()
            new = old.join(theirs)
            if new.modulus == 1:
                del cosets[name]
            else:
                cosets[name] = new
        return self if cosets is self.cosets else Congruences(cosets)

    def narrow(self, other: Any) -> Congruences:
        """Only an unknown variable is refined, since a modulus could grow for ever."""
        right: Congruences = other
        new = {name: coset for name, coset in right.cosets.items() if name not in self.cosets}
        if not new:
            return self
        new.update(self.cosets)
        return Congruences(new)

    def includes(self, other: Any) -> bool:
        right: Congruences = other
        if self is not right:
            for name, coset in self.cosets.items():
                if not coset.includes(right.of(name)):
                    return False
        return True

    def constraints(self) -> list[Constraint]:
        return [
            Constraint(Linear(((name, 1),), -self.cosets[name].residue), True)
            for name in sorted(self.cosets)
            if self.cosets[name].modulus == 0
        ]

    def pack(self) -> object:
        cosets = self.cosets
        return [(name, cosets[name].modulus, cosets[name].residue) for name in sorted(cosets)]

    def unpack(self, data: Any) -> Congruences:
        return Congruences({name: Coset(modulus, residue) for name, modulus, residue in data})


def any_congruences() -> Congruences:
    return Congruences({})
