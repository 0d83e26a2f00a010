"""Blocks of `rows * columns` elements, whose size is not linear in either.

Such a block has variables for the two factors and for their product. A later product of numbers
that are no larger is then bounded by that one.
"""

from __future__ import annotations

from typing import Final

from pikos.semantics.machine import Machine
from pikos.semantics.relational.contents.pending import assume, holds
from pikos.semantics.relational.operands import ANY_VIEW, Bounded, divided, operand
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.variables import DIMENSION, NO_NAME
from pikos_domains.scalar.progressions import gcd

_ROWS: Final = 1
_COLUMNS: Final = 2
_AREA: Final = 3


def _dimension(block: int, which: int) -> int:
    return variables.length(block, which) + DIMENSION


def _factors(machine: Machine, slots: list[int]) -> tuple[list[Linear], int, int]:
    """Two that are not negative, the constant taken out of them, and the largest product."""
    factors: list[Linear] = []
    scale = most = 1
    for slot in slots:
        factor: Bounded | None = operand(machine, slot, ANY_VIEW)
        if factor is None or factor.low < 0 or not factor.linear.terms:
            return [], 0, 0
        common = abs(factor.linear.constant)
        for _, coefficient in factor.linear.terms:
            common = gcd(common, abs(coefficient))
        factors.append(divided(factor.linear, common) or factor.linear)
        scale, most = scale * common, most * factor.high
    return factors, scale, most


def multiplied(machine: Machine, result: int, slots: list[int], bits: int, may_wrap: bool) -> None:
    factors, scale, most = _factors(machine, slots)
    name, relations = machine.forms.names[result], machine.relations
    if not factors or name == NO_NAME or relations is None or (may_wrap and most >> bits - 1):
        return
    machine.forms.products[name] = slots
    for area in relations.cells:
        block = variables.block_of(area)
        sides = [_dimension(block, _ROWS), _dimension(block, _COLUMNS)]
        if area == _dimension(block, _AREA) and relations.known.issuperset(sides):
            for rows, columns in (sides, sides[::-1]):
                for row, width in (factors, factors[::-1]):
                    bound = _bound(machine, row, width, variable(rows), variable(columns))
                    if bound is not None:
                        assume(machine, variable(name), variable(area).minus(bound).times(scale))


def _bound(
    machine: Machine, row: Linear, width: Linear, rows: Linear, columns: Linear
) -> Linear | None:
    """By how much `row * width` is less than `rows * columns`, at least."""
    if not holds(machine, width, columns) or not holds(machine, row, rows):
        return None
    return columns.times(1 if holds(machine, row, rows, 1) else 0)


def allocated(machine: Machine, block: int, slots: list[int], size: Linear | None) -> None:
    """`size` is the product of the slots, if that is linear."""
    length = variable(variables.length(block, 1))
    product = length if size is None and len(slots) == 2 else None
    for name, _ in () if size is None else size.terms:
        if variables.without_view(name) in machine.forms.products:
            slots, product = machine.forms.products[variables.without_view(name)], variable(name)
    factors, scale, _ = _factors(machine, slots)
    if (
        product is None
        or not factors
        or not machine.forms.ground(machine).can_have(length.terms[0][0])
    ):
        return
    machine.forms.assign(machine, _dimension(block, _ROWS), factors[0])
    machine.forms.assign(machine, _dimension(block, _COLUMNS), factors[1])
    area = variable(_dimension(block, _AREA))
    machine.forms.assume(machine, product.plus(area, -scale), True)
