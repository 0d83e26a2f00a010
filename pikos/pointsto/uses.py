"""What one function's own instructions do through its parameters and the variables that it names.

Those are its *roots*. Each register is traced to the roots that it may point into, or that it may
have been loaded from. Any other pointer leads *elsewhere*: to a block whose address has escaped.
"""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto.effects import Effect
from pikos.pointsto.library import Library
from pikos_frontend import ir
from pikos_frontend.module import Module

FAR: Final = 1 << 61  # beyond every offset
Ranges = tuple[tuple[int, int], ...]  # of bytes, ascending and apart
EVERYWHERE: Final[Ranges] = ((-FAR, FAR),)

# A root, whether the value was loaded from it, and the offsets that it has or was loaded from.
# A symbol's root is its index, and a parameter's the complement of its position.
Origin = tuple[int, bool, int, int]

_ELSEWHERE: Final[frozenset[Origin]] = frozenset([(FAR, True, -FAR, FAR)])
_NOWHERE: Final[frozenset[Origin]] = frozenset()  # the function's own blocks, or no address
_MOST_RANGES: Final = 16


def united(left: Ranges, right: Ranges) -> Ranges:
    if not left or not right or left == right:
        return left or right
    merged: list[tuple[int, int]] = []
    for start, end in sorted(left + right):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged) if len(merged) <= _MOST_RANGES else ((merged[0][0], merged[-1][1]),)


def shifted(ranges: Ranges, low: int, high: int) -> Ranges:
    """By any distance from `low` to `high`."""
    if not ranges or (low == 0 and high == 0):
        return ranges
    if low != high:
        ranges = ((ranges[0][0], ranges[-1][1]),)
    return tuple([(max(start + low, -FAR), min(end + high, FAR)) for start, end in ranges])


@final
class Use:
    """Of the block that one root points into. Immutable. Reading it needs no record."""

    def __init__(self, written: Ranges, leaked: Ranges, is_captured: bool, is_freed: bool) -> None:
        self.written = written
        self.leaked = leaked  # the pointers held there may be kept, written through or freed
        self.is_captured = is_captured  # its own address may be kept
        self.is_freed = is_freed

    def fields(self) -> tuple[Ranges, Ranges, bool, bool]:
        return self.written, self.leaked, self.is_captured, self.is_freed

    def join(self, other: Use) -> Use:
        if other is self or other is READ:
            return self
        joined = Use(
            united(self.written, other.written),
            united(self.leaked, other.leaked),
            self.is_captured or other.is_captured,
            self.is_freed or other.is_freed,
        )
        return self if joined.fields() == self.fields() else joined


READ: Final = Use((), (), False, False)
CAPTURE: Final = Use((), (), True, False)
_FREE: Final = Use((), (), False, True)
_LEAK: Final = Use((), EVERYWHERE, False, False)
_WRITE: Final = Use(EVERYWHERE, (), False, False)


@final
class Uses:
    def __init__(self) -> None:
        self.roots: dict[int, Use] = {}
        self.writes_elsewhere = False
        self.frees_elsewhere = False
        self.closes_streams = False
        self.closes_descriptors = False
        self.storage: frozenset[tuple[str, int]] = frozenset()  # what it does to which type of it
        self.calls_elsewhere = False  # through a pointer, or by way of unknown code

    def add(self, root: int, use: Use) -> bool:
        """Whether that is news."""
        before = self.roots.get(root)
        after = self.roots[root] = use if before is None else before.join(use)
        return after is not before

    def add_flags(self, other: Uses) -> None:
        self.writes_elsewhere |= other.writes_elsewhere
        self.frees_elsewhere |= other.frees_elsewhere
        self.closes_streams |= other.closes_streams
        self.closes_descriptors |= other.closes_descriptors
        self.storage |= other.storage
        self.calls_elsewhere |= other.calls_elsewhere

    def add_through(self, origins: frozenset[Origin], use: Use) -> bool:
        """A use of a pointer with these origins. Whether that is news of a root."""
        is_news = False
        for root, is_loaded, low, high in origins:
            if not is_loaded:
                written, leaked = shifted(use.written, low, high), shifted(use.leaked, low, high)
                is_news |= self.add(root, Use(written, leaked, use.is_captured, use.is_freed))
                continue
            self.writes_elsewhere |= len(use.written) > 0
            self.frees_elsewhere |= use.is_freed
            if root != FAR and use.fields() != READ.fields():
                is_news |= self.add(root, Use((), ((low, high),), False, False))
        return is_news


def at_any_offset(origins: frozenset[Origin]) -> frozenset[Origin]:
    return frozenset([at if at[1] else (at[0], False, -FAR, FAR) for at in origins])


