"""Use of uninitialised data."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import UVA
from pikos_domains import lattice
from pikos_domains.values import Undefined, Value


def check_initialised(inspector: Inspector, value: Value, subject: str) -> Value:
    """The value as the analysis goes on with it."""
    if not value.undefined:
        return value
    inspector.alarm(UVA, isinstance(value, Undefined), "{subject} {is} uninitialised", subject)
    return lattice.defined(value)


def check_copied(inspector: Inspector, value: Value, subject: str) -> Value:
    """A copy may carry padding or unset bit-fields, so only wholly uninitialised data counts."""
    full = (1 << (8 * value.size)) - 1
    if value.undefined & full != full:
        return value
    return check_initialised(inspector, value, subject)
