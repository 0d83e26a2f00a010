"""Runs the fallback of an attempt on a spare core, while the attempt may still succeed."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, TypeVar

from pikos.fixpoint.engine import Engine
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.parallel.mailbox import Mailbox, PeersLostError

if TYPE_CHECKING:
    from pikos.fixpoint.parallel.workers import Workers

T = TypeVar("T")


class HeadStart(Generic[T]):
    """The fallback must give the same result wherever and whenever it runs."""

    def __init__(self, engine: Engine, fallback: Callable[[], T]) -> None:
        self._engine = engine
        self._fallback = fallback
        self._owner = os.getpid()
        self._may_start = hasattr(os, "fork")
        self._runner: Workers | None = None

    def start(self) -> None:
        """Does nothing while the engine needs all its cores, or in one of its workers."""
        if self._may_start and os.getpid() == self._owner and self._engine.give_up_core():
            from pikos.fixpoint.parallel.workers import Workers

            self._may_start = False
            with suppress(OSError):
                self._runner = Workers(2, "fork", Host(), self._serve, None)

    def result(self) -> T:
        if self._runner is not None:
            with suppress(PeersLostError):
                found: T = pickle.loads(self._runner.mailbox.receive())
                return found
        return self._fallback()

    def close(self) -> None:
        if self._runner is not None:
            self._runner.stop()
            self._runner = None

    def _serve(self, mailbox: Mailbox, host: Host, settings: object) -> None:
        with suppress(Exception):  # the owner then meets the same fault, and reports it
            mailbox.send(0, pickle.dumps(self._fallback()))
            mailbox.receive()  # ending now would look like a loss
