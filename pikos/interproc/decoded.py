"""The decoded functions of a program. Each is decoded when it is first called."""

from __future__ import annotations

from typing import final

from pikos.fixpoint.schedule import Schedule
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.check_sites import CheckSites
from pikos.semantics.code import Code
from pikos.semantics.decode.decoder import decode
from pikos.semantics.program import Program


@final
class Decoded:
    """Functions go by their numbers in the call graph."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.graph = CallGraph(program)
        self.check_sites = CheckSites(program)
        self._codes: dict[int, Code] = {}
        self._stars: dict[int, Schedule] = {}

    def code_of(self, number: int) -> Code:
        code = self._codes.get(number)
        if code is None:
            function = self.graph.functions[number]
            body = self.program.module.body(function)
            self.check_sites.note(function, body)
            code = self._codes[number] = decode(self.graph, function, body)
        return code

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
