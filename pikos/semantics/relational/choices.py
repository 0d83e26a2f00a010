"""A result that is one of two registers, such as their minimum or maximum."""

from __future__ import annotations

from pikos.semantics.machine import Machine
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import NO_NAME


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
            joined = joined_with(joined, machine)
        machine.relations = before
    machine.relations = joined or before


def joined_with(so_far: Relations | None, machine: Machine) -> Relations | None:
    relations = machine.relations
    if so_far is None or relations is None:
        return relations
    so_far, relations = so_far.only(relations.known), relations.only(so_far.known)
    return so_far.holding(so_far.numeric.join(relations.numeric))
