"""The end of a list or tree of libstdc++ is a node inside the container, and has no element."""

from __future__ import annotations

import re
from typing import Final, final

from pikos.checks.alarms import PRECONDITION
from pikos.checks.kinds import BOA
from pikos.semantics.library import cells
from pikos.semantics.machine import Machine, Operation
from pikos_domains.memory.names import HEAP, kind_of
from pikos_domains.scalar.values import Pointer

DEREFERENCE: Final = re.compile(r"_ZNKSt\d+_(?:Rb_tree|List)_(?:const_)?iteratorI.*E(?:de|pt)Ev")


@final
class CheckNotEnd(Operation):
    """Before a call of `operator*` or `operator->`. Any other node is a block of its own."""

    def __init__(self, site: int, iterator: int) -> None:
        super().__init__(site)
        self.iterator = iterator

    def run(self, machine: Machine) -> bool:
        iterator = machine.registers[self.iterator]
        if isinstance(iterator, Pointer) and not iterator.undefined and iterator.targets:
            node = cells.read_pointer(machine, iterator, 0)
            is_inside = node.offset.low != 0 or node.offset.high != 0
            if any(is_inside or kind_of(name) != HEAP for name in node.targets):
                machine.alarm(BOA, False, "the iterator may be at the end", PRECONDITION)
        return True
