"""The fixpoint problems of the analysis: a function's body, and the callees of one call."""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, final

from pikos.fixpoint.equations import Equations, Step
from pikos.interproc.budget import STOPS
from pikos.interproc.context import CallingContext
from pikos.interproc.plan import PLAN_NUMBERS
from pikos.options import WTO_SOLVERS
from pikos.semantics import widening
from pikos.semantics.code import Code
from pikos.semantics.machine import RETURN, BlockResult, CallSite, Invariants, Machine, Outcome
from pikos.semantics.relational import loops
from pikos_domains.memory.tree import Tree
from pikos_domains.state import (
    NOTHING_DEMOTED,
    State,
    join_states,
    state_includes,
)
from pikos_domains.transport import pack_state
from pikos_frontend.ir import Function
from pikos_frontend.parse.numbering import MAX_SITES

DIGEST_SIZE: Final = 16
_STEPS_PER_NODE: Final = 4


class TaskCodec:
    """Carries problems and their results between processes."""

    def pack_task(self, problem: Problem, inputs: list[State], peer: int) -> object:
        raise NotImplementedError

    def pack_result(
        self, problem: Problem, inputs: list[State], outputs: list[State], held: list[BlockResult]
    ) -> object:
        raise NotImplementedError

    def unpack_result(
        self, problem: Problem, inputs: list[State], data: object
    ) -> tuple[list[State], list[BlockResult]]:
        raise NotImplementedError


class Problem(Equations[State, BlockResult]):
    def __init__(self, context: CallingContext, codec: TaskCodec) -> None:
        self.context = context
        self.codec = codec
        self.block_results: dict[int, BlockResult] = {}

    def join(self, left: State, right: State) -> State:
        return join_states(left, right)

    def includes(self, larger: State, smaller: State) -> bool:
        return state_includes(larger, smaller)

    def check(self, node: int, held: BlockResult) -> None:
        self.block_results[node] = held

    def cost_class(self) -> int:
        """A function costs far less if its calls are merged, or lie below the depth limit."""
        return self.context.call_handler.plan.number + self.context.depth * PLAN_NUMBERS

    def cut_short(self, node: int, machine: Machine, outputs: int) -> Step[State, BlockResult]:
        """Nothing flows on from the node, so any engine soon ends. See `partial_results`."""
        self.context.cut += (node,)
        block_result = machine.block_result
        machine.leave_open(machine.site + (1 if machine.is_cut_in_call else 0))
        # The instruction at hand might still have taken its alarms back.
        block_result.alarms = [alarm for alarm in block_result.alarms if alarm.site != machine.site]
        block_result.exits = []
        del (
            block_result.sites[len(block_result.callees) :],
            block_result.spans[len(block_result.spans) & ~1 :],
        )
        nothing: list[State | None] = [None] * outputs
        return Step(nothing, block_result)

    def final_results(self) -> list[BlockResult]:
        """In the order of their nodes, whatever the schedule was."""
        return [self.block_results[node] for node in sorted(self.block_results)]

    def pack_task(self, inputs: list[State], peer: int) -> object:
        return self.codec.pack_task(self, inputs, peer)

    def pack_result(
        self, inputs: list[State], outputs: list[State], held: list[BlockResult]
    ) -> object:
        return self.codec.pack_result(self, inputs, outputs, held)

    def unpack_result(
        self, inputs: list[State], data: object
    ) -> tuple[list[State], list[BlockResult]]:
        return self.codec.unpack_result(self, inputs, data)


