"""Floating-point arithmetic and conversions."""

from __future__ import annotations

from typing import Final, final

from pikos.checks import fconv
from pikos.semantics.machine import Machine, Operation
from pikos_domains.scalar import reals
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import Type

ARITHMETIC: Final = {"fadd": 0, "fsub": 1, "fmul": 2, "fdiv": 3, "frem": 4}
INEXACT: Final = 5  # fast-math lets the compiler compute something else
CONVERSIONS: Final = {
    "fneg": 0, "fpext": 1, "fptrunc": 1, "sitofp": 2, "uitofp": 3, "fptosi": 4, "fptoui": 5,
}  # fmt: skip


@final
class FloatArithmetic(Operation):
    def __init__(self, site: int, operator: int, left: int, right: int, name: str) -> None:
        super().__init__(site)
        self.operator = operator
        self.left = left
        self.right = right
        self.name = name
        self.result = 0

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        left = machine.real(registers[self.left], self.name)
        right = machine.real(registers[self.right], "")
        operator = self.operator
        if operator == 0:
            result = reals.add(left, right)
        elif operator == 1:
            result = reals.subtract(left, right)
        elif operator == 2:
            result = reals.multiply(left, right)
        elif operator == 3:
            result = reals.divide(left, right)
        elif operator == 4:
            result = reals.remainder(left, right)
        else:
            result = reals.any_real(left.size)
        registers[self.result] = result
        return True


@final
class FloatConversion(Operation):
    def __init__(self, site: int, operator: int, source: int, type: Type, name: str) -> None:
        super().__init__(site)
        self.operator = operator
        self.source = source
        self.type = type
        self.is_speculated = False  # as in `integers`
        self.name = name
        self.result = 0

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.source]
        operator = self.operator
        result: Value
        if operator == 0:
            result = reals.negate(machine.real(value, self.name))
        elif operator == 1:
            result = reals.resize(machine.real(value, self.name), self.type.size)
        elif operator <= 3:
            number = machine.integer(value, self.name)
            result = reals.from_integer(number, operator == 2, self.type.size)
        else:
            real = machine.real(value, self.name)
            machine.tentative = self.is_speculated
            fconv.check_fits(machine, real, self.type.bits, operator == 4, self.name)
            machine.tentative = False
            result = reals.to_integer(real, self.type.bits, operator == 4)
        machine.registers[self.result] = result
        return True


@final
class FloatCompare(Operation):
    def __init__(self, site: int, predicate: str, left: int, right: int, name: str) -> None:
        super().__init__(site)
        self.predicate = predicate
        self.left = left
        self.right = right
        self.name = name
        self.result = 0

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        left = machine.real(registers[self.left], self.name)
        right = machine.real(registers[self.right], "")
        registers[self.result] = reals.compare(self.predicate, left, right)
        return True
