"""Points of a function at which its source variables are wanted, and where each one is there."""

from __future__ import annotations

from typing import Final, final

from pikos_frontend import ir
from pikos_frontend.debug.variable_parts import Part

ENTRY: Final = "entry"
LOOP_HEAD: Final = "loop head"
LINE: Final = "line"
EXIT: Final = "exit"


@final
class Variable:
    def __init__(self, parts: list[Part], operand: int, is_in_memory: bool) -> None:
        self.parts = parts
        self.operand = operand  # its position among the probe's; -1 if it is optimised out
        self.is_in_memory = is_in_memory  # then the operand is its address


@final
class Probe(ir.Instruction):
    """The values or the addresses of its variables. It stands in a block only during promotion."""

    def __init__(self, kind: str, label: str) -> None:
        super().__init__(None, [])
        self.kind = kind
        self.label = label  # of its block
        self.variables: list[Variable] = []

    def add(self, parts: list[Part], operand: ir.Operand | None, is_in_memory: bool) -> None:
        position = -1 if operand is None else len(self.operands)
        self.variables.append(Variable(parts, position, is_in_memory))
        if operand is not None:
            self.operands.append(operand)


@final
class Record:
    """A debug record: from here on, a variable has this value or lives at this address."""

    def __init__(
        self, site: int, block: int, variable: int, debug: int, operand: ir.Operand | None
    ) -> None:
        self.site = site
        self.block = block
        self.variable = variable  # its node
        self.debug = debug
        self.operand = operand  # None if it cannot be told
        self.is_address = False
        self.home: ir.Operand | None = None  # where optimised code may keep the whole variable


@final
class Probed:
    """A body, and its probes by the instruction that they precede."""

    def __init__(self, body: ir.Body) -> None:
        self.body = body
        self.probes: list[Probe] = []
        self.before: dict[ir.Instruction, list[int]] = {}
        for block in body.blocks:
            waiting: list[int] = []
            for instruction in [*block.instructions, block.terminator]:
                if isinstance(instruction, Probe):
                    waiting.append(len(self.probes))
                    self.probes.append(instruction)
                elif waiting:
                    self.before[instruction] = waiting
                    waiting = []
            block.instructions = [at for at in block.instructions if not isinstance(at, Probe)]
