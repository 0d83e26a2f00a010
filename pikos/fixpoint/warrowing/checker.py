"""Checks that an assignment is a partial post-solution (section 8), trusting no solver."""

from __future__ import annotations

from typing import TypeVar, final

from pikos.fixpoint.warrowing.combining import includes
from pikos.fixpoint.warrowing.system import Access, System

X = TypeVar("X")
V = TypeVar("V")


class NotAPostSolutionError(Exception):
    pass


def find_violations(system: System[X, V], values: dict[X, V | None]) -> list[str]:
    """Evaluates each right-hand side once, and says what `values` fails to cover."""
    faults: list[str] = []
    for x, value in values.items():
        result = system.rhs(x, _Audit(system, values, x, faults))
        if not includes(system, x, value, result):
            faults.append(f"{x!r} is {value!r}, but its right-hand side gives {result!r}")
    return faults


def require_post_solution(system: System[X, V], values: dict[X, V | None]) -> None:
    faults = find_violations(system, values)
    if faults:
        raise NotAPostSolutionError(f"the solver's result is no post-solution: {faults[0]}")


@final
class _Audit(Access[X, V]):
    def __init__(
        self, system: System[X, V], values: dict[X, V | None], x: X, faults: list[str]
    ) -> None:
        self.system = system
        self.values = values
        self.x = x
        self.faults = faults

    def get(self, y: X) -> V | None:
        if y not in self.values:
            self.faults.append(f"{self.x!r} reads {y!r}, which has no value")
        return self.values.get(y)

    def side(self, y: X, value: V | None) -> None:
        held = self.values.get(y)
        if not includes(self.system, y, held, value):
            self.faults.append(f"{y!r} is {held!r}, but {self.x!r} contributes {value!r}")
