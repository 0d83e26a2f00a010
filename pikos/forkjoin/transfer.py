"""Distributive lattices, and their functions of the form (keep ⊓ x) ⊔ add (section 4)."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Final, Generic, NamedTuple, TypeVar

D = TypeVar("D")


class Transfer(NamedTuple, Generic[D]):
    """The function from x to (keep ⊓ x) ⊔ add."""

    keep: D
    add: D


class Lattice(Generic[D]):
    """A distributive lattice without infinite ascending chains, whose elements compare by `==`.

    The transfers that it returns have `add` below `keep`, so equal functions are equal pairs.
    """

    def __init__(
        self, bottom: D, top: D, join: Callable[[D, D], D], meet: Callable[[D, D], D]
    ) -> None:
        self.bottom = bottom
        self.top = top
        self.join = join
        self.meet = meet
        self.identity = Transfer(top, bottom)

    def apply(self, function: Transfer[D], value: D) -> D:
        return self.join(self.meet(function.keep, value), function.add)

    def compose(self, first: Transfer[D], then: Transfer[D]) -> Transfer[D]:
        add = self.apply(then, first.add)
        return Transfer(self.join(self.meet(first.keep, then.keep), add), add)

    def either(self, left: Transfer[D], right: Transfer[D]) -> Transfer[D]:
        """The least upper bound."""
        add = self.join(left.add, right.add)
        return Transfer(self.join(self.join(left.keep, right.keep), add), add)

    def interleave(self, left: Transfer[D], right: Transfer[D]) -> Transfer[D]:
        """The effect of all interleavings, which is that of the two orders (proposition 2)."""
        add = self.join(left.add, right.add)
        return Transfer(self.join(self.meet(left.keep, right.keep), add), add)


BITS: Final[Lattice[int]] = Lattice(0, -1, operator.or_, operator.and_)
"""Sets of any size, as the bits of an integer."""
