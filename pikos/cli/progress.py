"""Shows on standard error how long a run has lasted, its memory, and the calls that it is in.

There is no thread of its own: the supervisor draws it. The cursor is never hidden, so that not
even SIGKILL can leave the terminal in a strange state.
"""

from __future__ import annotations

import argparse
import os
import sys
from _thread import allocate_lock
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Final

from pikos.cli.output import write_standard_error
from pikos.options import require_choice
from pikos.report.printable import printable
from pikos.runtime.limits import Activity, Progress

if TYPE_CHECKING:
    from _thread import LockType

    from rich.console import Console

_MODES: Final = ("auto", "interactive", "linear", "no")
_FIRST_SECONDS: Final = 1.0  # a shorter run does not pay for importing rich
_FRAME_SECONDS: Final = 0.1
_LINE_SECONDS: Final = 10.0
_LINE_WIDTH: Final = 200
_HURRIED_SWITCH_SECONDS: Final = 0.0001
_ERASE_LINE: Final = "\r\x1b[2K"
_ARROW: Final = " > "
_GAP: Final = "..."


def add_progress_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--progress",
        default="auto",
        metavar="|".join(_MODES),
        help="on standard error: one live line, or a new line every 10 s "
        "(default: auto, which is interactive on a terminal and else no)",
    )


def progress_from(parsed: argparse.Namespace) -> Progress | None:
    mode = parsed.progress
    require_choice("progress", mode, _MODES)
    if sys.stderr is None or mode == "no" or (mode == "auto" and not _is_capable_terminal()):
        return None
    _fork_guard()  # in place before there is a second thread
    return Lines() if mode == "linear" else LiveLine()


def _is_capable_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM", "").lower() not in ("dumb", "unknown")


class Lines:
    """For a log."""

    def __init__(self) -> None:
        self._due = _FIRST_SECONDS

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due

    def show(self, activity: Activity) -> None:
        self._due = activity.seconds + _LINE_SECONDS
        calls = _chain(activity.calls, _LINE_WIDTH)
        with _fork_guard():
            write_standard_error(f"pikos: {_figures(activity)}  {activity.phase}  {calls}")

    def erase(self) -> None:
        """A log keeps its lines."""


class LiveLine:
    """One line that is redrawn in place. It never wraps, so one code erases it."""

    def __init__(self) -> None:
        self._due = _FIRST_SECONDS
        self._console: Console | None = None
        self._is_drawn = False

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due and not _is_in_background()

    def show(self, activity: Activity) -> None:
        self._due = activity.seconds + _FRAME_SECONDS
        with _fork_guard():
            line = self._render(activity)
            self._is_drawn = True
            _write(_ERASE_LINE + line)

    def erase(self) -> None:
        if self._is_drawn:
            self._is_drawn = False
            _write(_ERASE_LINE)

    def _render(self, activity: Activity) -> str:
        console = self._console = self._console or _load_console()
        from rich.text import Text

        width = _columns() - 1
        line = Text.assemble((_figures(activity), "cyan"), "  ", (activity.phase, "bold"), "  ")
        line.append(_chain(activity.calls, width - line.cell_len))
        line.truncate(width, overflow="crop")
        with console.capture() as captured:
            console.print(line, end="", soft_wrap=True)
        return captured.get()


def _figures(activity: Activity) -> str:
    minutes, seconds = divmod(int(activity.seconds), 60)
    return f"{minutes}:{seconds:02}  {activity.memory_bytes >> 20} MiB"


def _chain(calls: list[str], width: int) -> str:
    """The middle goes first, for the entry point and the innermost calls say the most."""
    names = [printable(name, getattr(sys.stderr, "encoding", None) or "ascii") for name in calls]
    length = sum(map(len, names)) + len(_ARROW) * (len(names) - 1)
    if length <= width or len(names) <= 2:
        return _ARROW.join(names)
    length += len(_ARROW + _GAP)
    first = 1
    while length > width and first < len(names) - 1:
        length -= len(names[first] + _ARROW)
        first += 1
    return _ARROW.join([*([names[0]] if length <= width else []), _GAP, *names[first:]])


def _load_console() -> Console:
    # Beside a busy analysis, each of the import's system calls would wait 5 ms for the GIL.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_HURRIED_SWITCH_SECONDS)
    try:
        from rich.console import Console
    finally:
        sys.setswitchinterval(usual)
    is_plain = bool(os.environ.get("NO_COLOR"))
    return Console(stderr=True, force_terminal=True, color_system=None if is_plain else "standard")


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def _is_in_background() -> bool:
    """A job that the shell has put there must not draw over the prompt."""
    try:
        return os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except (AttributeError, OSError, ValueError):
        return False


def _write(text: str) -> None:
    with suppress(OSError):  # a terminal that has gone must not end the analysis
        sys.stderr.write(text)
        sys.stderr.flush()


@cache
def _fork_guard() -> LockType:
    """A fork waits for it, so that no worker inherits half an import or half a line."""
    lock = allocate_lock()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )
    return lock
