"""The words that the formats share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from pikos.phrases import count
from pikos.result import Result, Row, checks_of

INCOMPLETE: Final = "the analysis is incomplete"

# The title of each check, and what it looks for.
CHECK_TEXTS: Final = {
    "boa": ("Buffer overflow", "An access outside a live object, or a use after free."),
    "dbz": ("Division by zero", "An integer division or remainder whose divisor is zero."),
    "nullity": ("Null dereference", "An access through a null pointer."),
    "prover": ("Failing assertion", "An assertion that can fail."),
    "upa": ("Unaligned access", "An access through a pointer that is not aligned for its type."),
    "uva": ("Uninitialised value", "A use of a value that has not been initialised."),
    "sio": ("Signed overflow", "Signed arithmetic whose result does not fit its type."),
    "uio": ("Unsigned overflow", "Unsigned arithmetic that wraps around."),
    "shc": ("Invalid shift count", "A shift by a negative count, or by the type's width or more."),
    "poa": ("Pointer overflow", "Pointer arithmetic that overflows."),
    "pcmp": ("Invalid pointer comparison", "A comparison of pointers that is not defined."),
    "sound": ("Assumption", "Code about which the analysis has to make an assumption."),
    "fca": ("Invalid call", "A call of a bad pointer, or of a function of another type."),
    "dca": ("Dead code", "Code that no run reaches."),
    "dfa": ("Invalid free", "A double free, or a free of what was not allocated."),
    "dbg": ("Printed value", "A value that the program asks the analysis to print."),
    "watch": ("Watched write", "A write to memory that the program asks to watch."),
    "race": ("Data race", "An access that another thread can make at the same time."),
    "handle": ("Closed handle", "A stream or descriptor that is used after it was closed."),
    "overlap": ("Overlapping copy", "A copy whose source and target share bytes."),
    "fconv": ("Float conversion", "A float that the integer type cannot hold."),
    "leak": ("Leak", "Memory, a stream or a descriptor that is never released."),
}


def check_texts(check: str) -> tuple[str, str]:
    """A saved result may have a check of a later release."""
    return CHECK_TEXTS.get(check, (check, f"The check '{check}'."))


def title_of(row: Row) -> str:
    if len(checks_of(row)) > 1:
        return "Use after free" if "been freed" in row.message else "Use after the end of an object"
    return check_texts(row.check)[0]


def notes_of(result: Result) -> Iterator[str]:
    yield from result.notes
    if result.checks and not any(row.file for row in result.checks):
        yield "compile with -g to see files and lines"


def counts_of(result: Result) -> dict[str, str]:
    """A phrase for each status, and for the alarms that are set aside, if there are any."""
    summary = result.summary
    counts = {
        "error": count(summary.error, "error"),
        "warning": count(summary.warning, "warning"),
        "safe": f"{summary.safe} safe",
        "unreachable": f"{summary.unreachable} unreachable",
    }
    if result.ignored:
        counts["ignored"] = f"{len(result.ignored)} ignored"
    if result.known:
        counts["known"] = f"{len(result.known)} in the baseline"
    return counts


def total_of(result: Result) -> str:
    return count(sum(result.summary) + len(result.ignored) + len(result.known), "check")
