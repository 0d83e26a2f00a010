"""What the IR alone says of an operand: its name in the source, and the pointer it came from."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import Forwarding
from pikos.semantics.decode.members import Members
from pikos_frontend import ir

_DEEPEST_NAME: Final = 6
_LARGEST_WEB: Final = 32


@final
class Origins:
    def __init__(self, forwarding: Forwarding) -> None:
        self.forwarding = forwarding
        self.flow = forwarding.flow
        self.module = forwarding.program.module
        self.members = Members(self.module, self.flow.body, self.flow.definitions)

    def name(self, operand: ir.Operand) -> str:
        for _ in range(_DEEPEST_NAME):
            if not isinstance(operand, ir.Register):
                return ""
            instruction = self.flow.definitions.get(operand.index)
            if isinstance(instruction, ir.ReadLocal):
                return instruction.variable
            if operand.name:
                return operand.name
            if isinstance(instruction, ir.Load):
                return self.members.name(instruction) or self._name_at(instruction.operands[0])
            if not isinstance(instruction, (ir.Convert, ir.Offset)):
                return ""
            operand = instruction.operands[0]
        return ""

    def _name_at(self, address: ir.Operand) -> str:
        """The variable at an address, or the variable that it is a part of."""
        instruction = self.flow.definition(address)
        if isinstance(instruction, ir.Convert):
            return self._name_at(instruction.operands[0])
        if isinstance(instruction, ir.Allocate):
            return instruction.variable
        if isinstance(address, ir.Address):
            return self.module.source_name(self.module.symbols[address.symbol])
        if isinstance(instruction, ir.Offset):
            base = instruction.operands[0]
            inner = self.flow.definition(base)
            if isinstance(inner, ir.Offset):
                return self._name_at(base)
            whole = self._name_at(base) if isinstance(inner, ir.Allocate) else self.name(base)
            if isinstance(base, ir.Address):
                whole = self._name_at(base)
            if instruction.scales or instruction.element_size:
                return whole and f"{whole}[...]"
            is_variable = isinstance(inner, ir.Allocate) or isinstance(base, ir.Address)
            return whole and f"{whole}{'.' if is_variable else '->'}(field)"
        pointer = self.name(address)
        return pointer and f"*{pointer}"

    def base(self, address: ir.Operand) -> ir.Operand:
        """The pointer before any offset was added."""
        while True:
            address = self.forwarding.resolve(address)
            instruction = self.flow.definition(address)
            if not isinstance(instruction, ir.Offset):
                return address
            address = instruction.operands[0]

    def share_origin(self, left: ir.Operand, right: ir.Operand) -> bool:
        """Whether both point into the object that one register points into."""
        first = self._origin(left)
        return first is not None and first is self._origin(right)

    def _origin(self, operand: ir.Operand) -> ir.Operand | None:
        """Sees through a phi whose inputs all come from one register, which then dominates it."""
        origin: ir.Operand | None = None
        seen: set[int] = set()
        pending = [operand]
        while pending:
            current = self.forwarding.resolve(pending.pop())
            if not isinstance(current, ir.Register) or len(seen) > _LARGEST_WEB:
                return None
            if current.index in seen:
                continue
            seen.add(current.index)
            instruction = self.flow.definitions.get(current.index)
            if isinstance(instruction, ir.Phi):
                pending.extend(instruction.operands)
            elif isinstance(instruction, (ir.Offset, ir.ReadLocal)) or (
                isinstance(instruction, ir.Convert) and instruction.operator == "ptrtoint"
            ):
                pending.append(instruction.operands[0])
            elif origin is None:
                origin = current
            else:
                return None
        return origin
