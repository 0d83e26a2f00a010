"""Where the block that an alarm names was made, and where it was released."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.alarms import NO_BLOCK
from pikos.explain.cells import MOST_CELLS, RETURNED, Cell
from pikos.explain.flows import Flows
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


@final
class Lifetimes:
    def __init__(self, flows: Flows, steps: Steps) -> None:
        self.flows = flows
        self.routines = flows.routines
        self.steps = steps
        self.namer = BlockNamer(flows.routines.check_sites)
        self._releases: dict[Cell, list[Place]] | None = None

    def maker(self, block: int) -> Place | None:
        """Its `alloca`, or the call that allocated it."""
        if block == NO_BLOCK or names.kind_of(block) not in (names.HEAP, names.STACK):
            return None
        site = names.index_of(block)
        is_own = site < MAX_SITES and not self.routines.check_sites.is_in_library(site)
        return self.routines.at(site) if is_own else None

    def birth(self, block: int, user: Place) -> Step | None:
        maker = self.maker(block)
        if maker is not None and isinstance(maker.instruction, ir.Call):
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

    def death(self, block: int, user: Place, pointers: list[ir.Operand]) -> list[Step]:
        maker = self.maker(block)
        if maker is not None and names.kind_of(block) == names.STACK:
            end = maker.routine.body.blocks[-1].terminator
            text = f"the lifetime of {self.namer.describe(block)[0]} ends with its function"
            is_own = maker.routine is user.routine
            return [] if is_own else [self.steps.of_instruction(maker.routine, end, text)]
        cells = [(RETURNED, names.index_of(block), 0)]
        found = self._releases_of(cells)
        if not found:
            cells = [at for each in pointers for at in self.flows.cells().of(user.routine, each)]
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
            for place, operand in self.flows.cells().releases:
                cells = self.flows.cells().of(place.routine, operand)
                is_known = len(cells) < MOST_CELLS and any(at[0] == RETURNED for at in cells)
                for cell in cells if is_known else [*cells, _ANY]:
                    self._releases.setdefault(cell, []).append(place)
        return list(dict.fromkeys([at for cell in cells for at in self._releases.get(cell, [])]))
