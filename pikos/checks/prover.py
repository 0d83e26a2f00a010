"""The user's assertions."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import PROVER
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval

_FAILS: Final = "the assertion {fails}"
BROKEN: Final = "the promise '{text}' {fails}"
UNMET: Final = "the requirement '{text}' {fails}"
UNREADABLE: Final = "the requirement {fails} that {subject} has {bytes} to read"
UNWRITABLE: Final = "the requirement {fails} that {subject} has {bytes} to write"
NO_STRING: Final = "the requirement {fails} that {subject} is a string"


def check_assertion(inspector: Inspector, condition: Interval) -> None:
    if intervals.contains(condition, 0):
        inspector.alarm(PROVER, condition.stride == 0, _FAILS)


def report_failure(inspector: Inspector) -> None:
    """A call that only a failed assertion reaches.

    It becomes a warning if the test before it can also go the other way.
    """
    inspector.alarm(PROVER, True, _FAILS)
