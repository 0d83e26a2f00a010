"""What can go wrong with one program, and with a whole batch."""

from __future__ import annotations

from typing import NamedTuple


class Failure(NamedTuple):
    """Why one program has no result. The batch goes on."""

    message: str
    is_bad_input: bool = False


class BatchError(Exception):
    """The batch cannot start, or cannot go on."""


class StoppedError(Exception):
    """The work was given up, because nobody wants it any more."""
