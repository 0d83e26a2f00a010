"""Ends the reader when its parent dies, which after SIGKILL nobody else would do."""

from __future__ import annotations

import _thread
import os
import signal
import time

_SECONDS_BETWEEN_LOOKS = 0.1


def end_with(parent: int) -> None:
    """The main thread gets SIGTERM once `parent` is gone, and so may still clean up."""
    if hasattr(signal, "pthread_kill"):
        _thread.start_new_thread(_watch, (parent, _thread.get_ident()))


def _watch(parent: int, main_thread: int) -> None:
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    signal.pthread_kill(main_thread, signal.SIGTERM)
