"""The fixpoint problems of the analysis: a function's body, and the callees of one call."""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, final

from pikos.fixpoint.equations import Equations, Step
from pikos.semantics.code import Code, Node
from pikos.semantics.machine import RETURN, Machine, Outcome, Signature, Trace
from pikos.semantics.scope import Scope
from pikos_domains import intervals
from pikos_domains.state import (
    NOTHING_AGED,
    State,
    join_states,
    narrow_states,
    state_includes,
    widen_states,
)
from pikos_domains.transport import pack_state
from pikos_domains.tree import JOIN, WIDEN, WIDEN_TO_HINTS, Tree
from pikos_domains.values import Interval, Pointer, Value
from pikos_frontend.ir import Function

DIGEST_SIZE: Final = 16
_HINTED_WIDENINGS: Final = 6
_NO_THRESHOLDS: Final[list[int]] = []


class Courier:
    """Carries problems and their results between processes."""

    def pack_task(self, problem: Problem, inputs: list[State], peer: int) -> object:
        raise NotImplementedError

    def pack_result(
        self, problem: Problem, inputs: list[State], outputs: list[State], held: list[Trace]
    ) -> object:
        raise NotImplementedError

    def unpack_result(
        self, problem: Problem, inputs: list[State], data: object
    ) -> tuple[list[State], list[Trace]]:
        raise NotImplementedError


class Problem(Equations[State, Trace]):
    def __init__(self, scope: Scope, courier: Courier) -> None:
        self.scope = scope
        self.courier = courier
        self.traces: dict[int, Trace] = {}

    def join(self, left: State, right: State) -> State:
        return join_states(left, right)

    def includes(self, larger: State, smaller: State) -> bool:
        return state_includes(larger, smaller)

    def check(self, node: int, held: Trace) -> None:
        self.traces[node] = held

    def final_traces(self) -> list[Trace]:
        """In the order of their nodes, whatever the schedule was."""
        return [self.traces[node] for node in sorted(self.traces)]

    def pack_task(self, inputs: list[State], peer: int) -> object:
        return self.courier.pack_task(self, inputs, peer)

    def pack_result(self, inputs: list[State], outputs: list[State], held: list[Trace]) -> object:
        return self.courier.pack_result(self, inputs, outputs, held)

    def unpack_result(self, inputs: list[State], data: object) -> tuple[list[State], list[Trace]]:
        return self.courier.unpack_result(self, inputs, data)


@final
class Body(Problem):
    def __init__(self, scope: Scope, courier: Courier, code: Code, at_entry: Tree | None) -> None:
        super().__init__(scope, courier)
        self.nodes = code.nodes
        self.at_entry = at_entry
        self.options = scope.program.options
        self.wants_digest = self.options.digest
        self.digests: dict[int, bytes] = {}

    def transfer(self, node: int, pre: State) -> Step[State, Trace]:
        machine = Machine(self.scope, pre)
        self.nodes[node].run(machine, pre)
        if self.wants_digest:
            machine.trace.pre = pre
        return Step(machine.outputs, machine.trace)

    def widen(self, head: int, old: State, new: State, count: int) -> State:
        """With the default delay of one, the first call joins all but the loop's counters."""
        options = self.options
        if options.widening_strategy == "join":
            return join_states(old, new)
        node = self.nodes[head]
        thresholds: list[list[int] | None] = [None] * len(old.registers)
        if count == 0 and options.widening_delay == 1:
            for slot in node.counters:
                thresholds[slot] = _thresholds(node, slot, old.registers)
            return widen_states(old, new, thresholds, JOIN)
        for slot in range(len(thresholds)):
            if old.registers[slot] is not new.registers[slot]:
                thresholds[slot] = _thresholds(node, slot, old.registers)
        return widen_states(
            old, new, thresholds, WIDEN_TO_HINTS if count < _HINTED_WIDENINGS else WIDEN
        )

    def narrow(self, head: int, old: State, new: State) -> State:
        return narrow_states(old, new)

    def check(self, node: int, held: Trace) -> None:
        """The digest leaves out the memory that is as the caller passed it, like the memo."""
        pre = held.pre
        if pre is not None:
            data = repr((node, pack_state(pre, self.at_entry))).encode()
            self.digests[node] = blake2b(data, digest_size=DIGEST_SIZE).digest()
            held.pre = None
        self.traces[node] = held

    def weight(self, node: int) -> int:
        return self.nodes[node].weight


def _thresholds(node: Node, slot: int, registers: list[Value]) -> list[int]:
    thresholds = node.thresholds.get(slot, _NO_THRESHOLDS)
    for bound in node.bounds:
        if bound.slot == slot:
            limit = registers[bound.partner]
            if isinstance(limit, Pointer) and limit.targets:
                limit = limit.offset
            if isinstance(limit, Interval):
                ends: list[int] = []
                if bound.direction >= 0:
                    ends.append(intervals.signed_max(limit))
                if bound.direction <= 0:
                    ends.append(intervals.signed_min(limit))
                more = {end + offset for end in ends for offset in bound.offsets}
                thresholds = sorted(more.union(thresholds))
    return thresholds


@final
class Fan(Problem):
    """Node 0 leads to one node for each callee, so that the callees can run in parallel."""

    def __init__(
        self,
        scope: Scope,
        courier: Courier,
        callees: list[Function],
        weights: list[int],
        signature: Signature,
        site: int,
    ) -> None:
        super().__init__(scope, courier)
        self.callees = callees
        self.weights = weights
        self.signature = signature
        self.site = site

    def transfer(self, node: int, pre: State) -> Step[State, Trace]:
        outputs: list[State | None] = []
        if node == 0:
            return Step([pre] * len(self.callees), None)
        machine = Machine(self.scope, State([], pre.memory, NOTHING_AGED))
        machine.site = self.site
        machine.tentative = True
        callee = self.callees[node - 1]
        value = self.scope.call(machine, [callee], pre.registers.copy(), self.signature)
        if value is not None:
            machine.outcomes.append(Outcome(RETURN, value, machine.snapshot()))
        machine.trace.exits = machine.outcomes
        return Step(outputs, machine.trace)

    def weight(self, node: int) -> int:
        return self.weights[node - 1] if node else 1
