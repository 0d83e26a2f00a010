"""Reads a program, and passes on what its compiler and linker have to say."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from pikos.runtime.limits import OUT_OF_MEMORY, StoppedError, Supervisor

if TYPE_CHECKING:
    from pikos.options import Options
    from pikos.runtime.peak_memory import PeakMemory
    from pikos_frontend.module import Module

_LARGE_INPUT_BYTES = 50_000


def read_text(
    paths: list[str],
    flags: list[str],
    warn: Callable[[str], None] | None = None,
    meanwhile: Callable[[], None] | None = None,
    attend: Callable[[], None] | None = None,
) -> tuple[str, tuple[str, ...]]:
    """The printed IR, and the notes on what was left out of it.

    While a child process reads, `meanwhile` is called once, and `attend` many times a second.
    """
    from pikos_frontend.reader import start_reading

    reading = start_reading(paths, flags)
    try:
        if meanwhile is not None:
            meanwhile()
        text = reading.finish(attend)
    finally:
        reading.cancel()
    if warn is not None and reading.warnings:
        warn(reading.warnings)
    return text, reading.notes


def read_module(
    paths: list[str], flags: list[str], warn: Callable[[str], None] | None = None
) -> Module:
    """For the commands that have no limits."""
    from pikos_frontend.module import Module

    text, notes = read_text(paths, flags, warn)
    if warn is not None:
        show_notes(notes, warn)
    return Module(text)


def read_supervised(
    paths: list[str],
    flags: list[str],
    options: Options,
    supervisor: Supervisor,
    warn: Callable[[str], None] | None = None,
    memory: PeakMemory | None = None,
) -> tuple[Module | None, tuple[str, ...]]:
    """The program for an analysis, or None if a limit came first, and the notes."""

    def load_the_analysis() -> None:
        import pikos.driver.analysis

        if options.jobs > 1 and _takes_long_to_read(paths):
            import pikos.fixpoint.parallel.workers  # noqa: F401

    def show(warnings: str) -> None:
        if warn is not None:
            supervisor.erase_progress()
            warn(warnings)

    try:
        attend = supervisor.check if supervisor.is_needed else None
        text, notes = read_text(paths, flags, show, load_the_analysis, attend)
        if memory is not None:
            memory.count_finished_child()
        supervisor.check()
        from pikos_frontend.module import Module

        return Module(text), notes
    except (StoppedError, MemoryError):
        supervisor.stop(OUT_OF_MEMORY)  # unless it has a reason already
        return None, ()


def show_notes(notes: Iterable[str], warn: Callable[[str], None]) -> None:
    for note in notes:
        warn(f"pikos: note: {note}")


def _takes_long_to_read(paths: list[str]) -> bool:
    try:
        return sum(map(os.path.getsize, paths)) > _LARGE_INPUT_BYTES
    except (OSError, ValueError):  # the reader says what is wrong
        return False
