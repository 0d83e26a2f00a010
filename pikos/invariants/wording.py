"""Values in words."""

from __future__ import annotations

import math
from functools import reduce

from pikos.checks.messages import Namer
from pikos.invariants.sightings import Seen
from pikos_domains.memory import lattice, names
from pikos_domains.memory.blocks import FREED, LARGEST_SIZE, LIVE
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Pointer, Real, Undefined, Value
from pikos_frontend.debug.variable_parts import ADDRESS, REAL, UNSIGNED, UNTYPED, WHOLE, Part


def joined(copies: list[Seen]) -> Value | None:
    values = [copy.value for copy in copies if copy.value is not None]
    return reduce(lattice.join, values) if len(values) == len(copies) else None


def describe(part: Part, copies: list[Seen], namer: Namer) -> str:
    """What follows the name of the part."""
    if part.form == WHOLE:
        return f"is not shown ({part.size} bytes)" if part.size else "is not shown"
    value = joined(copies)
    if value is None:
        return "is optimised out"
    if isinstance(value, Undefined):
        return "is uninitialised"
    text = _initialised(part, lattice.defined(value), copies, namer)
    return text + ", may be uninitialised" * bool(value.undefined)


def _initialised(part: Part, value: Value, copies: list[Seen], namer: Namer) -> str:
    if part.form == REAL or (part.form == UNTYPED and isinstance(value, Real)):
        return _real(lattice.as_real(value)) if value.size in (4, 8) else "is any number"
    if part.form == ADDRESS or (isinstance(value, Pointer) and value.targets):
        return _pointer(lattice.as_pointer(value), copies, namer)
    if isinstance(value, Interval):
        return _integer(value, part.form != UNSIGNED and value.bits > 1)
    return "is any value"


def _integer(number: Interval, is_signed: bool) -> str:
    if number.stride == 0:
        return f"= {_numbers(number, is_signed)}"
    return f"in {_numbers(number, is_signed)}"


def _numbers(number: Interval, is_signed: bool) -> str:
    pieces = intervals.signed_pieces(number) if is_signed else intervals.unsigned_pieces(number)
    if len(pieces) == 2 and pieces[1][0] - pieces[0][1] == number.stride:
        pieces = [(pieces[0][0], pieces[1][1], number.stride)]
    return " or ".join(
        str(low) if low == high else f"[{low}, {high}]" + f" step {step}" * (step > 1)
        for low, high, step in pieces
    )


def _real(real: Real) -> str:
    if not real.low <= real.high:
        return "is NaN"
    if real.low == -math.inf and real.high == math.inf:
        return "is any number" + " or NaN" * real.nan
    text = f"= {real.low!r}" if real.low == real.high else f"in [{real.low!r}, {real.high!r}]"
    return text + " or NaN" * real.nan


def _pointer(pointer: Pointer, copies: list[Seen], namer: Namer) -> str:
    offset = pointer.offset
    shift = " + any offset" if intervals.is_top(offset) else f" + {_numbers(offset, True)}"
    if offset.low == offset.high == 0:
        shift = ""
    choices = [_block(name, copies, namer) + shift for name in pointer.targets]
    number = pointer.number
    if number is not None and number.low == number.high == 0:
        choices.append("null")
    elif number is not None and number.stride == 0:
        choices.append(hex(intervals.unsigned_min(number)))
    elif number is not None and pointer.wild:
        choices.append("any address" if intervals.contains(number, 0) else "any address but null")
    elif number is not None:
        choices.append(f"null + {_numbers(number, True)}")
    return "= " + " or ".join(dict.fromkeys(choices))


def _block(name: int, copies: list[Seen], namer: Namer) -> str:
    phrase = namer.describe(name)[0]
    if phrase.startswith("'"):
        phrase = "&" + phrase[1:-1]
    if names.age_of(name) == names.DEAD:
        return f"{phrase} (no longer alive)"
    facts = [target for copy in copies for target in copy.targets if target[0] == name]
    if names.kind_of(name) != names.HEAP or not facts:
        return phrase + " (of an earlier call)" * (names.age_of(name) == names.OLD)
    least, most = min(fact[1] for fact in facts), max(fact[2] for fact in facts)
    size = str(least) if least == most else f"{least} to {most}"
    remarks = [f"{least} or more bytes" if most >= LARGEST_SIZE else f"{size} bytes"]
    if names.age_of(name) == names.OLD:
        remarks.append("an earlier one")
    fates = {fact[3] for fact in facts}
    if fates != {LIVE}:
        remarks.append("freed" if fates == {FREED} else "may be freed")
    return f"{phrase} ({', '.join(remarks)})"
