"""A small typed IR in SSA form, with every size, offset and callee already resolved.

Signs live in operators, as in LLVM. Aggregates and vectors are plain runs of bytes.
"""

from __future__ import annotations

import os
from typing import Final

VOID: Final = 0
INTEGER: Final = 1
FLOAT: Final = 2
POINTER: Final = 3
AGGREGATE: Final = 4  # structs, arrays, vectors, and opaque kinds such as tokens

# The opcodes of inline assembly that is understood.
BARRIER: Final = "barrier"
MASK: Final = "mask interrupts"
UNMASK: Final = "unmask interrupts"
GET_MASK: Final = "get the interrupt mask"
SET_MASK: Final = "set the interrupt mask"
CLEAR_STATUS: Final = "clear status bits"
KNOWN_ASSEMBLY: Final = (BARRIER, MASK, UNMASK, GET_MASK, SET_MASK, CLEAR_STATUS)


class Type:
    def __init__(self, kind: int, bits: int, size: int) -> None:
        self.kind = kind
        self.bits = bits  # of a scalar, else 8 * size
        self.size = size  # the bytes that a load or store touches


class Location:
    def __init__(self, file: str, directory: str, line: int, column: int) -> None:
        self.file = file  # as the compiler was given it
        self.directory = directory  # where the compiler ran
        self.line = line
        self.column = column

    def path(self) -> str:
        return os.path.normpath(os.path.join(self.directory, self.file))


class Operand:
    def __init__(self, type: Type) -> None:
        self.type = type


class Register(Operand):
    """An SSA value. There is one object for each, so identity compares them."""

    def __init__(self, type: Type, index: int) -> None:
        super().__init__(type)
        self.index = index  # below `Body.register_count`
        self.name = ""  # the source variable that holds it, if any


class IntegerConstant(Operand):
    """An integer, or a pointer that is only a number, such as null."""

    def __init__(self, type: Type, value: int) -> None:
        super().__init__(type)
        self.value = value  # in the signed range, so `true` is -1


class FloatConstant(Operand):
    """A `float` or `double`. Constants of other formats are `Unknown`."""

    def __init__(self, type: Type, value: float) -> None:
        super().__init__(type)
        self.value = value


class Address(Operand):
    """A symbol's address plus a byte offset, as a pointer or an integer of the same size."""

    def __init__(self, type: Type, symbol: int, offset: int) -> None:
        super().__init__(type)
        self.symbol = symbol  # index in `Module.symbols`
        self.offset = offset


class Uninitialised(Operand):
    """`undef`, `poison`, or a promoted local before its first store."""


class Zeros(Operand):
    """An aggregate whose bytes are all zero."""


class Bytes(Operand):
    """An aggregate given byte by byte, such as a string literal."""

    def __init__(self, type: Type, data: bytes) -> None:
        super().__init__(type)
        self.data = data


class Composite(Operand):
    """An aggregate of constants at ascending byte offsets. The gaps are padding."""

    def __init__(self, type: Type, offsets: list[int], fields: list[Operand]) -> None:
        super().__init__(type)
        self.offsets = offsets
        self.fields = fields


class Unknown(Operand):
    """A constant that is not modelled: any value, perhaps computed from these symbols."""

    def __init__(self, type: Type, symbols: list[int]) -> None:
        super().__init__(type)
        self.symbols = symbols


class Instruction:
    """Each subclass's docstring lists its operands in order."""

    def __init__(self, result: Register | None, operands: list[Operand]) -> None:
        self.result = result
        self.operands = operands
        self.site = 0  # unique in the module, and independent of the order of lifting
        self.debug = -1  # for `Module.location`; -1 without one


class Phi(Instruction):
    """One value for each of `sources`, which are distinct blocks.

    The phis of a promoted local all have the site of its `alloca`.
    """

    def __init__(self, result: Register, operands: list[Operand], sources: list[int]) -> None:
        super().__init__(result, operands)
        self.sources = sources


