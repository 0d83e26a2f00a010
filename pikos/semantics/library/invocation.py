"""One call of a modelled function, as its model sees it."""

from __future__ import annotations

from typing import final

from pikos.checks import boa
from pikos.checks.access import check_access
from pikos.checks.kinds import BOA
from pikos.semantics.coercion import any_value, to_integer
from pikos.semantics.machine import IN_MEMBER, RETURN, CallSite, Machine
from pikos_domains.memory.blocks import LARGEST_SIZE
from pikos_domains.scalar import arithmetic, intervals
from pikos_domains.scalar.resources import MEMORY
from pikos_domains.scalar.values import Interval, Pointer, Real, Value
from pikos_frontend.ir import INTEGER, POINTER, Function


@final
class Invocation:
    """Old C declares functions wrongly, so arguments and results may have any type.

    The accessors convert the arguments, and the caller converts the results.
    """

    def __init__(
        self, machine: Machine, function: Function, arguments: list[Value], call_site: CallSite
    ) -> None:
        self.machine = machine
        self.function = function
        self.arguments = arguments
        self.call_site = call_site
        self.pointer_size = machine.program.pointer_size
        self.new_block = -1  # the name of the one that it allocates, once chosen
        self.resource = MEMORY  # what that stands for
        self.is_owed = True  # the program must release it
        self.skipped = 0  # the most bytes between an argument and what is written there
        self.proved = 0  # bit n: the relations put the buffer at argument n within bounds

    def subject(self, position: int) -> str:
        return self.call_site.subjects[position]

    def slot(self, position: int) -> int:
        """Of an argument, or -1 if the relations do not follow what memory holds."""
        machine, slots = self.machine, self.call_site.slots
        has_relations = machine.program.follows_contents and machine.relations is not None
        return slots[position] if has_relations and position < len(slots) else -1

    def integer(self, position: int, bits: int = 0) -> Interval:
        """An integer argument, sign-extended or truncated to `bits` if they are given."""
        value = self.machine.integer(self.arguments[position], self.subject(position))
        if bits == 0 or bits == value.bits:
            return value
        if bits < value.bits:
            return arithmetic.truncate(value, bits)
        return arithmetic.sign_extend(value, bits)

    def size(self, position: int) -> tuple[int, int]:
        """The bounds of an unsigned argument, capped at a size that no block exceeds."""
        value = self.integer(position)
        least = min(intervals.unsigned_min(value), LARGEST_SIZE)
        return least, min(intervals.unsigned_max(value), LARGEST_SIZE)

    def pointer(self, position: int) -> Pointer:
        value = self.arguments[position]
        if value.size != self.pointer_size:
            number = to_integer(self.machine, value, 8 * value.size)
            value = intervals.between(8 * self.pointer_size, number.low, number.high)
        return self.machine.pointer(value, self.subject(position))

    def real(self, position: int) -> Real:
        return self.machine.real(self.arguments[position], self.subject(position))

    def buffer(self, position: int, least: int, most: int, writing: bool) -> Pointer | None:
        """A checked pointer to `least` to `most` bytes. None if every run traps on it."""
        pointer = self.pointer(position)
        if most == 0:
            return pointer
        usable = self.check(position, pointer, least, most, writing)
        return pointer if least == 0 and usable is None else usable

    def check(
        self, position: int, pointer: Pointer, least: int, most: int, writing: bool
    ) -> Pointer | None:
        """The access through an argument, which is `pointer` but for null."""
        machine = self.machine
        enabled = machine.enabled
        if self.proved >> position & 1:
            machine.enabled &= ~BOA
        usable = check_access(machine, pointer, least, most, writing, self.subject(position))
        machine.enabled = enabled
        rooms = self.call_site.rooms
        if position < len(rooms) and 0 < rooms[position] < self.skipped + most:
            self._report_overrun(position, least, self.skipped + most)
        elif not self.proved & IN_MEMBER << position and boa.may_leave_member(pointer, most):
            boa.report_left_member(machine, self.subject(position))
        return usable

    def _report_overrun(self, position: int, least: int, most: int) -> None:
        room = self.call_site.rooms[position]
        text = "the access {is} beyond its member or row: it takes {range} bytes, of {other}"
        self.machine.alarm(BOA, least > room, text, "", -1, (least, most, room, room))

    def any_result(self) -> Value:
        return any_value(self.call_site.result)

    def result_between(self, low: int, high: int) -> Value:
        type = self.call_site.result
        if type.kind != INTEGER and type.kind != POINTER:
            return self.any_result()
        return intervals.between(type.bits, low, high)

    def may_return(self, value: Value) -> None:
        """Add an outcome in the present state, which a test of the result can tell apart."""
        self.machine.leave(RETURN, value)
