"""Relates each call that a failed assertion makes to the tests that guard it."""

from __future__ import annotations

from typing import final

from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.program import Program
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph


def site_range(block: ir.Block) -> tuple[int, int]:
    first = block.instructions[0] if block.instructions else block.terminator
    return first.site, block.terminator.site


@final
class Assertions:
    """An assertion holds if a guard is reached and the call is not.

    It certainly fails if the call is reached and no alternative is.
    """

    def __init__(self, program: Program, body: ir.Body) -> None:
        self.guards: dict[int, list[int]] = {}  # the sites of the tests
        self.alternatives: dict[int, list[tuple[int, int]]] = {}
        self._body = body
        self._predecessors: list[list[int]] = []
        for number, block in enumerate(body.blocks):
            for instruction in block.instructions:
                if isinstance(instruction, ir.Call):
                    callee = direct_callee(program, instruction)
                    model = None if callee is None else program.model_of(callee)
                    if model is not None and model.fails:
                        self._add(instruction.site, number)

    def _add(self, site: int, number: int) -> None:
        blocks = self._body.blocks
        if not self._predecessors:
            self._predecessors = Graph(self._body.successors()).predecessors()
        failing = {number}
        guards: list[int] = []
        pending = [number]
        while pending:
            for source in self._predecessors[pending.pop()]:
                if len(set(blocks[source].terminator.targets)) > 1:
                    guards.append(source)
                elif source not in failing:
                    failing.add(source)
                    pending.append(source)
        others = {target for guard in guards for target in blocks[guard].terminator.targets}
        self.guards[site] = [blocks[guard].terminator.site for guard in guards]
        self.alternatives[site] = [
            site_range(blocks[other]) for other in sorted(others - failing - set(guards))
        ]
