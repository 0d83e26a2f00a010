"""The registers of one function, and the operands of the instruction being read."""

from __future__ import annotations

from pikos_frontend.ir import VOID, Operand, Register, Type
from pikos_frontend.parse.constants import ConstantReader
from pikos_frontend.parse.shapes import Shape, ShapeTable
from pikos_frontend.parse.tokens import Cursor


class OperandReader:
    def __init__(self, constants: ConstantReader) -> None:
        self.constants = constants
        self.shapes: ShapeTable = constants.shapes
        self.cursor = Cursor()
        self.registers: dict[str, Register] = {}
        self.blocks: dict[str, int] = {}
        self.result_token = ""  # empty if the instruction defines nothing

    def register(self, token: str, type: Type) -> Register:
        """Every use is printed with its type, so a use may come before the definition."""
        register = self.registers.get(token)
        if register is None:
            register = Register(type, len(self.registers))
            self.registers[token] = register
        return register

    def result(self, type: Type) -> Register:
        return self.register(self.result_token, type)

    def optional_result(self, type: Type) -> Register | None:
        return None if type.kind == VOID else self.result(type)

    def shape(self) -> Shape:
        return self.shapes.read(self.cursor, 0)

    def value(self, shape: Shape) -> Operand:
        token = self.cursor.peek()
        if ord(token[0]) == ord("%"):
            self.cursor.position += 1
            return self.register(token, shape.type)
        return self.constants.read(self.cursor, shape)

    def typed_value(self) -> Operand:
        return self.value(self.shape())

    def label(self) -> int:
        """Reads `label %name`."""
        self.cursor.position += 1
        return self.blocks[self.cursor.take()]

    def remaining_labels(self) -> list[int]:
        labels: list[int] = []
        while self.cursor.seek("label"):
            labels.append(self.blocks[self.cursor.take()])
        return labels
