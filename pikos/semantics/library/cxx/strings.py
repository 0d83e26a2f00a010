"""The members of `std::string` whose code says less than their contract."""

from __future__ import annotations

from typing import Final

from pikos.semantics import comparing, models
from pikos.semantics.library import cells
from pikos.semantics.library.buffers import count_as_initialised
from pikos.semantics.library.invocation import Invocation
from pikos_domains.memory.names import common_name
from pikos_domains.scalar import bitwise, intervals
from pikos_domains.scalar.comparisons import ULE, ULT
from pikos_domains.scalar.values import Pointer, Value

MEMBER: Final = "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE"


def _are_apart(own: Pointer, other: Pointer) -> bool:
    theirs = {common_name(name) for name in other.targets}
    is_known = not own.wild and not other.wild
    return is_known and theirs.isdisjoint([common_name(name) for name in own.targets])


def _is_elsewhere(call: Invocation) -> Value | None:
    """Whether a pointer lies outside the characters. The code orders unrelated pointers."""
    string = call.buffer(0, call.pointer_size, call.pointer_size, False)
    if string is None:
        return None
    own = cells.read_pointer(call.machine, string, 0)
    return intervals.TRUE if _are_apart(own, call.pointer(1)) else intervals.MAYBE


def _is_in_range(call: Invocation) -> Value:
    """The opposite, in libc++."""
    start, end, other = call.pointer(0), call.pointer(1), call.pointer(2)
    if _are_apart(start, other):
        return intervals.FALSE
    from_start = comparing.compare(call.machine, ULE, start, other, False)
    return bitwise.bit_and(from_start, comparing.compare(call.machine, ULT, other, end, False))


def _c_str(call: Invocation) -> Value | None:
    """Its characters are initialised, and a zero follows them."""
    machine, size = call.machine, call.pointer_size
    string = call.buffer(0, 2 * size, 2 * size, False)
    if string is None:
        return None
    characters = cells.read_pointer(machine, string, 0)
    length = cells.read_integer(machine, string, size, size)
    least, most = intervals.unsigned_min(length), intervals.unsigned_max(length)
    count_as_initialised(machine, characters, least, most)
    return characters


models.define(f"{MEMBER}11_M_disjunctEPKc", _is_elsewhere, 2, writes_memory=False, always=True)
models.define(f"{MEMBER}5c_strEv", _c_str, 1, models.ACCESS, always=True)
models.define("_ZNSt3__121__is_pointer_in*", _is_in_range, 3, writes_memory=False, always=True)
