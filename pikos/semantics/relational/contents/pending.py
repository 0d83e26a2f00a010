"""Carries variables over a write, which forgets all that it may change."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import variables

_FIRST_SCRATCH: Final = 1 << 12  # beyond those of arguments and phis


def holds(machine: Machine, lesser: Linear, greater: Linear, gap: int = 0) -> bool:
    """Whether `lesser + gap <= greater` on every run."""
    difference = lesser.minus(greater)
    machine.forms.track(machine, difference)
    high = machine.forms.range_of(machine, difference).high
    return high is not None and high + gap <= 0


def assume(machine: Machine, lesser: Linear, greater: Linear, gap: int = 0) -> None:
    """A fact of every run. If it leaves none, the state is dead and may as well stay."""
    machine.forms.assume(machine, lesser.minus(greater).shifted(gap))


@final
class Pending:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._scratch: list[int] = []
        self._moves: list[tuple[int, int]] = []

    def kept(self, value: Linear | None) -> Linear:
        """A variable that has this value now and after the write. With None, a free one."""
        machine = self.machine
        name = variables.make(variables.SCRATCH, _FIRST_SCRATCH + len(self._scratch))
        self._scratch.append(name)
        if value is not None:
            machine.forms.assign(machine, name, value)
        elif machine.relations is not None:
            machine.relations = machine.relations.adding(
                name, machine.relations.numeric.forget([name])
            )
        return variable(name)

    def future(self, name: int, value: Linear | None) -> Linear:
        """What the variable is going to be after the write."""
        later = self.kept(value)
        self._moves.append((name, later.terms[0][0]))
        return later

    def settle(self) -> None:
        machine = self.machine
        for name, scratch in self._moves:
            if machine.forms.ground(machine).can_have(name):
                machine.forms.assign(machine, name, variable(scratch))
        if self._scratch and machine.relations is not None:
            machine.relations = machine.relations.without(self._scratch)
