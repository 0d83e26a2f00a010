"""The base of the operations whose result gets a form."""

from __future__ import annotations

from typing import Final

from pikos.semantics.machine import Machine, Operation
from pikos_domains.forms import Form
from pikos_domains.numeric.linear import Linear, Range
from pikos_domains.relations import ranges

_MOST_TERMS: Final = 4


class Related(Operation):
    """Runs an operation, and then gives its result a form."""

    def __init__(self, inner: Operation, result: int) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.result = result

    def run(self, machine: Machine) -> bool:
        if not self.inner.run(machine):
            return False
        machine.forms.define(self.result, self.form(machine))
        return True

    def form(self, machine: Machine) -> Form | None:
        raise NotImplementedError


def exact_form(
    machine: Machine, slot: int, linear: Linear, view: int, values: Range
) -> Form | None:
    """For a result that lies in `values`."""
    machine.registers[slot] = (
        ranges.reduced(machine.registers[slot], view, values) or machine.registers[slot]
    )
    return Form(linear, view) if len(linear.terms) <= _MOST_TERMS else None
