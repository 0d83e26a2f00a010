"""Abstract objects, numbered as they are found, and the values of the program's constants."""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto import folding
from pikos.pointsto.values import NUMBER, ZERO, Value, address, anywhere, constant, join, part_of
from pikos_frontend import ir
from pikos_frontend.module import Module

SYMBOL: Final = 0  # a function or a global
TEXT: Final = 1  # all constant strings
LOCAL: Final = 2
HEAP: Final = 3
PASSED: Final = 4  # variable arguments, and copies of those that are passed by value
KEPT: Final = 5  # where the library keeps values, such as signal handlers

FOREIGN: Final = 0  # the object that stands for the blocks which unknown code has allocated

Context = tuple[int, ...]  # the latest call sites


@final
class Object:
    def __init__(self, kind: int, index: int, context: Context) -> None:
        self.kind = kind
        self.index = index  # a symbol or a site
        self.context = context
        self.variable = ""  # of a local
        self.debug = -1  # of the call that allocates it
        self.is_single = kind == SYMBOL  # there is at most one for each active call
        self.is_all_of_site = kind == SYMBOL  # its site or symbol stands for no unknown memory


@final
class Objects:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.all = [Object(KEPT, -1, ())]
        self.functions = 0  # sets of objects are masks
        self.read_only = 0
        self.work = 0  # counts the uses of their cells
        self._numbers: dict[tuple[int, int, Context], int] = {}
        self._symbols: dict[int, int] = {}
        self._constants: dict[ir.Operand, Value] = {}

    def number(self, kind: int, index: int, context: Context) -> int:
        key = (kind, index, context)
        number = self._numbers.get(key, -1)
        if number < 0:
            number = self._numbers[key] = len(self.all)
            self.all.append(Object(kind, index, context))
        return number

    def of_symbol(self, index: int) -> int:
        number = self._symbols.get(index, -1)
        if number < 0:
            symbol = self.module.symbols[index]
            is_fixed = not isinstance(symbol, ir.Global) or symbol.constant
            is_text = (
                is_fixed
                and isinstance(symbol, ir.Global)
                and isinstance(self.module.initialiser(symbol), ir.Bytes)
            )
            number = self.number(TEXT, 0, ()) if is_text else self.number(SYMBOL, index, ())
            self._symbols[index] = number
            if isinstance(symbol, ir.Function):
                self.functions |= 1 << number
            if is_fixed:
                self.read_only |= 1 << number
        return number

    def function(self, number: int) -> ir.Function:
        symbol = self.module.symbols[self.all[number].index]
        assert isinstance(symbol, ir.Function)
        return symbol

    def variable(self, number: int) -> ir.Global | None:
        found = self.all[number]
        symbol = self.module.symbols[found.index] if found.kind == SYMBOL else None
        return symbol if isinstance(symbol, ir.Global) else None

    def value_of(self, operand: ir.Operand) -> Value:
        value = self._constants.get(operand)
        if value is None:
            value = self._constants[operand] = self.evaluate(operand)
        return value

    def evaluate(self, operand: ir.Operand) -> Value:
        type = operand.type
        if isinstance(operand, ir.IntegerConstant):
            number = constant(folding.unsigned(operand.value, type.bits))
            return folding.as_pointer(number, type.bits) if type.kind == ir.POINTER else number
        if isinstance(operand, ir.Address):
            pointer = address(self.of_symbol(operand.symbol), operand.offset)
            if self.module.symbols[operand.symbol].may_be_null:
                return join(pointer, NUMBER if operand.offset else ZERO)
            return pointer
        if isinstance(operand, ir.Zeros):
            return ZERO
        value = NUMBER
        if isinstance(operand, ir.Composite):
            for field in operand.fields:
                value = join(value, part_of(self.evaluate(field)))
        elif isinstance(operand, ir.Unknown):
            for symbol in operand.symbols:
                value = join(value, anywhere(address(self.of_symbol(symbol))))
        return value
