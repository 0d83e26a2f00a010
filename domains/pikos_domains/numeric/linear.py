"""Linear expressions and constraints over integer variables, which are named by integers."""

from __future__ import annotations

from typing import Final, final


@final
class Linear:
    """`constant` plus the sum of `coefficient * variable` over `terms`. Immutable."""

    def __init__(self, terms: tuple[tuple[int, int], ...], constant: int) -> None:
        self.terms = terms  # (variable, coefficient), by ascending variable; no coefficient is 0
        self.constant = constant

    def plus(self, other: Linear, factor: int = 1) -> Linear:
        """`self + factor * other`."""
        constant = self.constant + factor * other.constant
        if not other.terms:
            return Linear(self.terms, constant)
        sums = {name: coefficient for name, coefficient in self.terms}
        for name, coefficient in other.terms:
            sums[name] = sums.get(name, 0) + factor * coefficient
        return linear(sums, constant)

    def minus(self, other: Linear) -> Linear:
        return self.plus(other, -1)

    def shifted(self, amount: int) -> Linear:
        return Linear(self.terms, self.constant + amount) if amount else self

    def times(self, factor: int) -> Linear:
        if factor == 0:
            return ZERO
        terms = tuple([(name, factor * coefficient) for name, coefficient in self.terms])
        return Linear(terms, factor * self.constant)

    def coefficient(self, name: int) -> int:
        for other, coefficient in self.terms:
            if other == name:
                return coefficient
        return 0

    def __repr__(self) -> str:
        return f"Linear({self.terms}, {self.constant})"


ZERO: Final = Linear((), 0)


def variable(name: int) -> Linear:
    return Linear(((name, 1),), 0)


def linear(coefficients: dict[int, int], constant: int) -> Linear:
    names = sorted(coefficients)
    return Linear(tuple([(at, coefficients[at]) for at in names if coefficients[at]]), constant)


@final
class Constraint:
    """`linear <= 0`, or `linear == 0`."""

    def __init__(self, linear: Linear, is_equality: bool = False) -> None:
        self.linear = linear
        self.is_equality = is_equality

    def __repr__(self) -> str:
        return f"{self.linear} {'==' if self.is_equality else '<='} 0"


@final
class Range:
    """The integers from `low` to `high` that are `residue` modulo `modulus`. None is no bound.

    The modulus is at least 1, and the residue is below it. The bounds need not be members.
    """

    def __init__(
        self, low: int | None, high: int | None, modulus: int = 1, residue: int = 0
    ) -> None:
        self.low = low
        self.high = high
        self.modulus = modulus
        self.residue = residue

    def contains(self, number: int) -> bool:
        return (
            (self.low is None or self.low <= number)
            and (self.high is None or number <= self.high)
            and number % self.modulus == self.residue
        )

    def __repr__(self) -> str:
        return f"Range({self.low}, {self.high}, {self.modulus}, {self.residue})"


ANY: Final = Range(None, None)
