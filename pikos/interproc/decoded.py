"""The decoded functions of a program. Each is decoded when it is first called."""

from __future__ import annotations

from typing import final

from pikos.fixpoint.schedule import Schedule
from pikos.interproc.reachability import ConditionIndex
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.check_sites import CheckSites
from pikos.semantics.code import Code
from pikos.semantics.decode.decoder import decode
from pikos.semantics.program import Program
from pikos_frontend.parse.numbering import MAX_SITES


@final
class Decoded:
    """Functions go by their numbers in the call graph."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.graph = CallGraph(program)
        self.check_sites = CheckSites(program)
        self.conditions = ConditionIndex(program)
        # For each bit of a set of functions, a number that stays the same after an edit. Three are
        # those of a `Plan`. Then come the functions again, for those whose code has been read.
        own = [function.number for function in self.graph.functions]
        self.lasting_numbers = own + [MAX_SITES + at for at in range(3)] + [~at for at in own]
        self.notes_readers = False  # for the cache
        self._read_for: dict[int, set[int]] = {}
        self.numbers = {lasting: number for number, lasting in enumerate(self.lasting_numbers)}
        self._codes: dict[int, Code] = {}
        self._stars: dict[int, Schedule] = {}

    def code_of(self, number: int) -> Code:
        code = self._codes.get(number)
        if code is None:
            function = self.graph.functions[number]
            module = self.program.module
            self.graph.command_line(function)  # it reads other functions, but counts by its answer
            first = len(module.lifted)
            body = module.body(function)
            self.check_sites.note(function, body)
            code = self._codes[number] = decode(self.graph, function, body)
            self._read_for[number] = set(module.lifted[first:])
        return code

    def code_read_for(self, number: int) -> int:
        """To add to the functions that a call has called. Decoding may read its callees too."""
        return self.as_read(self._read_for[number])

    def as_read(self, symbols: set[int]) -> int:
        numbers, first = self.graph.numbers, len(self.graph.functions) + 3
        return sum([1 << first + numbers[at] for at in symbols]) if self.notes_readers else 0

    def star(self, size: int) -> Schedule:
        schedule = self._stars.get(size)
        if schedule is None:
            schedule = self._stars[size] = star_schedule(size)
        return schedule

    def release(self) -> None:
        self._codes = {}


def star_schedule(size: int) -> Schedule:
    """Node 0 leads to each of `size` others. The WTO takes the last of them first."""
    leaves: list[list[int]] = [[] for _ in range(size)]
    return Schedule([list(range(1, size + 1)), *leaves])
