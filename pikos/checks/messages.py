"""The wording of alarms."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import NO_BLOCK, Alarm
from pikos.checks.boa import OUT_OF_BOUNDS
from pikos_domains.memory.blocks import LARGEST_SIZE

_BEYOND_MEMORY: Final = 1 << 47
_LONGEST_NUMBER: Final = 1024  # bits


class Namer:
    def describe(self, name: int) -> tuple[str, int]:
        """A phrase for a block, and the size of its elements if it is a declared array, else 0."""
        raise NotImplementedError


def render(alarm: Alarm, namer: Namer, unnamed: str = "the operand") -> str:
    """Fills in a template. `{range}` and `{other}` are the first and second pair of facts."""
    block, element_size = ("", 0) if alarm.block == NO_BLOCK else namer.describe(alarm.block)
    facts = alarm.facts
    if alarm.text == OUT_OF_BOUNDS:
        return _out_of_bounds(facts, block, element_size)
    certain = alarm.certain
    fields = {
        "subject": f"'{alarm.subject}'" if alarm.subject else unnamed,
        "text": alarm.subject,
        "block": block,
        "is": "is" if certain else "may be",
        "has": "has" if certain else "may have",
        "fails": "fails" if certain else "may fail",
        "overflows": "overflows" if certain else "may overflow",
        "range": describe_range(facts[0], facts[1]) if len(facts) >= 2 else "",
        "other": describe_range(facts[2], facts[3]) if len(facts) >= 4 else "",
        "index": _index(facts[0], facts[1]) if len(facts) >= 2 else "",
        "bytes": _count(facts[0], facts[1], "byte") if len(facts) >= 2 else "",
        "elements": _count(facts[2], facts[3], "element") if len(facts) >= 4 else "",
    }
    return alarm.text.format_map(fields)


def describe_range(low: int, high: int) -> str:
    return _number(low) if low == high else f"between {_number(low)} and {_number(high)}"


def _number(value: int) -> str:
    """Nobody reads hundreds of digits, and Python refuses to write thousands."""
    bits = value.bit_length()
    if bits <= _LONGEST_NUMBER:
        return str(value)
    return f"a {'negative ' if value < 0 else ''}number of {bits} bits"


def _index(low: int, high: int) -> str:
    return (
        f"index {_number(low)} or more"
        if low < high >= _BEYOND_MEMORY
        else f"index {describe_range(low, high)}"
    )


def _count(least: int, most: int, unit: str) -> str:
    if least < most >= _BEYOND_MEMORY or most >= LARGEST_SIZE:
        return f"{_number(least)} or more {unit}s"
    return f"{describe_range(least, most)} {unit}{'' if least == most == 1 else 's'}"


def _out_of_bounds(facts: tuple[int, ...], block: str, element_size: int) -> str:
    low, high, stride, least, most, least_size, most_size = facts
    unit = element_size or most
    is_element = least == most <= unit and (most == unit or most + low % unit <= unit)
    unknown = high - low >= LARGEST_SIZE
    if is_element and stride % unit == 0 and (element_size or low % unit == 0 == least_size % unit):
        index = "unknown index" if unknown else f"index {describe_range(low // unit, high // unit)}"
        most_count = most_size if most_size >= LARGEST_SIZE else most_size // unit
        return f"{index} of {block}, which has {_count(least_size // unit, most_count, 'element')}"
    offset = "an unknown offset" if unknown else f"offset {describe_range(low, high)}"
    size = _count(least_size, most_size, "byte")
    return f"access of {_count(least, most, 'byte')} at {offset} of {block}, which has {size}"
