"""Adds the operations that observe variables. Using their registers keeps those alive."""

from __future__ import annotations

from typing import final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.operations.probes import Observe
from pikos_frontend import ir
from pikos_frontend.debug.probes import Probed


@final
class Probing:
    def __init__(self, frames: Frames, function: ir.Function, probed: Probed) -> None:
        self.frames = frames
        self.function = function
        self.probed = probed
        self._added: list[tuple[Layout, Observe]] = []

    def add_before(self, layout: Layout, instruction: ir.Instruction) -> None:
        for position in self.probed.before.get(instruction, []):
            probe = self.probed.probes[position]
            slots = [self.frames.use(layout, operand) for operand in probe.operands]
            operation = Observe(instruction.site, (self.function.index, position), probe, slots)
            layout.node.operations.append(operation)
            self._added.append((layout, operation))

    def keep_forms(self) -> None:
        """The relations of a register are otherwise dropped after its last use in the IR."""
        for layout, operation in self._added:
            names = layout.node.slot_names
            if names is not None:
                for slot in operation.slots:
                    names.last_uses[slot] = max(names.last_uses[slot], operation.site)
