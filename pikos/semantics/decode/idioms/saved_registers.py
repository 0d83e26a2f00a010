"""Finds the half of clang's inline `va_arg` that reads saved registers.

The analysis passes every variable argument on the stack, so it never enters that half. The program
does, so the report must not call it unreachable.
"""

from __future__ import annotations

from typing import Final, final

from pikos_frontend import ir

# What x86-64 compares an offset with: the end of the registers, less one or two of them.
_SYSTEM_V_LIMITS: Final = (32, 33, 40, 41, 144, 145, 160, 161)
_LARGEST_AAPCS_STEP: Final = 64
_LARGEST_WEB: Final = 256


def may_read_registers(body: ir.Body, triple: str) -> bool:
    """A quick test that most functions fail."""
    is_aapcs = _is_aapcs(triple)
    for block in body.blocks:
        for instruction in block.instructions:
            if isinstance(instruction, ir.Compare) and _has_limit(instruction, is_aapcs):
                return True
    return False


def is_variable_argument(definitions: dict[int, ir.Instruction], address: ir.Operand) -> bool:
    """Whether it may be where the two halves meet."""
    source = definitions.get(address.index) if isinstance(address, ir.Register) else None
    return isinstance(source, ir.Phi) and len(source.operands) == 2


def _is_aapcs(triple: str) -> bool:
    return triple.startswith(("aarch64", "arm64"))


def _has_limit(compare: ir.Compare, is_aapcs: bool) -> bool:
    limit = compare.operands[1]
    if not isinstance(limit, ir.IntegerConstant) or limit.type.bits != 32:
        return False
    if is_aapcs:
        return -_LARGEST_AAPCS_STEP <= limit.value <= 1
    return compare.predicate.startswith("u") and limit.value in _SYSTEM_V_LIMITS


def register_halves(body: ir.Body, triple: str, reached: list[bool]) -> set[int]:
    """The blocks that only a `va_list`'s test for spare registers keeps from being reached."""
    lists: _Lists | None = None
    pending: list[int] = []
    for number, block in enumerate(body.blocks):
        branch = block.terminator
        if reached[number] and isinstance(branch, ir.Branch):
            missed = [target for target in branch.targets if not reached[target]]
            if missed:
                lists = lists or _Lists(body, _is_aapcs(triple))
                if lists.decide(branch.operands[0]):
                    pending.extend(missed)
    found = set(pending)
    while pending:  # the optimiser may have copied the program's own code there
        for target in body.blocks[pending.pop()].successors():
            if not reached[target] and target not in found:
                found.add(target)
                pending.append(target)
    return found


@final
class _Lists:
    """Knows a `va_list` by its fields: an offset, and beside it the address of the registers."""

    def __init__(self, body: ir.Body, is_aapcs: bool) -> None:
        self.is_aapcs = is_aapcs
        self.definitions: dict[ir.Operand, ir.Instruction] = {}
        self.pointer_loads: list[ir.Instruction] = []
        for block in body.blocks:
            for instruction in [*block.phis, *block.instructions]:
                result = instruction.result
                if result is not None:
                    self.definitions[result] = instruction
                    if isinstance(instruction, ir.Load) and result.type.kind == ir.POINTER:
                        self.pointer_loads.append(instruction)

    def decide(self, condition: ir.Operand) -> bool:
        return any(
            isinstance(compare, ir.Compare)
            and _has_limit(compare, self.is_aapcs)
            and any(map(self._is_offset, self._sources(compare.operands[0])))
            for compare in self._sources(condition)
        )

    def _sources(self, operand: ir.Operand) -> list[ir.Instruction]:
        """What it is computed from, as far as loads and comparisons."""
        found: list[ir.Instruction] = []
        pending = [operand]
        while pending and len(found) < _LARGEST_WEB:
            source = self.definitions.get(pending.pop())
            if source is not None and source not in found:
                found.append(source)
                if isinstance(source, (ir.Phi, ir.Select, ir.Binary, ir.Convert)):
                    pending.extend(source.operands)
        return found

    def _is_offset(self, load: ir.Instruction) -> bool:
        if not isinstance(load, ir.Load):
            return False
        base, offset = self._field(load)
        # From the offsets of the integer and float registers to the address of each kind.
        distances = (-16, -12) if self.is_aapcs else (16, 12, 8)
        return any(
            other == base and at - offset in distances
            for other, at in map(self._field, self.pointer_loads)
        )

    def _field(self, load: ir.Instruction) -> tuple[object, int]:
        address = load.operands[0]
        offset = 0
        for _ in range(_LARGEST_WEB):
            source = self.definitions.get(address)
            if isinstance(source, ir.Offset) and not source.scales:
                offset += source.constant
            elif not isinstance(source, ir.Convert):
                break
            address = source.operands[0]
        if isinstance(address, ir.Address):
            return address.symbol, offset + address.offset
        return address, offset
