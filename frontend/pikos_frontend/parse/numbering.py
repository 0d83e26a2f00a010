"""Numbers symbols and instructions by a hash of their name, so that an edit renumbers no others.

The analysis names blocks by these numbers. Its results can therefore serve a later run.
"""

from __future__ import annotations

from typing import Final, final
from zlib import crc32

from pikos_frontend.errors import InputError

MAX_SITES: Final = 1 << 26

_SITES_PER_SLOT: Final = 256
_SHORT: Final = 16  # slots


def _hash(key: str) -> int:
    return crc32(key.encode("utf-8", "replace")) * 2654435761 >> 24 & MAX_SITES - 1


def _first_choice(name: str, slots: int) -> int:
    """Each size has its own region, or many short functions would leave no gap for a long one."""
    quarter = MAX_SITES // _SITES_PER_SLOT // 4
    if slots <= _SHORT:
        return _hash(name) % (2 * quarter)
    return 2 * quarter + _hash(name) % quarter if slots <= _SHORT * _SHORT else 3 * quarter


@final
class Numbering:
    def __init__(self) -> None:
        self._symbols: set[int] = set()
        self._repeats: dict[str, int] = {}
        self._slots = bytearray(MAX_SITES // _SITES_PER_SLOT)

    def of_symbol(self, key: str) -> int:
        """Below `MAX_SITES`."""
        repeats = self._repeats[key] = self._repeats.get(key, 0) + 1
        number = _hash(f"{key} {repeats}")
        while number in self._symbols:
            number = (number + 1) % MAX_SITES
        self._symbols.add(number)
        return number

    def first_site(self, name: str, count: int) -> int:
        """Of so many consecutive sites."""
        free = bytes(-(-count // _SITES_PER_SLOT))
        slot = self._slots.find(free, _first_choice(name, len(free)))
        if slot < 0:
            slot = self._slots.find(free)
        if slot < 0:
            raise InputError("the program has too many lines of IR; analyse it in parts")
        self._slots[slot : slot + len(free)] = b"\1" * len(free)
        return slot * _SITES_PER_SLOT
