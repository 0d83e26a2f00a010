"""What a register or a run of memory may hold.

Values are immutable and never empty: an operation with no possible result returns `None`.
Results depend on structure alone, never on identity, which a trip to a worker loses.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos_domains.scalar.rooms import Room

UNBOUNDED: Final = 1 << 60  # the size of the contents of a memory block


@mypyc_attr(acyclic=True)
class Value:
    size: int  # in bytes
    # The bits that may be uninitialised. The rest of the value describes only initialised data.
    undefined: int


@final
@mypyc_attr(acyclic=True)
class Undefined(Value):
    """Bytes that are certainly uninitialised."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.undefined = -1


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Interval(Value):
    """The machine integers `low, low + stride, ..., high`, each taken modulo `2 ** bits`.

    `low` lies in the signed range and `high - low < 2 ** bits`, so an interval is an arc of the
    number circle and needs no sign. The stride of a constant is 0.
    """

    def __init__(self, bits: int, low: int, high: int, stride: int, undefined: int) -> None:
        self.size = (bits + 7) >> 3
        self.undefined = undefined
        self.bits = bits
        self.low = low
        self.high = high
        self.stride = stride


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Real(Value):
    """The floating-point numbers from `low` to `high`, and NaN if `nan`. Zero has both signs."""

    def __init__(self, size: int, low: float, high: float, nan: bool, undefined: int) -> None:
        self.size = size
        self.undefined = undefined
        self.low = low
        self.high = high
        self.nan = nan


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Pointer(Value):
    """An `offset` into one of the memory blocks `targets`, or else a plain `number`.

    Unless it is `wild`, the number is null or was computed from null. A wild number may be the
    address of anything that has escaped. A piece of a pointer is a wild pointer of that size with
    any offset and number: only its targets are known.
    """

    def __init__(
        self,
        size: int,
        targets: tuple[int, ...],
        offset: Interval,
        number: Interval | None,
        wild: bool,
        undefined: int,
        member: Interval | None = None,
        room: Room | None = None,
    ) -> None:
        self.size = size
        self.undefined = undefined
        self.targets = targets  # ascending
        self.offset = offset  # always of 64 bits; 0 without targets
        self.number = number  # of 8 * size bits
        self.wild = wild
        self.member = member  # the offsets of the array in a struct that it was made from
        self.room = room


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Aggregate(Value):
    """Consecutive runs of bytes. Run `n` ends at `ends[n]` and repeats `parts[n]` to fill itself.

    Each repetition is a value of its own. A part may be an aggregate, which summarises an array
    of structs field by field.
    """

    def __init__(self, ends: list[int], parts: list[Value]) -> None:
        self.size = ends[-1] if ends else 0
        self.undefined = 0  # the parts carry their own
        self.ends = ends
        self.parts = parts
        # Caches, filled on first need.
        self.known_targets: tuple[int, ...] | None = None
        self.known_fingerprint = -1
        self.known_reads: dict[tuple[int, int, int, int], Value] | None = None
        self.known_fold: Aggregate | None = None
