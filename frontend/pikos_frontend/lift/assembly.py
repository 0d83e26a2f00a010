"""Recognises inline assembly that only waits, orders accesses or masks interrupts."""

from __future__ import annotations

import re
from typing import Final

from pikos_frontend import ir

_PATTERNS: Final = [
    (re.compile(pattern), opcode)
    for pattern, opcode in (
        (r"cpsid +[a-z]*[if][a-z]*|cli|csr(?:ci +|rci +[^,]+,)mstatus,(?:8|0x8)", ir.MASK),
        (r"cpsie +[a-z]+|sei|sti|reti", ir.UNMASK),
        (
            r"csr(?:si? +|wi? +|rsi? +[^,]+,|rwi? +[^,]+,)mstatus,.*|out +(?:__sreg__|0x3f),.*",
            ir.UNMASK,
        ),
        (r"msr +faultmask,.*|msr +cpsr\w*,.*", ir.UNMASK),
        (r"msr +primask,\$0", ir.SET_MASK),
        (r"csr(?:c +|rc +\$0,)mstatus,\$[01]", ir.CLEAR_STATUS),
        (r"mrs +\$0,primask", ir.GET_MASK),
        (
            r"|nop|wfi|wfe|sev|yield|pause|hlt|sleep|wdr|clrex|[lms]fence|bkpt.*|ebreak"
            r"|(?:dsb|dmb|isb|fence|fence\.i)(?: +[#\w,]+)?|mrs +\$0,\w+|in +\$0,(?:__sreg__|0x3f)"
            r"|msr +basepri(?:_max)?,\$0|csrr +\$0,\w+|csr[scw]i? +(?:mie|mip),.*",
            ir.BARRIER,
        ),
    )
]


def opcode_of(template: str) -> str:
    """`asm` unless it is known. Reading a register gives any value, and is a barrier here."""
    found: list[str] = []
    for line in re.split(r"[\n;]", template.lower()):
        statement = re.sub(r"\s*,\s*", ",", " ".join(line.split()))
        opcode = next((name for pattern, name in _PATTERNS if pattern.fullmatch(statement)), "asm")
        found += [] if opcode == ir.BARRIER else [opcode]
    if "asm" in found:
        return "asm"
    if len(set(found)) <= 1:
        return found[0] if found else ir.BARRIER
    return ir.MASK if set(found) == {ir.GET_MASK, ir.MASK} else ir.UNMASK
