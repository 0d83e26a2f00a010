"""Follows a recursion call by call, for as long as its branches go one way only."""

from __future__ import annotations

from pikos.interproc.recursion.shelving import Shelf
from pikos.interproc.summary import Summary
from pikos.semantics.machine import CallSite, Machine
from pikos_domains.scalar.values import Interval, Pointer, Value


def may_decide(arguments: list[Value]) -> bool:
    """Whether an argument is known well enough to end the recursion."""
    for value in arguments:
        if isinstance(value, Interval) and value.stride == 0:
            return True
        if isinstance(value, Pointer) and len(value.targets) <= 1 and not value.wild:
            return True
    return False


def return_from(machine: Machine, summary: Summary, shelf: Shelf, call_site: CallSite) -> None:
    """Leaves every outcome in `machine.outcomes`."""
    summary.record(machine)
    before = machine.state()
    for effect in summary.effects:
        machine.restore(before)
        value = effect.apply(machine, call_site, summary.overwrites)
        if value is not None:
            machine.leave(effect.how, shelf.restore(machine, value, effect.demoted))
