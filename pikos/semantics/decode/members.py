"""Names the member that a load reads, as in `list->next`, by following the source's types."""

from __future__ import annotations

from typing import Final, final

from pikos_frontend import ir
from pikos_frontend.debug.source_types import ARRAY, POINTER, RECORD, SourceType
from pikos_frontend.module import Module

_LONGEST_CHAIN: Final = 6  # of pointers that are followed
_DEEPEST_TYPE: Final = 12
_MOST_STEPS: Final = 4096  # nested unions have exponentially many members at one offset


@final
class _Expression:
    def __init__(self, text: str, type: SourceType) -> None:
        self.text = text
        self.type = type


@final
class Members:
    def __init__(
        self, module: Module, body: ir.Body, definitions: dict[int, ir.Instruction]
    ) -> None:
        self.module = module
        self.types = module.source_types
        self.body = body
        self.definitions = definitions
        self._loaded: dict[ir.Load, _Expression | None] = {}
        self._steps = 0  # of the search in hand

    def name(self, load: ir.Load) -> str:
        """Empty where the types do not tell, as after a cast."""
        found = self._load(load, 0)
        return "" if found is None else found.text

    def name_at(self, address: ir.Operand, size: int) -> str:
        found = self._at(address, size, 0)
        return "" if found is None else found.text

    def type_of(self, value: ir.Operand) -> SourceType | None:
        source = self._definition(value)
        found = self._load(source, 0) if isinstance(source, ir.Load) else None
        if isinstance(value, ir.Register) and value.name:
            found = self._variable(value.name)
        return None if found is None else found.type

    def _definition(self, operand: ir.Operand) -> ir.Instruction | None:
        return self.definitions.get(operand.index) if isinstance(operand, ir.Register) else None

    def _load(self, load: ir.Load, depth: int) -> _Expression | None:
        if load not in self._loaded:
            if depth > _LONGEST_CHAIN or load.result is None:
                return None
            self._loaded[load] = self._at(load.operands[0], load.result.type.size, depth)
        return self._loaded[load]

    def _variable(self, name: str) -> _Expression | None:
        """Variables of several scopes may share a name."""
        types = [self.types.of_variable(node) for node in self.body.variables.get(name, [])]
        if not types or any(type is not types[0] for type in types):
            return None
        return _Expression(name, types[0])

    def _at(self, address: ir.Operand, size: int, depth: int) -> _Expression | None:
        steps: list[ir.Offset] = []  # the last one first
        source = self._definition(address)
        for _ in range(_DEEPEST_TYPE):
            if not isinstance(address, ir.Register) or address.name:
                break
            if isinstance(source, ir.Offset):
                steps.append(source)
            elif not isinstance(source, ir.Convert) or source.operator != "bitcast":
                break
            address = source.operands[0]
            source = self._definition(address)
        offset = sum([step.constant for step in steps])
        whole: _Expression | None = None
        if isinstance(address, ir.Address):
            symbol = self.module.symbols[address.symbol]
            whole = _Expression(self.module.source_name(symbol), self.module.source_type(symbol))
            offset += address.offset
        elif isinstance(source, ir.Allocate):
            whole = self._variable(source.variable)
        elif isinstance(address, ir.Register):
            pointer: _Expression | None = None
            if address.name:
                pointer = self._variable(address.name)
            elif isinstance(source, ir.Load):
                pointer = self._load(source, depth + 1)
            return None if pointer is None else self._through(pointer, steps, offset, size)
        return None if whole is None else self._part(whole.text, whole.type, offset, size, ".", 0)

    def _through(
        self, pointer: _Expression, steps: list[ir.Offset], offset: int, size: int
    ) -> _Expression | None:
        type = self.types.at(pointer.type.inner)
        if pointer.type.form != POINTER or type.size == 0:
            return None
        text = f"({pointer.text})" if pointer.text.startswith("*") else pointer.text
        if steps:
            first = steps[-1]
            if first.source_size not in (1, type.size):  # it was cast
                return None
            if type.size in first.scales or first.element_size == type.size or offset < 0:
                return self._part(f"{text}[...]", type, offset % type.size, size, ".", 0)
        if type.form == RECORD:
            return self._part(text, type, offset, size, "->", 0)
        if type.form == ARRAY:
            return self._part(f"(*{text})", type, offset, size, ".", 0)
        text = f"{text}[...]" if steps else f"*{pointer.text}"
        return self._part(text, type, 0, size, ".", 0)

    def _part(
        self, text: str, type: SourceType, offset: int, size: int, dot: str, depth: int
    ) -> _Expression | None:
        """The one scalar of `size` bytes at `offset`."""
        types = self.types
        self._steps = self._steps + 1 if depth else 0
        if depth > _DEEPEST_TYPE or self._steps > _MOST_STEPS:
            return None
        if type.form == ARRAY:
            element = types.at(type.inner)
            if element.size == 0:
                return None
            text += "[...]" * types.dimensions(type)
            return self._part(text, element, offset % element.size, size, ".", depth + 1)
        if type.form != RECORD:
            return _Expression(text, type) if offset == 0 and type.size == size else None
        found: list[_Expression] = []
        for member in types.members_at(type, offset):
            inner, inside = types.at(member.type), offset - member.offset
            longer, next_dot = (text + dot + member.name, ".") if member.name else (text, dot)
            part = self._part(longer, inner, inside, size, next_dot, depth + 1)
            if part is not None:
                found.append(part)
        is_only = len(found) == 1 and self._steps <= _MOST_STEPS  # a union may have several
        return found[0] if is_only else None
