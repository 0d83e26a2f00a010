"""Each check as one bit, so that an instruction's checks fit in an integer."""

from __future__ import annotations

from typing import Final

BOA: Final = 1 << 0
DBZ: Final = 1 << 1
NULLITY: Final = 1 << 2
PROVER: Final = 1 << 3
UPA: Final = 1 << 4
UVA: Final = 1 << 5
SIO: Final = 1 << 6
UIO: Final = 1 << 7
SHC: Final = 1 << 8
POA: Final = 1 << 9
PCMP: Final = 1 << 10
SOUND: Final = 1 << 11
FCA: Final = 1 << 12
DCA: Final = 1 << 13
DFA: Final = 1 << 14
DBG: Final = 1 << 15
WATCH: Final = 1 << 16
RACE: Final = 1 << 17
HANDLE: Final = 1 << 18
OVERLAP: Final = 1 << 19
FCONV: Final = 1 << 20
LEAK: Final = 1 << 21
CHECK_BITS: Final = 22

# The name of each check, and what a safe row of it says.
CHECKS: Final[dict[int, tuple[str, str]]] = {
    BOA: ("boa", "the access is within bounds"),
    DBZ: ("dbz", "the divisor is not zero"),
    NULLITY: ("nullity", "the pointer is not null"),
    PROVER: ("prover", "the assertion holds"),
    UPA: ("upa", "the pointer is aligned"),
    UVA: ("uva", "the operands are initialised"),
    SIO: ("sio", "no signed overflow"),
    UIO: ("uio", "no unsigned overflow"),
    SHC: ("shc", "the shift count is valid"),
    POA: ("poa", "no pointer overflow"),
    PCMP: ("pcmp", "both pointers are into one object"),
    SOUND: ("sound", "no assumption is needed"),
    FCA: ("fca", "the callee has the type of the call"),
    DCA: ("dca", "the code may be reached"),
    DFA: ("dfa", "the pointer can be freed"),
    DBG: ("dbg", "nothing to print"),
    WATCH: ("watch", "no watched memory is written"),
    RACE: ("race", "no other thread can access it at the same time"),
    HANDLE: ("handle", "the stream or descriptor is open"),
    OVERLAP: ("overlap", "the source and the target are apart"),
    FCONV: ("fconv", "the value fits the integer type"),
    LEAK: ("leak", "it is released, or a global keeps it"),
}


def mask_of(names: frozenset[str]) -> int:
    return sum(bit for bit, (name, _) in CHECKS.items() if name in names)
