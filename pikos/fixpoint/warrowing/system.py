"""What the solvers need to know of a system of equations. `None` stands for bottom throughout."""

from __future__ import annotations

from typing import Generic, TypeVar

from mypy_extensions import mypyc_attr

X = TypeVar("X")  # an unknown: anything hashable
V = TypeVar("V")  # an abstract value


@mypyc_attr(allow_interpreted_subclasses=True)
class Access(Generic[X, V]):
    """All that a right-hand side may do, and only while it is being evaluated."""

    def get(self, y: X) -> V | None:
        """The value of `y`. A local solver may evaluate other right-hand sides meanwhile."""
        raise NotImplementedError

    def side(self, y: X, value: V | None) -> None:
        """Contribute to `y`, until the next evaluation. Contributions to one unknown are joined."""
        raise NotImplementedError


@mypyc_attr(allow_interpreted_subclasses=True)
class System(Generic[X, V]):
    """Equations `x = rhs(x)`, where each unknown `x` may have a lattice of its own."""

    def rhs(self, x: X, access: Access[X, V]) -> V | None:
        """It must be pure, and need not be monotonic."""
        raise NotImplementedError

    def join(self, x: X, left: V, right: V) -> V:
        raise NotImplementedError

    def includes(self, x: X, larger: V, smaller: V) -> bool:
        raise NotImplementedError

    def widen(self, x: X, old: V, new: V, count: int) -> V:
        """An upper bound of both, after `count` widenings in a row. It must end every ascent."""
        raise NotImplementedError

    def narrow(self, x: X, old: V, new: V, count: int) -> V:
        """A value between the two, after `count` narrowings in a row. It must end every descent."""
        raise NotImplementedError

    def initial(self, x: X) -> V | None:
        return None

    def anticipate(self, x: X, first: V) -> V:
        """The value with which `x` leaves bottom, which must include `first`."""
        return first

    def widens_at(self, x: X) -> bool:
        """If not, `x` just takes each new value. Every cycle needs an unknown that widens."""
        return True
