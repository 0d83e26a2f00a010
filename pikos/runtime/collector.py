"""Pauses Python's cycle collector, which can triple the time of an analysis."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_pausing: list[object] = []  # one for each analysis that is running


@contextmanager
def collector_paused() -> Iterator[None]:
    """It resumes when the last of several analyses ends, unless it was off before the first."""
    if not _pausing and not gc.isenabled():
        yield
        return
    token = object()
    _pausing.append(token)
    try:
        gc.disable()
        yield
    finally:
        _pausing.remove(token)
        if not _pausing:
            gc.enable()
