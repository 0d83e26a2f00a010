"""The solvers by name."""

from __future__ import annotations

from typing import Any, Final, TypeVar

from pikos.fixpoint.warrowing.combining import MOST_RESTARTS, MOST_SWITCHES
from pikos.fixpoint.warrowing.local import RLD, SLR1, SLR2, SLR3, SLR4
from pikos.fixpoint.warrowing.ordered import RR, SRR, SW, TwoPhase, W
from pikos.fixpoint.warrowing.solver import Solver
from pikos.fixpoint.warrowing.system import System

X = TypeVar("X")
V = TypeVar("V")

ORDERED: Final[dict[str, Any]] = {"rr": RR, "w": W, "two-phase": TwoPhase, "srr": SRR, "sw": SW}
LOCAL: Final[dict[str, Any]] = {"rld": RLD, "slr1": SLR1, "slr2": SLR2, "slr3": SLR3, "slr4": SLR4}
SOLVERS: Final = ORDERED | LOCAL


def make_solver(
    name: str,
    system: System[X, V],
    most_switches: int = MOST_SWITCHES,
    most_restarts: int = MOST_RESTARTS,
) -> Solver[X, V]:
    solver: Solver[X, V] = SOLVERS[name](system, most_switches, most_restarts)
    return solver
