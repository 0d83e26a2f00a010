"""The baseline of Kim, Venet and Thakur, "Memory-Efficient Fixpoint Computation" (SAS 2020).

Sections 2.3 and 5: PRE and POST of every node stay until the entry point's fixpoint is known, in
every calling context, and so do the invariants at the exits of callees. A second pass then runs
each node on its PRE to check it, and takes the outcome of each call from those exits.
"""

from __future__ import annotations

from typing import final

from pikos.checks.alarms import Alarm
from pikos.checks.findings import Finding, Unchecked
from pikos.interproc.budget import UNBOUNDED, Meter
from pikos.interproc.certainty import merge_alarms
from pikos.interproc.context import CallHandler, CallingContext
from pikos.interproc.plan import Plan
from pikos.semantics.code import Code
from pikos.semantics.detached import Detached
from pikos.semantics.machine import BlockResult, CalleeExit, CallSite, Invariants, Machine
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import Function


@final
class KeptInvariants(Unchecked):
    """Of one call. A node that ran in another process was checked there, and has only a result."""

    def __init__(
        self,
        context: CallingContext,
        code: Code,
        block_results: list[BlockResult],
        on_exit: list[Alarm],
    ) -> None:
        self.call_handler = context.call_handler
        self.program = context.program
        self.detached = context.detached
        self.plan = context.call_handler.plan
        self.code = code
        self.sites = context.sites
        self.nodes: list[Invariants | BlockResult] = [
            block_result.invariants or block_result for block_result in block_results
        ]
        self.on_exit = tuple(on_exit)

    def check(self) -> list[Finding]:
        meter = Meter(UNBOUNDED, self.call_handler.meter.supervisor)
        cached = _CachedCalls(self.detached, self.plan, meter)
        context = CallingContext(cached, self.program, self.code, self.sites, 0, 0)
        block_results: list[BlockResult] = []
        for node in self.nodes:
            if isinstance(node, Invariants):
                cached.exits = [] if node.exits is None else node.exits[::-1]
                machine = Machine(context, node.pre)
                self.code.nodes[node.node].run(machine, node.pre)
                block_results.append(machine.block_result)
            else:
                block_results.append(node)
        context.charge(len(block_results))  # lets a limit stop this phase too
        alarms = [
            *[alarm for block_result in block_results for alarm in block_result.alarms],
            *self.on_exit,
        ]
        reached = [site for block_result in block_results for site in block_result.spans[1::2]]
        return merge_alarms(
            self.call_handler.hash_consing, self.code, alarms, block_results, reached
        )


@final
class _CachedCalls(CallHandler):
    def __init__(self, detached: Detached | None, plan: Plan, meter: Meter) -> None:
        self.plan = plan
        self.meter = meter
        self.exits: list[CalleeExit] = []  # the next is last
        self._detached = detached

    def detached(self) -> Detached | None:
        return self._detached

    def call_defined(
        self,
        context: CallingContext,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        return self.exits.pop().apply(machine)

    def call_any(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        return self.exits.pop().apply(machine)
