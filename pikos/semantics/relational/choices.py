"""A result that is one of two registers: a `select`, a minimum or a maximum."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational.results import Related
from pikos.semantics.terms import Term
from pikos_domains.intervals import FALSE, TRUE
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations.forms import Form
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import NO_NAME
from pikos_domains.values import Interval


@final
class Chosen(Related):
    def __init__(self, inner: Operation, result: int, condition: Term, arms: list[int]) -> None:
        super().__init__(inner, result)
        self.condition = condition
        self.arms = arms

    def form(self, machine: Machine) -> Form | None:
        forms = machine.forms
        condition = self.condition.value(machine)
        if not isinstance(condition, Interval) or condition.undefined:
            return None
        if condition.stride == 0:
            return forms.natural(machine, self.arms[0 if condition.low else 1])
        forms.define(self.result, None)
        own = forms.natural(machine, self.result)
        if own is None or not own.linear.terms:
            return None
        values = [forms.in_view(machine, arm, own.view) for arm in self.arms]
        first, second = values
        if first is None or second is None or not (first.terms or second.terms):
            return None
        forms.track(machine, first)
        forms.track(machine, second)
        before = machine.snapshot()
        joined: Relations | None = None
        for truth, value in ((TRUE, first), (FALSE, second)):
            if self.condition.assume_within(machine, truth):
                forms.assign(machine, own.linear.terms[0][0], value)
                joined = _joined(joined, machine)
            machine.restore(before)
        machine.relations = joined or machine.relations
        return None


def relate_extreme(machine: Machine, result: int, arms: list[int], view: int, least: bool) -> None:
    forms = machine.forms
    first, second = forms.in_view(machine, arms[0], view), forms.in_view(machine, arms[1], view)
    if first is None or second is None or forms.names[result] == NO_NAME:
        return
    forms.track(machine, first)
    forms.track(machine, second)
    before = machine.relations
    joined: Relations | None = None
    pairs: list[tuple[Linear, Linear]] = [(first, second), (second, first)]
    for chosen, other in pairs:
        if forms.assume(machine, chosen.minus(other) if least else other.minus(chosen)):
            forms.assign(machine, forms.names[result] + view, chosen)
            joined = _joined(joined, machine)
        machine.relations = before
    machine.relations = joined or before


def _joined(so_far: Relations | None, machine: Machine) -> Relations | None:
    relations = machine.relations
    if so_far is None or relations is None:
        return relations
    so_far, relations = so_far.only(relations.known), relations.only(so_far.known)
    return so_far.holding(so_far.numeric.join(relations.numeric))
