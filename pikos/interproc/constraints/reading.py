"""Reads the findings off a solution, by running each node once more on its final value."""

from __future__ import annotations

from typing import Any, final

from pikos.checks.findings import Findings
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.warrowing.system import Access
from pikos.interproc.activation import Activation
from pikos.interproc.constraints.system import ProgramSystem
from pikos.interproc.constraints.unknowns import BEFORE, ENTRY, States, unknown


@final
class Reading(Access[int, States]):
    """It refuses a solution that fails to cover a call or a write, rather than call code safe."""

    def __init__(self, system: ProgramSystem, values: dict[int, States | None]) -> None:
        self.system = system
        self.values = values
        self.activations: dict[int, Activation] = {}  # of the contexts that are still called
        self._findings: dict[int, Findings] = {}
        system.variables.access = self
        self.entries = [request.context for request in system.run_process(self)]
        pending = self.entries.copy()
        while pending:
            number = pending.pop()
            if number not in self.activations:
                activation = self.activations[number] = self._replay(number)
                pending += [request.context for request in activation.requests]
        reached = {site for each in self.activations.values() for site in each.reached}
        # A call back into an active context may get anywhere without a fault, for all that an error
        # of its siblings knows.
        self._recursion = Findings(tuple(sorted(reached)), [], [], [], b"")

    def get(self, y: int) -> States | None:
        return self.values[y]

    def side(self, y: int, value: States | None) -> None:
        held = self.values[y]
        assert value is None or (held is not None and held.includes(value))

    def _replay(self, number: int) -> Activation:
        entry = self.values[unknown(ENTRY, number)]
        assert entry is not None
        frame = self.system.frame_for(self.system.contexts.all[number], self)
        return self.system.activate(_Replay(self.values, number), frame, entry.only())

    def findings(self) -> list[Findings]:
        """Of each call that the process makes."""
        return [self._findings_of(number) for number in self.entries] + self.system.at_end

    def _findings_of(self, number: int) -> Findings:
        if number not in self._findings:
            self._findings[number] = self._recursion
            activation = self.activations[number]
            calls = [(call.site, self._findings_of(call.context)) for call in activation.requests]
            self._findings[number] = activation.findings(calls)
        return self._findings[number]


@final
class _Replay(Engine):
    def __init__(self, values: dict[int, States | None], context: int) -> None:
        super().__init__()
        self.values = values
        self.context = context

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        for node in schedule.order:
            before = self.values[unknown(BEFORE, self.context, node)]
            if before is not None:
                equations.check(node, equations.transfer(node, before.only()).held)
