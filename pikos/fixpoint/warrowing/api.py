"""Solving your own system of equations: a function for the right-hand sides, and a lattice."""

from __future__ import annotations

import sys
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.warrowing.catalogue import LOCAL, SOLVERS, make_solver
from pikos.fixpoint.warrowing.checker import find_violations
from pikos.fixpoint.warrowing.combining import MOST_RESTARTS, MOST_SWITCHES
from pikos.fixpoint.warrowing.system import Access, System

if TYPE_CHECKING:
    from pikos.fixpoint.api import Lattice

X = TypeVar("X", bound=Hashable)
V = TypeVar("V")

RightHandSides = Callable[[X, Callable[[X], V | None], Callable[[X, V | None], None]], V | None]

_OPERATORS = ("warrow", "widen", "join")
_MOST_NARROWINGS = 16


@dataclass(frozen=True)
class Solution(Generic[X, V]):
    values: dict[X, V | None]  # of every unknown that was met, in that order
    evaluations: int  # of right-hand sides


def solve_system(
    rhs: RightHandSides[X, V],
    lattice: Lattice[V],
    unknowns: Iterable[X],
    *,
    solver: str = "slr3",
    operator: str = "warrow",
    initial: Callable[[X], V | None] | None = None,
    widening_points: Container[X] | None = None,
    max_switches: int | None = MOST_SWITCHES,
    max_narrowings: int | None = _MOST_NARROWINGS,
    max_restarts: int | None = MOST_RESTARTS,
    on_update: Callable[[X, V | None], object] | None = None,
) -> Solution[X, V]:
    """A post-solution of `x = rhs(x, get, side)` for `unknowns` and all that they depend on.

    `get(y)` gives the value of an unknown, and `side(y, value)` contributes to one. `None` is
    bottom. `rhs` must be pure and need not be monotonic. It runs in another thread, for its stack.

    The bounds hold for each unknown, and `None` lifts one. With them every solver ends, provided
    that it meets finitely many unknowns.
    """
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}")
    if operator not in _OPERATORS:
        raise ValueError(f"operator must be one of {', '.join(_OPERATORS)}, not {operator!r}")
    if widening_points is not None and solver in LOCAL:
        raise ValueError(f"widening_points does not apply to the local solver {solver!r}")
    if isinstance(unknowns, str | bytes):
        raise ValueError(f"unknowns must be a list of unknowns, such as [{unknowns!r}]")
    switches = _bound("max_switches", max_switches)
    restarts = _bound("max_restarts", max_restarts)
    system = _UserSystem(rhs, lattice)
    system.start = initial
    system.points = widening_points
    system.only_joins = operator == "join"
    system.most_narrowings = _bound("max_narrowings", max_narrowings)
    running = make_solver(solver, system, switches if operator == "warrow" else 0, restarts)
    running.on_update = on_update
    wanted = list(unknowns)
    run_with_deep_stack(lambda: running.solve(wanted))
    return Solution(running.values(), running.evaluations)


def violations(
    rhs: RightHandSides[X, V], lattice: Lattice[V], values: Mapping[X, V | None]
) -> list[str]:
    """Why `values` is no post-solution, one sentence for each fault. Empty if it is one."""
    return find_violations(_UserSystem(rhs, lattice), dict(values))


def _bound(keyword: str, bound: object) -> int:
    if bound is None:
        return sys.maxsize
    if not isinstance(bound, int) or bound < 0:
        raise ValueError(f"{keyword} must be None or an integer of at least 0, not {bound!r}")
    return bound


class _UserSystem(System[X, V]):
    def __init__(self, rhs: RightHandSides[X, V], lattice: Lattice[V]) -> None:
        self.equations = rhs
        self.lattice = lattice
        self.start: Callable[[X], V | None] | None = None
        self.points: Container[X] | None = None
        self.only_joins = False
        self.most_narrowings = 0

    def rhs(self, x: X, access: Access[X, V]) -> V | None:
        return self.equations(x, access.get, access.side)

    def join(self, x: X, left: V, right: V) -> V:
        return self.lattice.join(left, right)

    def includes(self, x: X, larger: V, smaller: V) -> bool:
        return bool(self.lattice.includes(larger, smaller))

    def widen(self, x: X, old: V, new: V, count: int) -> V:
        grown = self.lattice.join(old, new) if self.only_joins else self.lattice.widen(old, new)
        if grown is None or not (self.includes(x, grown, new) and self.includes(x, grown, old)):
            raise ValueError(f"the lattice gave {grown!r} as an upper bound of {old!r} and {new!r}")
        return grown

    def narrow(self, x: X, old: V, new: V, count: int) -> V:
        if count >= self.most_narrowings:
            return old
        shrunk = self.lattice.narrow(old, new)
        if shrunk is None or not self.includes(x, shrunk, new):
            raise ValueError(f"the lattice gave {shrunk!r} as a value between {new!r} and {old!r}")
        return shrunk

    def initial(self, x: X) -> V | None:
        return None if self.start is None else self.start(x)

    def widens_at(self, x: X) -> bool:
        return self.points is None or x in self.points
