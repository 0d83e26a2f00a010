"""Where the block that an alarm names was made, and where it was released."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.alarms import NO_BLOCK
from pikos.explain.cells import LOCAL, MOST_CELLS, RETURNED, VARIABLE, Cell
from pikos.explain.graph import FlowGraph
from pikos.explain.routines import Place
from pikos.explain.steps import Steps
from pikos.result import Step
from pikos.semantics import models
from pikos.semantics.check_sites import BlockNamer
from pikos_domains.memory import names
from pikos_domains.scalar.resources import is_handle
from pikos_frontend import ir
from pikos_frontend.parse.numbering import MAX_SITES

_ANY: Final[Cell] = ("any", 0, 0)  # for a release whose block was not found
_MOST_RELEASES: Final = 3
_DEEPEST_WRAPPER: Final = 3
_MOST_STRINGS: Final = 1000


@final
class Lifetimes:
    def __init__(self, graph: FlowGraph, steps: Steps) -> None:
        self.graph = graph
        self.routines = graph.routines
        self.steps = steps
        self.namer = BlockNamer(graph.routines.check_sites)
        self._strings: dict[ir.Function, dict[int, list[Place]]] = {}
        self._releases: dict[Cell, list[Place]] | None = None

    def maker(self, block: int) -> Place | None:
        """Its `alloca`, or the call that allocated it."""
        if block == NO_BLOCK or names.kind_of(block) not in (names.HEAP, names.STACK):
            return None
        site = names.index_of(block)
        is_own = site < MAX_SITES and not self.routines.check_sites.is_in_library(site)
        return self.routines.at(site) if is_own else None

    def may_point_to(self, block: int, user: Place, pointer: ir.Operand) -> bool:
        objects, index = self.graph.cells().around(user.routine, pointer), names.index_of(block)
        if names.kind_of(block) == names.HEAP:
            return any(kind == RETURNED for kind, _, _ in objects)
        if names.kind_of(block) == names.STACK:
            return (LOCAL, index, 0) in objects
        symbols = self.routines.module.by_number
        return index in symbols and (VARIABLE, symbols[index].index, 0) in objects

    def calls_to_maker(self, block: int, user: Place, pointers: list[ir.Operand]) -> list[Place]:
        """Those in which the block was allocated, as far as is known, the outermost first."""
        maker, cells = self.maker(block), self.graph.cells()
        if maker is None or not isinstance(maker.instruction, ir.Call):
            return []
        named = self._call_strings(maker.routine.function).get(names.context_of(block))
        if named is not None:
            return named
        for pointer in pointers:  # the name of a freed block has lost its calls
            for kind, site, _ in cells.around(user.routine, pointer):
                call = self.routines.at(site) if kind == RETURNED else None
                if call is not None and isinstance(call.instruction, ir.Call):
                    for way in cells.allocations(call.instruction):
                        if way and way[-1].instruction is maker.instruction:
                            return [call, *way[:-1]]
        return []

    def _call_strings(self, function: ir.Function) -> dict[int, list[Place]]:
        """That lead to it, by the hash that the names of its blocks have."""
        if function not in self._strings:
            found = self._strings[function] = {}
            level = [[call] for call in self.routines.callers(function)]
            for _ in range(names.NAMING_SITES):
                for calls in level:
                    found[names.hash_sites(tuple([at.instruction.site for at in calls]))] = calls
                level = [
                    [call, *calls]
                    for calls in level[:_MOST_STRINGS]
                    for call in self.routines.callers(calls[0].routine.function)
                ]
        return self._strings[function]

    def birth(self, block: int, user: Place, calls: list[Place]) -> Step | None:
        maker = self.maker(block)
        if maker is not None and isinstance(maker.instruction, ir.Call):
            for place in reversed(calls):  # a wrapper of `malloc` tells the reader nothing
                call = place.instruction
                if not isinstance(call, ir.Call) or not self.graph.cells().allocator_behind(call):
                    break
                maker = place
            text = "it is opened here" if is_handle(block) else "the block is allocated here"
            return self.steps.of_instruction(maker.routine, maker.instruction, text)
        if block == NO_BLOCK:
            return None
        text = f"{self.namer.describe(block)[0]} is declared here"
        if maker is not None:
            return self.steps.of_instruction(maker.routine, maker.instruction, text)
        index, module = names.index_of(block), self.routines.module
        if names.kind_of(block) in (names.GLOBAL, names.CONSTANT):
            variable = module.by_number[index] if index < models.FIRST_CONSTANT_INDEX else None
            if variable is not None and module.symbol_location(variable) is not None:
                return self.steps.of_variable(user.routine, variable, text)
        return None

    def filling(self, user: Place, pointers: list[ir.Operand]) -> list[Step]:
        """The call that has left the contents of a local buffer as they are."""
        cells = self.graph.cells()
        for pointer in pointers:
            place = cells.latest_fill(user, cells.around(user.routine, pointer), "write")
            if place is not None:
                text = f"'{self.steps.callee(place.instruction)}' may fill only a part of it"
                return [self.steps.of_instruction(place.routine, place.instruction, text)]
        return []

    def death(
        self, block: int, user: Place, pointers: list[ir.Operand], calls: list[Place]
    ) -> list[Step]:
        maker = self.maker(block)
        if maker is not None and names.kind_of(block) == names.STACK:
            end = maker.routine.body.blocks[-1].terminator
            text = f"the lifetime of {self.namer.describe(block)[0]} ends with its function"
            is_own = maker.routine is user.routine
            return [] if is_own else [self.steps.of_instruction(maker.routine, end, text)]
        sites = [names.index_of(block), *[call.instruction.site for call in calls]]
        record = user.routine.record(pointers[0]) if pointers else ""
        alike = self._releases_of([(record, 0, 0)]) if record else []
        found = self._releases_of([(RETURNED, site, 0) for site in sites])
        found = [at for at in found if at in alike] or found or alike
        if not found:
            cells = [at for each in pointers for at in self.graph.cells().of(user.routine, each)]
            found = self._releases_of(cells) or self._releases_of([_ANY])
        # It may be its own cause, in a loop or in a second call.
        found = [at for at in found if at.instruction is not user.instruction] or found
        before = [
            at
            for at in found
            if at.routine is user.routine and at.instruction.site < user.instruction.site
        ]
        elsewhere = [at for at in found if at.routine is not user.routine]
        chosen = (before[-1:] or elsewhere or found)[:_MOST_RELEASES]
        verb = "closed" if is_handle(block) else "freed"
        text = f"it is {verb} here" if len(chosen) == 1 else f"it may be {verb} here"
        steps = self._wrappers(chosen[0], user) if len(chosen) == 1 else []
        return steps + [
            self.steps.of_instruction(at.routine, at.instruction, text) for at in chosen
        ]

    def _wrappers(self, release: Place, user: Place) -> list[Step]:
        """The call in the user's function that leads to a release in another."""
        level = [] if release.routine is user.routine else [release]
        for _ in range(_DEEPEST_WRAPPER):
            functions = list(dict.fromkeys([at.routine.function for at in level]))
            level = [call for each in functions for call in self.routines.callers(each)]
            own = [at.instruction for at in level if at.routine is user.routine]
            own = [call for call in own if call.site < user.instruction.site]
            if own:
                text = f"'{self.steps.callee(own[-1])}' is called, which may release it"
                return [self.steps.of_instruction(user.routine, own[-1], text)]
        return []

    def _releases_of(self, cells: list[Cell]) -> list[Place]:
        if self._releases is None:
            self._releases = {}
            for place, operand in self._through_wrappers(self.graph.cells().releases):
                own = self.graph.cells().of(place.routine, operand)
                is_known = len(own) < MOST_CELLS and any(at[0] == RETURNED for at in own)
                is_known &= place.instruction.site not in self.graph.evidence.wild
                own = [*own, (place.routine.record(operand), 0, 0)]
                for cell in own if is_known else [*own, _ANY]:
                    self._releases.setdefault(cell, []).append(place)
        return list(dict.fromkeys([at for cell in cells for at in self._releases.get(cell, [])]))

    def _through_wrappers(
        self, releases: list[tuple[Place, ir.Operand]], depth: int = 0
    ) -> list[tuple[Place, ir.Operand]]:
        """A function that only passes a pointer on to `free` counts as the release."""
        found: list[tuple[Place, ir.Operand]] = []
        for place, operand in releases:
            routine, pointer = place.routine, place.routine.base(operand)
            outer: list[tuple[Place, ir.Operand]] = []
            is_passed = routine.definition(pointer) is None and not routine.record(pointer)
            if isinstance(pointer, ir.Register) and is_passed and depth < _DEEPEST_WRAPPER:
                for call in self.routines.callers(routine.function):
                    arguments = call.instruction.operands[pointer.index + 1 : pointer.index + 2]
                    outer += [(call, argument) for argument in arguments]
            found += self._through_wrappers(outer, depth + 1) if outer else [(place, operand)]
        return list(dict.fromkeys(found))
