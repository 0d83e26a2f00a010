"""The places where the analysis rests on an assumption, or knows nothing of an effect."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import SOUND

WILD_CALL: Final = (
    "{subject} may point to unknown code: assumed to write only what unknown code was given"
)
WILD_WRITE: Final = (
    "write through {subject}, whose target is unknown: assumed to be an escaped object"
)
WILD_FREE: Final = "free of {subject}, whose target is unknown: assumed to be an escaped object"


def report_unknown_function(inspector: Inspector, callee: int) -> None:
    text = "{block} has no body or model: assumed to write only what unknown code was given"
    inspector.alarm(SOUND, False, text, "", callee)


def report_detached(inspector: Inspector, callee: int) -> None:
    text = "{block} is too costly to follow: assumed to initialise all that it may write"
    inspector.alarm(SOUND, False, text, "", callee)


def report_unknown_callee(inspector: Inspector, subject: str) -> None:
    inspector.alarm(SOUND, False, WILD_CALL, subject)


def report_unmodelled(inspector: Inspector, opcode: str, writes_memory: bool) -> None:
    if opcode == "fence":  # a read sees every write of other threads, in whatever order
        return
    text = "{subject} is not modelled: its result is taken to be any value"
    if writes_memory:
        text = "{subject} is not modelled: assumed to write only what unknown code was given"
    inspector.alarm(SOUND, False, text, opcode)


def report_wild_write(inspector: Inspector, subject: str) -> None:
    inspector.alarm(SOUND, False, WILD_WRITE, subject)


def report_wild_free(inspector: Inspector, subject: str) -> None:
    inspector.alarm(SOUND, False, WILD_FREE, subject)


def report_concurrency(inspector: Inspector) -> None:
    text = "code may now run concurrently: the memory that it shares is taken to hold any value"
    inspector.alarm(SOUND, False, text)
