"""Matching the type of an exception against the handlers of a landing pad."""

from __future__ import annotations

from typing import Final

from pikos.semantics.library import cells
from pikos.semantics.library.cxx.type_info import (
    Hierarchy,
    anywhere_in,
    is_class_type,
    is_pointer_type,
    symbol_name,
)
from pikos.semantics.machine import Machine
from pikos_domains.memory import lattice
from pikos_domains.memory.names import index_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value

_UNCAUGHT: Final = intervals.between(32, -1, 0)  # a violated specification, or only a clean-up
_CATCH_ALL: Final = intervals.constant(32, 1)
_ANY_HANDLER: Final = intervals.between(32, 1, 2**31 - 1)


def type_id(descriptor: Pointer) -> Interval:
    if pointers.is_null(descriptor):
        return _CATCH_ALL
    if len(descriptor.targets) != 1 or descriptor.number is not None:
        return _ANY_HANDLER
    return intervals.constant(32, index_of(descriptor.targets[0]) + 2)


def _pointee(type: str) -> str:
    return "_ZTI" + type.removeprefix("_ZTIP").lstrip("KV")


class Selection:
    """The handlers that the possible types of one exception select, and what they receive."""

    def __init__(self, machine: Machine, clauses: list[Value]) -> None:
        self.machine = machine
        self.clauses = [lattice.as_pointer(lattice.defined(clause)) for clause in clauses]
        self.selector: Interval | None = None
        self.received: Pointer | None = None

    def add(self, type: str, thrown: Pointer) -> None:
        """An empty type is unknown."""
        for clause in self.clauses:
            if self._try_clause(clause, type, thrown):
                return
        self.selector = intervals.join_piece(self.selector, _UNCAUGHT)

    def _select(self, clause: Pointer, received: Pointer) -> None:
        self.selector = intervals.join_piece(self.selector, type_id(clause))
        before = self.received
        self.received = received if before is None else pointers.join(before, received)

    def _try_clause(self, clause: Pointer, type: str, thrown: Pointer) -> bool:
        """Whether it certainly catches the exception."""
        machine = self.machine
        wanted = symbol_name(machine, clause.targets[0]) if len(clause.targets) == 1 else ""
        if not type.startswith("_ZTI") or not wanted.startswith("_ZTI"):
            self._select(clause, anywhere_in(thrown) if thrown.targets else thrown)
            if not is_class_type(wanted) and not is_class_type(type):
                self._select(clause, anywhere_in(cells.read_pointer(machine, thrown, 0)))
            return pointers.is_null(clause)
        if is_pointer_type(type) and wanted.startswith("_ZTIP"):
            return self._try_pointer(clause, wanted, type, cells.read_pointer(machine, thrown, 0))
        if wanted == type:
            self._select(clause, thrown)
            return True
        if wanted.startswith("_ZTIM") and type.startswith(("_ZTIM", "_ZTIDn")):
            self._select(clause, pointers.join(thrown, cells.not_null(thrown.size)))
        return self._try_base(clause, wanted, type, thrown)

    def _try_pointer(self, clause: Pointer, wanted: str, type: str, pointer: Pointer) -> bool:
        """A handler of a pointer receives the pointer itself, not its address."""
        if type == "_ZTIDn":
            self._select(clause, pointers.null(pointer.size))
            return True
        if not is_class_type(_pointee(wanted)) or _pointee(wanted) == _pointee(type):
            self._select(clause, pointer)
            return wanted in (type, "_ZTIPK" + type.removeprefix("_ZTIP"))
        if pointer.number is not None:
            self._select(clause, anywhere_in(pointer))
            return False
        is_unqualified = type == "_ZTIP" + _pointee(type).removeprefix("_ZTI")
        return self._try_base(clause, _pointee(wanted), _pointee(type), pointer) and is_unqualified

    def _try_base(self, clause: Pointer, wanted: str, type: str, address: Pointer) -> bool:
        if not is_class_type(wanted) or not is_class_type(type):
            return False
        hierarchy = Hierarchy(self.machine, type, address)
        if not hierarchy.complete:
            self._select(clause, anywhere_in(address))
            return False
        parts = hierarchy.find(wanted)
        for part in parts:
            if part.public:
                self._select(clause, part.address)
        return len(parts) == 1 and parts[0].public
