"""The sizes of the C types that the bitcode does not state."""

from __future__ import annotations

from typing import Final

from pikos_frontend.module import Module

# Under its plain names, glibc keeps a `time_t` of 32 bits for these.
_OLD_ABIS: Final = ("i386", "i486", "i586", "i686", "arm", "thumb", "mips", "powerpc", "sparc")


def is_linux(module: Module) -> bool:
    return "linux" in module.triple


def is_reference(module: Module) -> bool:
    return module.pointer_size == 8 and module.triple.startswith("x86_64") and is_linux(module)


def is_i386(module: Module) -> bool:
    return module.triple.startswith(_OLD_ABIS[:4]) and module.triple.endswith("linux-gnu")


def has_known_structs(module: Module) -> bool:
    return is_reference(module) or is_i386(module)


def int_size(module: Module) -> int:
    return 2 if module.triple.startswith(("avr", "msp430")) else 4


def long_size(module: Module) -> int:
    return 4 if "windows" in module.triple else max(module.pointer_size, 4)


def double_size(module: Module) -> int:
    return 4 if module.triple.startswith("avr") else 8


def time_sizes(module: Module) -> tuple[int, int]:
    """The least and the most. On a small target, only its C library knows."""
    if module.pointer_size == 8:
        return 8, 8
    if not is_linux(module):
        return 4, 8
    return (4, 4) if module.triple.startswith(_OLD_ABIS) else (8, 8)
