"""The interface that every fixpoint engine offers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mypy_extensions import mypyc_attr

from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule

V = TypeVar("V")
H = TypeVar("H")

# Gives the arguments of a solve, or None if there is none just now.
SpareWork = Callable[[], tuple[Schedule, Equations[Any, Any], Any] | None]


@mypyc_attr(allow_interpreted_subclasses=True)
class Engine:
    def __init__(self) -> None:
        self.delegated_tasks = 0  # over the whole process tree; complete after `close`
        self.evaluations = 0  # of right-hand sides; the parallel engine does not count them

    def solve(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        """Find a fixpoint in which node 0 receives `start`, and pass it to `equations.check`.

        A transfer function may call this again, to any depth.
        """
        raise NotImplementedError

    def offer_spare_work(self, source: SpareWork | None) -> None:
        """Solves that an idle process may begin. None abandons those that are not finished."""

    def finish_spare_work(self) -> None:
        """Outside any solve: finish those that were taken from the source."""

    def restart(self) -> None:
        """Between solves: the host has changed, so other processes must copy it again."""

    def close(self) -> None:
        """Release whatever outlives a solve."""
