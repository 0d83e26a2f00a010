"""C++ type descriptors, as the Itanium ABI lays them out: which classes lie inside an object."""

from __future__ import annotations

from typing import Final

from pikos.semantics.library import cells
from pikos.semantics.library.cxx.standard_types import STANDARD_BASES, TYPE_OF_BLOCK
from pikos.semantics.machine import Machine
from pikos_domains.memory.names import CONSTANT, FUNCTION, GLOBAL, index_of, kind_of
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Pointer

_WITHOUT_BASES: Final = ("17__class", "16__enum", "23__fundamental", "20__function", "17__array")
_VIRTUAL: Final = 1
_PUBLIC: Final = 2
_OFFSET_SHIFT: Final = 8
_MOST_PARTS: Final = 256


def symbol_name(machine: Machine, name: int) -> str:
    """Of the symbol that a block stands for, or empty."""
    symbols = machine.program.module.by_number
    if kind_of(name) in (GLOBAL, CONSTANT, FUNCTION) and index_of(name) in symbols:
        return symbols[index_of(name)].name
    return TYPE_OF_BLOCK.get(name, "")


def is_pointer_type(type: str) -> bool:
    return type.startswith("_ZTIP") or type == "_ZTIDn"


def is_class_type(type: str) -> bool:
    """Or an enumeration, which is mangled alike."""
    return type.startswith("_ZTI") and type[4:5] in "NSZ123456789"


class Part:
    """An object or one of its base classes."""

    def __init__(self, type: str, address: Pointer, public: bool) -> None:
        self.type = type  # the symbol of its descriptor
        self.address = address
        self.public = public


class Hierarchy:
    """The parts of the object of this type at this address, one for each path to them."""

    def __init__(self, machine: Machine, type: str, address: Pointer) -> None:
        self.machine = machine
        self.parts = [Part(type, address, True)]
        self.complete = True
        index = 0
        while index < len(self.parts) and self.complete:
            self.complete = len(self.parts) < _MOST_PARTS and self._add_bases(self.parts[index])
            index += 1

    def find(self, type: str) -> list[Part]:
        return [part for part in self.parts if part.type == type]

    def _add_bases(self, part: Part) -> bool:
        machine = self.machine
        program = machine.program
        symbol = program.module.by_name.get(part.type)
        if symbol is None or not symbol.defined:
            base = STANDARD_BASES.get(part.type)
            if base:
                self.parts.append(Part(base, part.address, part.public))
            return base is not None or not is_class_type(part.type)
        size = program.pointer_size
        descriptor = cells.start_of(machine, program.name_of(symbol))
        layout = self._symbol_at(descriptor, 0).removeprefix("_ZTVN10__cxxabiv1")
        if layout.startswith("20__si_class"):
            base = self._symbol_at(descriptor, 2 * size)
            self.parts.append(Part(base, part.address, part.public))
            return bool(base)
        if not layout.startswith("21__vmi_class"):
            return layout.startswith(_WITHOUT_BASES) or not is_class_type(part.type)
        count = cells.read_integer(machine, descriptor, 2 * size + 4, 4)
        if count.stride != 0 or count.low > _MOST_PARTS:
            return False
        for index in range(count.low):
            at = 2 * size + 8 + 2 * size * index
            base = self._symbol_at(descriptor, at)
            flags = cells.read_integer(machine, descriptor, at + size, size)
            if not base or flags.stride != 0:
                return False
            self._add_base(part, base, flags.low)
        return True

    def _add_base(self, part: Part, base: str, flags: int) -> None:
        machine = self.machine
        offset = intervals.constant(64, flags >> _OFFSET_SHIFT)
        if flags & _VIRTUAL:  # the offset says where the virtual table holds the real one
            methods = cells.read_pointer(machine, part.address, 0)
            stored = cells.read_integer(machine, methods, offset.low, methods.size)
            offset = arithmetic.sign_extend(stored, 64)
        address = pointers.shift(part.address, offset)
        public = part.public and flags & _PUBLIC != 0
        self.parts.append(Part(base, address, public))

    def _symbol_at(self, descriptor: Pointer, offset: int) -> str:
        pointer = cells.read_pointer(self.machine, descriptor, offset)
        if len(pointer.targets) != 1 or pointer.number is not None:
            return ""
        return symbol_name(self.machine, pointer.targets[0])


def anywhere_in(address: Pointer) -> Pointer:
    """The address of an unknown part of the same object."""
    return pointers.shift(address, intervals.top(64))
