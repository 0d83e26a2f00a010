"""What the parallel engine needs from its user in order to run tasks in other processes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mypy_extensions import mypyc_attr

from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule

Task = tuple[Schedule, Equations[Any, Any], list[Any]]


@mypyc_attr(allow_interpreted_subclasses=True)
class Host:
    """Each process has one. Peers are numbered from 0, the root. A forked worker inherits it."""

    def unpack_task(self, data: object, peer: int) -> Task:
        """The problem and the values that `Equations.pack_task` was given in process `peer`."""
        raise NotImplementedError

    def reuses_work(self) -> bool:
        """Whether each process has a memo, so that work may take longer elsewhere than here."""
        return False

    def before_fork(self) -> None:
        """Called in the root. The workers will have all that it has, which tasks can then omit."""

    def attach(self, engine: Engine) -> None:
        """Called in a worker before its first task. Nested solves there must use this engine."""

    def recipe(self) -> tuple[Callable[..., Host], tuple[Any, ...]]:
        """A picklable function and its arguments, which rebuild the host in a spawned worker."""
        raise NotImplementedError

    def forget_peers(self) -> None:
        """Called in the root when its workers are gone. Later peers know nothing sent so far."""
