"""Makes a test also refine what was computed from the tested register."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics import terms
from pikos.semantics.decode.conditions import CASTS, Conditions, factor_of
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.terms import Term
from pikos_domains.scalar import intervals
from pikos_frontend import ir

_MOST_USERS: Final = 40  # of one register


def add_dependants(conditions: Conditions) -> None:
    """Once liveness is known."""
    if not conditions.flow.calls_setjmp:
        dependants = _Dependants(conditions.frames)
        for layout, register, term in conditions.refined:
            dependants.attach(layout, register, term, 0)


@final
class _Dependants:
    def __init__(self, frames: Frames) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self._users: dict[int, list[ir.Instruction]] = {}
        for instruction in frames.forwarding.flow.definitions.values():
            if isinstance(instruction, (ir.Convert, ir.Binary, ir.Offset, ir.ReadLocal)):
                for operand in instruction.operands:
                    operand = frames.forwarding.resolve(operand)
                    if isinstance(operand, ir.Register):
                        self._users.setdefault(operand.index, []).append(instruction)

    def attach(self, layout: Layout, register: ir.Register, term: Term, depth: int) -> None:
        for user in self._users.get(register.index, [])[:_MOST_USERS]:
            result = user.result
            if (
                result is None
                or result.index not in layout.slots
                or result.index in self.frames.pinned
            ):
                continue
            dependant = self._recomputation(layout, user, layout.slots[result.index])
            if dependant is None:
                continue
            if depth < 2:
                self.attach(layout, result, dependant, depth + 1)
            if dependant.dependants or self._is_needed_later(layout, result):
                term.dependants.append(dependant)

    def _is_needed_later(self, layout: Layout, register: ir.Register) -> bool:
        slot = layout.slots[register.index]
        return len(layout.edges) <= 4 and any(slot in edge.sources for edge in layout.edges)

    def _recomputation(self, layout: Layout, user: ir.Instruction, slot: int) -> Term | None:
        sources: list[Term] = []
        for operand in user.operands:
            operand = self.forwarding.resolve(operand)
            if not isinstance(operand, ir.Register):
                sources.append(terms.Constant(self.frames.program.value_of(operand)))
            elif operand.index in self.frames.pinned:
                sources.append(terms.Constant(self.frames.pinned[operand.index]))
            elif operand.index in layout.slots:
                sources.append(Term(layout.slots[operand.index]))
            else:
                return None
        assert user.result is not None
        bits = user.result.type.bits
        if isinstance(user, ir.ReadLocal):
            return terms.Copy(slot, sources[0])
        if isinstance(user, ir.Convert) and user.operator in CASTS:
            return terms.Cast(slot, CASTS[user.operator], bits, sources[0])
        if isinstance(user, ir.Offset) and len(sources) <= 2:
            index, scale = (sources[1], user.scales[0]) if user.scales else (None, 0)
            return terms.Displaced(slot, sources[0], user.constant, index, scale)
        if isinstance(user, ir.Binary):
            if user.operator in ("add", "sub"):
                return terms.Sum(slot, user.operator == "sub", sources[0], sources[1])
            second = user.operands[1]
            value = second.value if isinstance(second, ir.IntegerConstant) else None
            factor = factor_of(user.operator, value, bits)
            if factor:
                return terms.Scaled(slot, sources[0], intervals.constant(bits, factor))
        return None
