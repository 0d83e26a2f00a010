"""Reads a program for the commands that run no checks."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from pikos_frontend.module import Module
from pikos_frontend.reader import start_reading


def read_module(
    paths: list[str], flags: list[str], warn: Callable[[str], None] | None = None
) -> Module:
    reading = start_reading(paths, flags)
    try:
        module = Module(reading.finish())
    finally:
        reading.cancel()
    if warn is not None:
        if reading.warnings:
            warn(reading.warnings)
        show_notes(reading.notes, warn)
    return module


def show_notes(notes: Iterable[str], warn: Callable[[str], None]) -> None:
    for note in notes:
        warn(f"pikos: note: {note}")