class ReadLocal(Instruction):
    """value. What remains of a load of a promoted local that may be uninitialised."""

    def __init__(self, result: Register, operands: list[Operand], variable: str) -> None:
        super().__init__(result, operands)
        self.variable = variable  # empty for the compiler's own slots, or without debug information


class Binary(Instruction):
    """left, right. Scalar arithmetic, named as in LLVM: `add`, `lshr`, `fmul` and so on."""

    def __init__(
        self, result: Register, operands: list[Operand], operator: str, no_signed_wrap: bool
    ) -> None:
        super().__init__(result, operands)
        self.operator = operator
        self.no_signed_wrap = no_signed_wrap
        self.exact = False  # a division or shift known to drop no bits
        self.fast_math = False  # a float operation that the compiler may compute differently


class Compare(Instruction):
    """left, right. A scalar `icmp` or `fcmp`; the operands' type tells which."""

    def __init__(self, result: Register, operands: list[Operand], predicate: str) -> None:
        super().__init__(result, operands)
        self.predicate = predicate


class Convert(Instruction):
    """value. A scalar cast named as in LLVM, `fneg`, or a `bitcast` or `freeze` of any type."""

    def __init__(self, result: Register, operands: list[Operand], operator: str) -> None:
        super().__init__(result, operands)
        self.operator = operator


class Select(Instruction):
    """condition (one bit), if true, if false."""


class Offset(Instruction):
    """base, indices. The base plus `constant` plus each sign-extended index times its scale."""

    def __init__(
        self, result: Register, operands: list[Operand], constant: int, scales: list[int]
    ) -> None:
        super().__init__(result, operands)
        self.constant = constant
        self.scales = scales
        self.in_bounds = False
        self.element_size = 0  # of the array that the last index steps through; 0 for a field
        self.source_size = 0  # of the type that the base is taken to point to
        self.enters_array = False  # that type is an array, and the result is in it
        self.count = 0  # of that array's elements, if the result is just one of them
        self.is_arithmetic = False  # it has one index, and so steps over whole objects
        self.picks_last_member = False
        self.record = ""  # the name of the struct that it picks a member of


class Allocate(Instruction):
    """count. A stack block of `count * element_size` bytes."""

    def __init__(
        self, result: Register, operands: list[Operand], element_size: int, alignment: int
    ) -> None:
        super().__init__(result, operands)
        self.element_size = element_size
        self.alignment = alignment
        self.variable = ""
        self.array_element_size = 0  # of the outermost array type, else 0
        self.scalar_type: Type | None = None  # the allocated type, unless it is an aggregate


class Access(Instruction):
    """An instruction that touches memory at its first operand."""

    def __init__(self, result: Register | None, operands: list[Operand], alignment: int) -> None:
        super().__init__(result, operands)
        self.alignment = alignment
        self.volatile = False
        self.atomic = False
        self.relaxed = False  # an atomic write that is no release


class Load(Access):
    """address."""


class Store(Access):
    """address, value."""


class Modify(Access):
    """address, value. `atomicrmw`: the result is the old value."""

    def __init__(
        self, result: Register | None, operands: list[Operand], alignment: int, operator: str
    ) -> None:
        super().__init__(result, operands, alignment)
        self.operator = operator


class CompareExchange(Access):
    """address, expected, new. The result holds the old value, then one byte of success."""


class Extract(Instruction):
    """aggregate. The field or vector lane at a byte offset."""

    def __init__(self, result: Register, operands: list[Operand], offset: int) -> None:
        super().__init__(result, operands)
        self.offset = offset


class Insert(Instruction):
    """aggregate, value. A copy with the field or vector lane at a byte offset replaced."""

    def __init__(self, result: Register, operands: list[Operand], offset: int) -> None:
        super().__init__(result, operands)
        self.offset = offset


class NextArgument(Instruction):
    """address of a `va_list`. LLVM's `va_arg`."""


class LandingPad(Instruction):
    """The type descriptors that it catches. The result is a pointer, then a 32-bit selector."""


