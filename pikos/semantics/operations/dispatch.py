"""A test of a call's result and the switch on it that follows, taken in one step."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.operations.control import Branch, Switch
from pikos_domains.scalar.intervals import FALSE, TRUE


@final
class Dispatch(Operation):
    """Each outcome of the call reaches its own cases, before a join can mix it with the others."""

    def __init__(self, branch: Branch, switches_if: bool, switch: Switch) -> None:
        super().__init__(branch.site)
        self.branch = branch
        self.switches_if = switches_if
        self.switch = switch

    def run(self, machine: Machine) -> bool:
        branch = self.branch
        condition = branch.condition
        machine.registers[condition.slot] = machine.integer(
            machine.registers[condition.slot], branch.name
        )
        if self.switches_if:
            branch.if_false.follow_if(machine, condition, FALSE)
        else:
            branch.if_true.follow_if(machine, condition, TRUE)
        if condition.assume_within(machine, TRUE if self.switches_if else FALSE):
            self.switch.run(machine)
        return True
