"""The paper's lattices, and a way to solve that checks every result."""

from math import inf

import pytest

from pikos.fixpoint import Lattice, solve_system, violations


class Sets(Lattice):
    def join(self, left, right):
        return left | right

    def includes(self, larger, smaller):
        return larger >= smaller


class Naturals(Lattice):
    def join(self, left, right):
        return max(left, right)

    def includes(self, larger, smaller):
        return larger >= smaller

    def widen(self, old, new):
        return inf

    def narrow(self, old, new):
        return new if old == inf else old


class Intervals(Lattice):
    def join(self, left, right):
        return min(left[0], right[0]), max(left[1], right[1])

    def includes(self, larger, smaller):
        return larger[0] <= smaller[0] and smaller[1] <= larger[1]

    def widen(self, old, new):
        return -inf if new[0] < old[0] else old[0], inf if new[1] > old[1] else old[1]

    def narrow(self, old, new):
        return new[0] if old[0] == -inf else old[0], new[1] if old[1] == inf else old[1]


class Boxes(Lattice):
    """A tuple of intervals."""

    def join(self, left, right):
        return tuple(map(Intervals().join, left, right))

    def includes(self, larger, smaller):
        return all(map(Intervals().includes, larger, smaller))

    def widen(self, old, new):
        return tuple(map(Intervals().widen, old, new))

    def narrow(self, old, new):
        return tuple(map(Intervals().narrow, old, new))


class Bits(Lattice):
    def join(self, left, right):
        return left | right

    def includes(self, larger, smaller):
        return smaller & ~larger == 0


def zero(x):
    return 0


def solved(rhs, lattice, unknowns, **keywords):
    solution = solve_system(rhs, lattice, unknowns, **keywords)
    assert violations(rhs, lattice, solution.values) == []
    assert set(unknowns) <= set(solution.values)
    return solution


def updates(rhs, lattice, unknowns, **keywords):
    seen = []
    solved(rhs, lattice, unknowns, on_update=lambda *update: seen.append(update), **keywords)
    return seen


def endless_updates(rhs, lattice, unknowns, **keywords):
    """The first thousand, without the bound on switches. With it, the solver ends."""
    solved(rhs, lattice, unknowns, **keywords)
    seen = []

    def note(*update):
        seen.append(update)
        if len(seen) == 1000:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        solve_system(rhs, lattice, unknowns, on_update=note, max_switches=None, **keywords)
    return seen
