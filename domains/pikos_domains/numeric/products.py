"""The reduced product of any domain of bounds with congruences.

An operation reduces only the variables that it names. Lattice operations reduce nothing, so the
widening ends because that of each side does.
"""

from __future__ import annotations

from typing import Any, final

from pikos_domains.numeric.boxes import any_box
from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.congruences import Congruences, Coset, any_congruences
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Constraint, Linear, Range, variable
from pikos_domains.numeric.spans import (
    is_single,
)


@final
class Product(NumericDomain):
    def __init__(self, bounds: NumericDomain, congruences: Congruences) -> None:
        self.bounds = bounds
        self.congruences = congruences

    def _with(self, bounds: NumericDomain, congruences: Congruences) -> Product:
        if bounds is self.bounds and congruences is self.congruences:
            return self
        return Product(bounds, congruences)

    def _reduced(self, name: int) -> Product | None:
        known = self.bounds.range_of(variable(name))
        coset = self.congruences.of(name)
        if coset.modulus == 1 and not is_single(known):
            return self
        members = coset.within(known)
        if members is None:
            return None
        bounds: NumericDomain | None = self.bounds
        if members.low != known.low or members.high != known.high:
            bounds = self.bounds.confine(name, Range(members.low, members.high))
        congruences = self.congruences
        if members.low is not None and is_single(members):
            congruences = congruences.replace(name, Coset(0, members.low))
        return None if bounds is None else self._with(bounds, congruences)

    def _reduced_over(self, linear: Linear) -> Product | None:
        result = self
        for name, _ in linear.terms:
            reduced = result._reduced(name)
            if reduced is None:
                return None
            result = reduced
        return result

    def _tightened(self, linear: Linear) -> Linear:
        """`linear <= 0` without slack: between multiples of 4, `p < end` is `p + 4 <= end`."""
        coset = self.congruences.coset_of(linear)
        return linear.shifted(-coset.residue % coset.modulus) if coset.modulus > 1 else linear

    def assign(self, name: int, value: Linear) -> Product:
        result = self._with(self.bounds.assign(name, value), self.congruences.assign(name, value))
        return (result._reduced(name) or result) if value.terms else result

    def assume(self, linear: Linear) -> Product | None:
        if self.congruences.assume(linear) is None:
            return None
        bounds = self.bounds.assume(self._tightened(linear))
        return (
            None if bounds is None else self._with(bounds, self.congruences)._reduced_over(linear)
        )

    def assume_equal(self, linear: Linear) -> Product | None:
        congruences = self.congruences.assume_equal(linear)
        if congruences is None:
            return None
        bounds = self.bounds.assume_equal(linear)
        return None if bounds is None else self._with(bounds, congruences)._reduced_over(linear)

    def confine(self, name: int, values: Range) -> Product | None:
        congruences = self.congruences.confine(name, values)
        if congruences is None:
            return None
        bounds = self.bounds.confine(name, values)
        return None if bounds is None else self._with(bounds, congruences)._reduced(name)

    def forget(self, names: list[int]) -> Product:
        return self._with(self.bounds.forget(names), self.congruences.forget(names))

    def range_of(self, linear: Linear) -> Range:
        known = self.bounds.range_of(linear)
        coset = self.congruences.coset_of(linear)
        return known if coset.modulus == 1 else coset.within(known) or known

    def join(self, other: Any) -> Product:
        right: Product = other
        return self._with(self.bounds.join(right.bounds), self.congruences.join(right.congruences))

    def widen(self, other: Any) -> Product:
        right: Product = other
        return self._with(self.bounds.widen(right.bounds), self.congruences.join(right.congruences))

    def narrow(self, other: Any) -> Product:
        right: Product = other
        congruences = self.congruences.narrow(right.congruences)
        return self._with(self.bounds.narrow(right.bounds), congruences)

    def includes(self, other: Any) -> bool:
        right: Product = other
        return self.congruences.includes(right.congruences) and self.bounds.includes(right.bounds)

    def constraints(self) -> list[Constraint]:
        return [
            each if each.is_equality else Constraint(self._tightened(each.linear))
            for each in self.bounds.constraints()
        ]

    def relate(self, names: list[int]) -> Product:
        return self._with(self.bounds.relate(names), self.congruences)

    def counts_iterations(self) -> bool:
        return self.bounds.counts_iterations()

    def start_counter(self, name: int) -> Product:
        congruences = self.congruences.assign(name, Linear((), 0))
        return self._with(self.bounds.start_counter(name), congruences)

    def advance_counter(self, name: int) -> Product:
        congruences = self.congruences.assign(name, variable(name).shifted(1))
        return self._with(self.bounds.advance_counter(name), congruences)

    def most_cells(self) -> int:
        return self.bounds.most_cells()

    def pack(self) -> object:
        return (self.bounds.pack(), self.congruences.pack())

    def unpack(self, data: Any) -> Product:
        return Product(self.bounds.unpack(data[0]), self.congruences.unpack(data[1]))


def any_interval_congruences() -> Product:
    return Product(any_box(), any_congruences())


def any_packed_zone_congruences() -> Product:
    return Product(domain_named("var-pack-dbm"), any_congruences())


def any_gauge_interval_congruences() -> Product:
    """Gauges hold an interval for each variable already."""
    return Product(domain_named("gauge"), any_congruences())