def _moved(origins: frozenset[Origin], distance: int) -> frozenset[Origin]:
    return frozenset(
        [at if at[1] or at[2] != at[3] else (at[0], False, at[2] + distance, at[2] + distance)
         for at in origins]
    )  # fmt: skip


def _loaded(origins: frozenset[Origin], size: int) -> frozenset[Origin]:
    """A function's own blocks hold only addresses that it has captured."""
    found = [at if at[1] else (at[0], True, at[2], min(at[3] + size, FAR)) for at in origins]
    return _ELSEWHERE.union(found)


@final
class Scan:
    """`calls` has each function with a body that it calls, and the origins of the arguments."""

    def __init__(self, module: Module, library: Library, function: ir.Function) -> None:
        self.module = module
        self.library = library
        self.uses = Uses()
        self.calls: list[tuple[ir.Function, list[frozenset[Origin]]]] = []
        body = module.body(function)
        self._origins = [_NOWHERE] * body.register_count
        self._is_read = [False] * body.register_count
        for position, parameter in enumerate(body.parameters):
            if position in function.by_value:
                self.uses.add(~position, _LEAK)
            else:
                self._origins[parameter.index] = frozenset([(~position, False, 0, 0)])
        self._is_stale = True
        while self._is_stale:
            self._is_stale = False
            self.calls = []
            for block in body.blocks:
                for instruction in [*block.phis, *block.instructions, block.terminator]:
                    self._define(instruction.result, self._run(instruction))

    def _define(self, register: ir.Register | None, origins: frozenset[Origin]) -> None:
        if register is None or origins <= self._origins[register.index]:
            return
        before = self._origins[register.index]
        if before:  # in a loop, so it may go on moving
            origins = before | at_any_offset(origins)
        self._is_stale |= self._is_read[register.index] and origins != before
        self._origins[register.index] = origins

    def _of(self, operand: ir.Operand) -> frozenset[Origin]:
        if isinstance(operand, ir.Register):
            self._is_read[operand.index] = True
            return self._origins[operand.index]
        if isinstance(operand, ir.Address):
            symbol = self.module.symbols[operand.symbol]
            is_constant = isinstance(symbol, ir.Global) and symbol.constant
            if is_constant and not self.module.references(symbol)[1]:
                return _NOWHERE
            self.uses.add(operand.symbol, READ)
            return frozenset([(operand.symbol, False, operand.offset, operand.offset)])
        if isinstance(operand, ir.Composite):
            for field in operand.fields:
                self._use(field, CAPTURE)
        elif isinstance(operand, ir.Unknown):
            for index in operand.symbols:
                self.uses.add(index, CAPTURE)
        elif not isinstance(operand, ir.IntegerConstant) or operand.value == 0:
            return _NOWHERE
        return _ELSEWHERE

    def _use(self, operand: ir.Operand, use: Use) -> None:
        origins = self._of(operand)
        if origins and (origins is not _ELSEWHERE or use is not CAPTURE):
            self.uses.add_through(origins, use)

    def _capture(self, operands: list[ir.Operand]) -> frozenset[Origin]:
        for operand in operands:
            self._use(operand, CAPTURE)
        return _ELSEWHERE

    def _run(self, instruction: ir.Instruction) -> frozenset[Origin]:
        """The origins of its result."""
        operands = instruction.operands
        if isinstance(instruction, ir.Load):
            size = 0 if instruction.result is None else instruction.result.type.size
            return _loaded(self._of(operands[0]), size)
        if isinstance(instruction, ir.Access):
            written = ((0, operands[1].type.size),)
            leaked = () if isinstance(instruction, ir.Store) else written
            self._use(operands[0], Use(written, leaked, False, False))
            return self._capture(operands[1:])
        if isinstance(instruction, ir.Offset):
            self._capture(operands[1:])
            base = self._of(operands[0])
            if instruction.scales:
                return at_any_offset(base)
            return _moved(base, instruction.constant) if instruction.constant else base
        if isinstance(instruction, ir.Call):
            return self._call(instruction)
        if isinstance(instruction, (ir.Phi, ir.Select, ir.ReadLocal)) or (
            isinstance(instruction, ir.Convert) and instruction.operator == "bitcast"
        ):
            origins = _NOWHERE
            for operand in operands:
                origins = origins | self._of(operand)
            return origins
        if isinstance(instruction, (ir.Compare, ir.Allocate, ir.Branch, ir.Switch)):
            return _NOWHERE
        if isinstance(instruction, ir.NextArgument):
            self._use(operands[0], _WRITE)
            self.uses.writes_elsewhere = True
        elif isinstance(instruction, ir.Opaque) and instruction.writes_memory:
            self._call_elsewhere()
        return self._capture(operands)

    def _call_elsewhere(self) -> None:
        self.uses.calls_elsewhere = self.uses.writes_elsewhere = True

    def _function_at(self, operand: ir.Operand) -> ir.Function | None:
        if isinstance(operand, ir.Address) and operand.offset == 0:
            symbol = self.module.symbols[operand.symbol]
            return symbol if isinstance(symbol, ir.Function) else None
        return None

    def _call(self, call: ir.Call) -> frozenset[Origin]:
        callee, arguments = self._function_at(call.operands[0]), call.operands[1:]
        if callee is not None and self.library.has_body(callee):
            self.calls.append((callee, [self._of(argument) for argument in arguments]))
            for position in call.by_value:
                self._use(arguments[position], _LEAK)
            return self._capture(arguments[len(callee.parameters) :])
        effect = None if callee is None else self.library.effect_of(callee)
        if effect is not None:
            return self._call_library(effect, arguments)
        if callee is None or callee.writes_memory:
            self._call_elsewhere()
        return self._capture(call.operands if callee is None else arguments)

    def _call_library(self, effect: Effect, arguments: list[ir.Operand]) -> frozenset[Origin]:
        for argument in arguments:
            self._of(argument)
        result = _NOWHERE
        for step in effect.steps:
            verb = step[0]
            values = [self._term(word, arguments) for word in step[1:]]
            if verb == "return":
                result = values[0]
            elif verb == "write" or verb == "copy":
                size, source = (step[2], values[2]) if verb == "write" else (step[3], values[1])
                written = _extent(size, arguments)
                if step[1][0] != "@":
                    self.uses.add_through(values[0], Use(written, (), False, False))
                copied = Use((), written, False, False)
                self.uses.add_through(source, CAPTURE if verb == "write" else copied)
            elif verb == "permute" or (verb == "format" and self.library.has_counting_format):
                self.uses.add_through(values[0], _WRITE)
            elif verb == "free":
                self.uses.add_through(values[0], _FREE)
            elif verb in ("invalidates", "shrinks", "uses"):
                tag = arguments[int(step[1])] if step[1] != "null" else None
                self.uses.storage |= {
                    (verb, tag.value if isinstance(tag, ir.IntegerConstant) else 0)
                }
            elif verb == "call":
                self._call_back(step[1], arguments, values[0])
            elif verb == "unknown" or verb == "export":
                self._call_elsewhere()
            self.uses.closes_streams |= verb == "fclose"
            self.uses.closes_descriptors |= verb == "close"
            if verb in ("escape", "share", "unknown", "call", "fclose", "close"):
                for value in values[1 if verb == "call" else 0 :]:
                    self.uses.add_through(value, CAPTURE)
                self.uses.writes_elsewhere |= verb == "share"
        return result

    def _call_back(self, word: str, arguments: list[ir.Operand], value: frozenset[Origin]) -> None:
        is_argument = word.isdigit() and int(word) < len(arguments)
        callee = self._function_at(arguments[int(word)]) if is_argument else None
        if callee is not None and self.library.has_body(callee):
            self.calls.append((callee, [_ELSEWHERE] * len(callee.parameters)))
        elif value:
            self.uses.add_through(value, CAPTURE)
            self._call_elsewhere()

    def _term(self, word: str, arguments: list[ir.Operand]) -> frozenset[Origin]:
        """Of a value in the notation of `effects`. Sizes have no origin that matters."""
        origins = _NOWHERE
        for term in word.split("|"):
            start = term.lstrip("*")
            digits = start[: len(start) - len(start.lstrip("0123456789"))]
            if not digits:
                origins = origins if term in ("num", "null", "new") else origins | _ELSEWHERE
                continue
            first = int(digits)
            for argument in arguments[first : len(arguments) if ".." in term else first + 1]:
                found = self._of(argument)
                if term[0] == "*" or ":" in term:
                    origins = origins | _loaded(at_any_offset(found), 0)
                if term[0] != "*" and (":" not in term or term.endswith("!")):
                    origins = origins | (at_any_offset(found) if "+" in term else found)
        return origins


def _extent(size: str, arguments: list[ir.Operand]) -> Ranges:
    """A word has at most 8 bytes."""
    total = 1
    for factor in size.split("*") if size != "*" else [""]:
        count = arguments[int(factor[1:])] if _is_among(factor, arguments) else None
        if isinstance(count, ir.IntegerConstant) and count.value >= 0:
            total *= count.value
        elif factor == "l" or factor.isdigit():
            total *= 8 if factor == "l" else int(factor)
        else:
            total = FAR
    return ((0, min(total, FAR)),)


def _is_among(factor: str, arguments: list[ir.Operand]) -> bool:
    return factor.startswith("#") and factor[1:].isdigit() and int(factor[1:]) < len(arguments)
