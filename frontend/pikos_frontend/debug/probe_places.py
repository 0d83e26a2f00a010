"""Chooses the instructions that get a probe before them."""

from __future__ import annotations

from typing import final

from pikos_frontend import ir
from pikos_frontend.debug.metadata import Metadata
from pikos_frontend.debug.probes import ENTRY, EXIT, LINE, LOOP_HEAD
from pikos_frontend.ir.dominators import Dominators
from pikos_frontend.ir.graphs import Graph


@final
class Place:
    def __init__(self, kind: str, block: int, before: ir.Instruction, debug: int) -> None:
        self.kind = kind
        self.block = block
        self.before = before
        self.debug = debug


def instructions_of(block: ir.Block) -> list[ir.Instruction]:
    return [*block.instructions, block.terminator]


def _loop_heads(body: ir.Body) -> list[int]:
    heads = Graph(body.successors()).loop_heads()
    return [number for number, is_head in enumerate(heads) if is_head]


def _first_located(block: ir.Block, metadata: Metadata) -> ir.Instruction:
    for instruction in block.instructions:
        if metadata.location(instruction.debug) is not None:
            return instruction
    return block.terminator


def in_function(body: ir.Body, metadata: Metadata, has_lines: bool) -> list[Place]:
    """The entry comes after the prologue, which has no location and stores the parameters."""
    entry = body.blocks[0]
    first = _first_located(entry, metadata) if has_lines else instructions_of(entry)[0]
    places = [Place(ENTRY, 0, first, -1)]
    for number in _loop_heads(body):
        block = body.blocks[number]
        debug = _first_located(block, metadata).debug
        places.append(Place(LOOP_HEAD, number, instructions_of(block)[0], debug))
    for number, block in enumerate(body.blocks):
        if isinstance(block.terminator, ir.Return):
            places.append(Place(EXIT, number, block.terminator, block.terminator.debug))
    return places


def on_line(
    body: ir.Body, metadata: Metadata, tree: Dominators, path: str, line: int
) -> list[Place]:
    """Wherever control comes to the line from another, and at the head of each loop on it."""
    code: list[list[ir.Instruction]] = []
    wanted: set[ir.Instruction] = set()
    for block in body.blocks:
        code.append([])
        for instruction in instructions_of(block):
            at = metadata.location(instruction.debug)
            if at is not None:
                code[-1].append(instruction)
                if at.line == line and at.path() == path:
                    wanted.add(instruction)
    # The jumps into and round a loop carry its line too, but a `break` has nothing else.
    if not all(isinstance(each, ir.Jump) for each in wanted):
        code = [
            [each for each in block if not (isinstance(each, ir.Jump) and each in wanted)]
            for block in code
        ]
    heads = _loop_heads(body)
    places: list[Place] = []
    for number, located in enumerate(code):
        for position, instruction in enumerate(located):
            if instruction not in wanted:
                continue
            if position == 0 and number in heads:
                places.append(Place(LOOP_HEAD, number, instruction, instruction.debug))
            elif (
                located[position - 1] not in wanted
                if position
                else _is_entered(number, code, wanted, tree)
            ):
                places.append(Place(LINE, number, instruction, instruction.debug))
    return places


def _is_entered(
    number: int, code: list[list[ir.Instruction]], wanted: set[ir.Instruction], tree: Dominators
) -> bool:
    """Whether the last code to run before a block may be on another line."""
    seen = {number}
    pending = [number]
    while pending:
        sources = tree.predecessors[pending.pop()]
        if not sources:
            return True
        for source in sources:
            if code[source]:
                if code[source][-1] not in wanted:
                    return True
            elif source not in seen:
                seen.add(source)
                pending.append(source)
    return False
