"""The one interface through which the semantics uses every numeric domain."""

from __future__ import annotations

from typing import Any

from mypy_extensions import mypyc_attr

from pikos_domains.numeric.linear import Constraint, Linear, Range, variable


@mypyc_attr(allow_interpreted_subclasses=True)
class NumericDomain:
    """An immutable set of integer points. A variable that it has not met may be any integer.

    Every operation may return a larger set than the exact one. None stands for the empty set,
    which need not be noticed. A result must depend only on what `pack` keeps of the operands:
    not on their identity, nor on the order of a dictionary. That makes it the same on any schedule.
    """

    def assign(self, name: int, value: Linear) -> NumericDomain:
        """`value` may mention the variable, and then means its old value."""
        raise NotImplementedError

    def assume(self, linear: Linear) -> NumericDomain | None:
        """Keep the points where `linear <= 0`."""
        raise NotImplementedError

    def forget(self, names: list[int]) -> NumericDomain:
        raise NotImplementedError

    def range_of(self, linear: Linear) -> Range:
        raise NotImplementedError

    def join(self, other: Any) -> NumericDomain:
        raise NotImplementedError

    def includes(self, other: Any) -> bool:
        raise NotImplementedError

    def pack(self) -> object:
        """As numbers, strings, None, tuples and lists, for a worker and for the digest."""
        raise NotImplementedError

    def unpack(self, data: Any) -> NumericDomain:
        """The value that gave `data`. It is called on the value that holds every point."""
        raise NotImplementedError

    def widen(self, other: Any) -> NumericDomain:
        """An upper bound that cannot grow for ever. The join will do in a finite lattice."""
        return self.join(other)

    def narrow(self, other: Any) -> NumericDomain:
        """A value that includes whatever both include."""
        return self

    def assume_equal(self, linear: Linear) -> NumericDomain | None:
        """Keep the points where `linear == 0`."""
        below = self.assume(linear)
        return None if below is None else below.assume(linear.times(-1))

    def confine(self, name: int, values: Range) -> NumericDomain | None:
        """Keep the points where the variable lies in `values`."""
        result: NumericDomain | None = self
        if values.high is not None:
            result = self.assume(variable(name).shifted(-values.high))
        if result is not None and values.low is not None:
            result = result.assume(Linear(((name, -1),), values.low))
        return result

    def constraints(self) -> list[Constraint]:
        """Some that every point satisfies. They are what crosses a call, and what is printed."""
        return []

    def relate(self, names: list[int]) -> NumericDomain:
        """The same set, with a hint that these variables move together."""
        return self

    def counts_iterations(self) -> bool:
        """Whether to give each loop a counter, through the next two methods."""
        return False

    def start_counter(self, name: int) -> NumericDomain:
        return self.assign(name, Linear((), 0))

    def advance_counter(self, name: int) -> NumericDomain:
        """Add 1 to a variable that `start_counter` has set and nothing else has changed."""
        return self.assign(name, variable(name).shifted(1))

    def most_cells(self) -> int:
        """How many memory cells and block sizes it can afford to follow at once."""
        return 32


def assuming(value: NumericDomain, linear: Linear, is_equality: bool) -> NumericDomain | None:
    return value.assume_equal(linear) if is_equality else value.assume(linear)
