"""A `select`, with the relations that hold of its result."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational.choices import joined_with
from pikos.semantics.relational.results import Related
from pikos.semantics.terms import Term
from pikos_domains.forms import Form
from pikos_domains.relations.relations import Relations
from pikos_domains.scalar.intervals import FALSE, TRUE
from pikos_domains.scalar.values import Interval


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
                joined = joined_with(joined, machine)
            machine.restore(before)
        machine.relations = joined or machine.relations
        return None