class Opaque(Instruction):
    """Anything not modelled. The result is any value, perhaps computed from the operands."""

    def __init__(
        self, result: Register | None, operands: list[Operand], opcode: str, writes_memory: bool
    ) -> None:
        super().__init__(result, operands)
        self.opcode = opcode  # LLVM's, or `asm`
        self.writes_memory = writes_memory  # then it acts like a call of an unknown function


class Call(Instruction):
    """callee, arguments. An `invoke` is a call with a `handler`, just before a `Jump`."""

    def __init__(self, result: Register | None, operands: list[Operand], type: Type) -> None:
        super().__init__(result, operands)
        self.type = type  # returned
        self.fixed_count = len(operands) - 1  # arguments before the `...` of the call's type
        self.by_value: dict[int, int] = {}  # argument position -> bytes copied for the callee
        self.must_be_defined = 0  # bit n: argument n is `noundef`
        self.handler = -1  # the block that an exception unwinds to
        self.may_unwind = True  # neither the call nor its direct callee is `nounwind`
        self.returns_twice = False
        self.forwards = False  # a thunk's `musttail` call, which passes on its variable arguments


class Terminator(Instruction):
    def __init__(self, operands: list[Operand], targets: list[int]) -> None:
        super().__init__(None, operands)
        self.targets = targets


class Jump(Terminator):
    """No operands. Goes to any one of its targets: several stand for a computed goto."""


class Branch(Terminator):
    """condition. The targets are the blocks if true and if false."""


class Switch(Terminator):
    """value. One target for each case, then the default."""

    def __init__(self, operands: list[Operand], targets: list[int], cases: list[int]) -> None:
        super().__init__(operands, targets)
        self.cases = cases  # in the signed range


class Return(Terminator):
    """value, or nothing."""


class Resume(Terminator):
    """exception, or nothing. Unwinding goes on in the caller."""


class Unreachable(Terminator):
    """No operands."""


class Block:
    def __init__(
        self, label: str, phis: list[Phi], instructions: list[Instruction], terminator: Terminator
    ) -> None:
        self.label = label
        self.phis = phis
        self.instructions = instructions
        self.terminator = terminator

    def successors(self) -> list[int]:
        """Distinct, in the terminator's order, then the exception handler."""
        targets = list(dict.fromkeys(self.terminator.targets))
        if self.instructions:
            last = self.instructions[-1]
            if isinstance(last, Call) and last.handler >= 0 and last.handler not in targets:
                targets.append(last.handler)
        return targets


class Body:
    """A function's CFG. Block 0 is the entry and has no predecessor."""

    def __init__(
        self, parameters: list[Register], blocks: list[Block], register_count: int
    ) -> None:
        self.parameters = parameters
        self.blocks = blocks
        self.register_count = register_count
        self.variables: dict[str, list[int]] = {}  # by name, for `SourceTypes.of_variable`

    def successors(self) -> list[list[int]]:
        return [block.successors() for block in self.blocks]


class Symbol:
    def __init__(self, index: int, name: str, defined: bool) -> None:
        self.index = index
        self.number = index  # unique too, and an edit elsewhere in the program leaves it as it is
        self.name = name  # as the linker sees it
        self.defined = defined  # it has a body or an initialiser in this module
        self.internal = False  # other modules cannot name it
        self.may_be_null = False  # `extern_weak`


class Function(Symbol):
    def __init__(
        self, index: int, name: str, defined: bool, type: Type, parameters: list[Type]
    ) -> None:
        super().__init__(index, name, defined)
        self.type = type  # returned
        self.parameters = parameters
        self.variadic = False
        self.by_value: dict[int, int] = {}  # parameter position -> bytes of its private copy
        self.never_returns = False
        self.writes_memory = True  # false if declared `readnone` or `readonly`
        self.first_site = 0  # names a defined function itself; its instructions' sites follow
        self.line_count = 0  # of printed IR: an estimate of size that needs no lifting


class Global(Symbol):
    def __init__(self, index: int, name: str, defined: bool, size: int, alignment: int) -> None:
        super().__init__(index, name, defined)
        self.size = size  # -1 if the declaration does not tell
        self.alignment = alignment
        self.constant = False
        self.thread_local = False
