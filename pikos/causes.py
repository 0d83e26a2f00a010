"""The kinds of cause that alarms are grouped by."""

from __future__ import annotations

from typing import Final

FREED: Final = "freed"
FAILURE: Final = "failure"
INPUT: Final = "input"
SIZE: Final = "size"
CONSTANT: Final = "constant"
UNSET: Final = "unset"
NULL: Final = "null"
LEAK: Final = "leak"
RACE: Final = "race"
WIDENING: Final = "widening"
ADDRESS: Final = "address"
CALLER: Final = "caller"
UNKNOWN_CODE: Final = "unknown-code"
ARRAY: Final = "array"
MERGED: Final = "merged-call"
OTHER: Final = "other"

# The title of each and what would settle it. Those that are most often real faults come first.
CAUSES: Final = {
    FREED: (
        "An object that is released too early",
        "Release it after its last use, and clear the pointers to it.",
    ),
    FAILURE: ("A call that may fail", "Add a check of the result in the code."),
    INPUT: ("An input", "Add a check of its range in the code, before it is used."),
    SIZE: ("The size of an object", "Make it larger, or check the access against its size."),
    CONSTANT: ("A value in the code", "Correct the value, or add a check where it is used."),
    UNSET: ("No initial value", "Give it an initial value in the code."),
    NULL: ("A null pointer in the code", "Add a check for null in the code, before it is used."),
    LEAK: ("Never released", "Release it on every path."),
    RACE: ("Shared without a lock", "Hold one lock at both accesses, or make the variable atomic."),
    WIDENING: (
        "A loop or a counter",
        "Check its bound in the code, or try a higher --precision.",
    ),
    ADDRESS: (
        "A number used as an address",
        "Keep it in a pointer, or declare a device's range with --hardware-addresses.",
    ),
    CALLER: ("An unknown caller", "Say what the callers pass with a contract, PIKOS_REQUIRES."),
    UNKNOWN_CODE: ("Unknown code", "Add its source or a stub to the inputs."),
    ARRAY: (
        "Elements that are not told apart",
        "Give every element an initial value, or try a higher --precision.",
    ),
    MERGED: (
        "A merged call",
        "Try a higher --precision, or analyse this part by itself with a contract.",
    ),
    OTHER: ("Not traced", "Add a check in the code, or try a higher --precision."),
}
