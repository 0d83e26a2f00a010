"""The members of libstdc++'s `std::string` whose code says less than their contract."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import cells
from pikos.semantics.library.buffers import count_as_initialised
from pikos.semantics.library.invocation import Invocation
from pikos_domains.memory.names import common_name
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Value

MEMBER: Final = "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE"


def _is_elsewhere(call: Invocation) -> Value | None:
    """Whether a pointer lies outside the string's characters. The code orders unrelated pointers."""
    string = call.buffer(0, call.pointer_size, call.pointer_size, False)
    if string is None:
        return None
    own, other = cells.read_pointer(call.machine, string, 0), call.pointer(1)
    theirs = {common_name(name) for name in other.targets}
    is_apart = theirs.isdisjoint([common_name(name) for name in own.targets])
    return intervals.TRUE if is_apart and not own.wild and not other.wild else intervals.MAYBE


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
