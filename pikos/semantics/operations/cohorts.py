"""Ends the threads of one loop when another has joined as many. See `idioms.cohorts`.

Two ids that name no thread keep the account, so a join of states keeps the worse one.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.library import lifecycle
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.threads import events
from pikos.semantics.threads.thread_ids import (
    own_threads,
    set_thread_ids,
    started_threads,
    thread_ids_of,
)
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.names import THREAD, index_of, kind_of, make_name
from pikos_domains.scalar import scalars
from pikos_domains.scalar.values import Pointer, Undefined, Value

_OPEN: Final = 10  # the first loop may have begun, and the second has not ended
_MISCOUNTED: Final = 11


def _note(machine: Machine, start: int, state: int) -> None:
    set_thread_ids(machine, [*thread_ids_of(machine), make_name(THREAD, start, state)])


@final
class OpenCohort(Operation):
    def run(self, machine: Machine) -> bool:
        if any(
            index_of(thread_id) == self.site
            for thread_id in started_threads(thread_ids_of(machine))
        ):
            _note(machine, self.site, _MISCOUNTED)
        _note(machine, self.site, _OPEN)
        return True


@final
class CountJoin(Operation):
    def __init__(self, site: int, start: int, handle: int) -> None:
        super().__init__(site)
        self.start = start
        self.handle = handle

    def run(self, machine: Machine) -> bool:
        if not self._is_of_cohort(machine.registers[self.handle]):
            _note(machine, self.start, _MISCOUNTED)
        return True

    def _is_of_cohort(self, handle: Value) -> bool:
        """A place that holds no handle yet is not joined."""
        if not isinstance(handle, Pointer):
            return isinstance(handle, Undefined) or scalars.is_zero(handle)
        return not handle.wild and all(
            kind_of(name) == THREAD and index_of(name) == self.start for name in handle.targets
        )


@final
class CloseCohort(Operation):
    def __init__(self, site: int, limits: list[tuple[Value, int]]) -> None:
        super().__init__(site)
        self.limits = limits  # the addresses and sizes of the variables that both loops test

    def run(self, machine: Machine) -> bool:
        marks = [make_name(THREAD, self.site, state) for state in (_OPEN, _MISCOUNTED)]
        thread_ids = thread_ids_of(machine)
        others = [thread_id for thread_id in thread_ids if thread_id not in marks]
        cohort = [
            thread_id
            for thread_id in started_threads(tuple(others))
            if index_of(thread_id) == self.site
        ]
        if marks[1] not in thread_ids and (not cohort or self._is_exact(machine, marks[0])):
            set_thread_ids(machine, others)
            lifecycle.retire(machine, cohort)
        return True

    def _is_exact(self, machine: Machine, mark: int) -> bool:
        """Whether the joins were of this thread's own children, and as many."""
        sharing = machine.program.sharing
        assert sharing is not None
        known = sharing.interference(machine)
        own = own_threads(thread_ids_of(machine))
        if len(own) != 1 or not known.family.is_sole_starter(own[0], self.site):
            return False
        for address, size in self.limits:
            if not isinstance(address, Pointer) or len(address.targets) != 1:
                return False
            name, start = address.targets[0], address.offset.low
            block = machine.block(name)
            events.record(machine, events.USED, name)
            if block is None or block.exposure != PRIVATE or name in sharing.thread_locals:
                return False
            if known.may_change(name, start, start + size, own[0], mark):
                return False
        return True