@final
class Body(Problem):
    def __init__(
        self, context: CallingContext, codec: TaskCodec, code: Code, at_entry: Tree | None
    ) -> None:
        super().__init__(context, codec)
        self.nodes = code.nodes
        self.at_entry = at_entry
        self.options = context.program.options
        # The default delay of one round does not apply to loop counters.
        self.hastens = self.options.widening_delay == 1 and self.options.widening_strategy != "join"
        self.wants_digest = self.options.digest
        self.digests: dict[int, bytes] = {}
        self.taken: dict[int, int] = {}  # the edges that each branch has last taken, as bits
        self.spare: Machine | None = None
        self.heads = code.schedule.heads
        self.warm_start = context.warm_start
        self.entered: set[int] | None = None if self.options.solver in WTO_SOLVERS else set()

    def transfer(self, node: int, pre: State) -> Step[State, BlockResult]:
        if self.warm_start is not None and self.heads[node]:
            self.warm_start.note_round(node, pre)
        block = self.nodes[node]
        machine = self.spare
        is_new = machine is None  # as after every cut
        if machine is None:
            machine = Machine(self.context, pre)
            machine.site = block.first_site
        else:
            self.spare = None  # another node may run while this one waits for a worker
            machine.resume(pre)
        try:
            if is_new:
                self.context.call_handler.meter.add(0)
            block.run(machine, pre)
            self.context.charge(_STEPS_PER_NODE + block.steps + machine.work)
        except STOPS as error:
            if not self.context.call_handler.halts_for(error):
                raise
            if not machine.block_result.spans:
                machine.block_result.spans = [block.first_site, machine.site]
            return self.cut_short(node, machine, block.output_count)
        machine.work = 0
        if block.output_count > 1:
            taken = 0
            for index in range(block.output_count):
                taken |= 0 if machine.outputs[index] is None else 1 << index
            self.taken[node] = taken
        block_result = machine.block_result
        if self.wants_digest:
            block_result.pre = pre
        if machine.program.keeps_invariants:
            block_result.invariants = Invariants(node, pre, machine.outputs, machine.callee_exits)
            machine.callee_exits = None
        if block.plain_result is not None and block_result.is_plain(block.plain_result):
            block_result.spans.clear()
            block_result = block.plain_result
        else:
            if block.plain_result is None and block_result.is_plain(block_result):
                block.plain_result = block_result
            machine.start_result()
        self.spare = machine
        return Step(machine.outputs, block_result)

    def anticipate(self, head: int, entry: State) -> State:
        node = self.nodes[head]
        first = entry
        if node.counters and self.hastens and not node.is_patient:
            first = loops.anticipate(node, entry, widening.anticipate(node, entry))
        if self.entered is not None:
            # A warrowing solver keeps its own values, and enters a loop again only to restart it.
            if head in self.entered:
                return first
            self.entered.add(head)
        return first if self.warm_start is None else self.warm_start.resume(head, entry, first)

    def widen(self, head: int, old: State, new: State, count: int) -> State:
        node = self.nodes[head]
        values = old if old.relations is None else State(old.registers, old.memory, old.demoted)
        if self.options.widening_strategy == "join":
            grown = join_states(values, new)
        else:
            grown = widening.widen(node, values, new, count, self.hastens)
        return loops.widen(node, old, new, grown, count)

    def narrow(self, head: int, old: State, new: State) -> State:
        if self.warm_start is not None:
            self.warm_start.note_descent(head)
        meets = self.options.narrowing_strategy == "meet"
        return widening.narrow(self.nodes[head], old, new, meets)

    def check(self, node: int, held: BlockResult) -> None:
        """The digest leaves out the memory that is as the caller passed it, like the memo."""
        pre = held.pre
        if pre is not None:
            data = repr((node, pack_state(pre, self.at_entry))).encode()
            self.digests[node] = blake2b(data, digest_size=DIGEST_SIZE).digest()
            held.pre = None
        self.block_results[node] = held

    def weight(self, node: int) -> int:
        return self.nodes[node].weight


@final
class IndirectCall(Problem):
    """Node 0 leads to one node for each callee, so that the callees can run in parallel."""

    def __init__(
        self,
        context: CallingContext,
        codec: TaskCodec,
        callees: list[Function],
        weights: list[int],
        call_site: CallSite,
        site: int,
    ) -> None:
        super().__init__(context, codec)
        self.callees = callees
        self.weights = weights
        self.call_site = call_site
        self.site = site

    def transfer(self, node: int, pre: State) -> Step[State, BlockResult]:
        outputs: list[State | None] = []
        if node == 0:
            return Step([pre] * len(self.callees), None)
        machine = Machine(self.context, State([], pre.memory, NOTHING_DEMOTED))
        machine.site = self.site
        machine.tentative = True
        callee = self.callees[node - 1]
        try:
            self.context.call_handler.meter.add(0)
            value = self.context.call(machine, [callee], pre.registers.copy(), self.call_site)
        except STOPS as error:
            if not self.context.call_handler.halts_for(error):
                raise
            return self.cut_short(node, machine, 0)
        if value is not None:
            machine.outcomes.append(Outcome(RETURN, value, machine.snapshot()))
        machine.block_result.exits = machine.outcomes
        return Step(outputs, machine.block_result)

    def weight(self, node: int) -> int:
        return self.weights[node - 1] if node else 1

    def cost_class(self) -> int:
        """All calls with so many callees share one graph."""
        return super().cost_class() * MAX_SITES + self.site
