"""The six algorithms of the paper's tables, by name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.fixpoint.entailment.basic import DepthFirst, LeadingFirst, LeastRecent, Queue, Simple
from pikos.fixpoint.entailment.graph import Solver
from pikos.fixpoint.entailment.guided import Guided

_SOLVERS: Final[dict[str, Callable[[], Solver]]] = {
    "simple": Simple,
    "queue": Queue,
    "depth-first": DepthFirst,
    "leading-first": LeadingFirst,
    "least-recent": LeastRecent,
    "guided": Guided,
}
ALGORITHMS: Final = tuple(_SOLVERS)


def make_solver(algorithm: str) -> Solver:
    if algorithm not in ALGORITHMS:
        raise ValueError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")
    return _SOLVERS[algorithm]()
