"""The right-hand sides, which run the same operations as every other engine, and the lattices."""

from __future__ import annotations

from typing import Any, Final, final

from pikos.checks.alarms import Inspector
from pikos.checks.findings import Findings
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.warrowing.system import Access, System
from pikos.interproc.activation import Activation, analyse_body, exit_key, how_of
from pikos.interproc.constraints.calls import Caller
from pikos.interproc.constraints.contexts import Context, Contexts
from pikos.interproc.constraints.unknowns import (
    AFTER,
    BEFORE,
    ENTRY,
    PROCESS,
    RESULT,
    VARIABLE,
    States,
    add_state,
    holding,
    just,
    kind_of_unknown,
    node_of,
    owner_of,
    unknown,
)
from pikos.interproc.constraints.variables import Variables
from pikos.interproc.context import CallingContext
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import Body
from pikos.interproc.recursion.groups import grown
from pikos.interproc.startup.roots import run_entry_point
from pikos.interproc.summary import changeable
from pikos.semantics import binding
from pikos.semantics.machine import BlockResult, Outcome, Request
from pikos.semantics.relational.entry import on_entry
from pikos_domains.memory.blocks import add_hints, join_blocks, widen_blocks
from pikos_domains.memory.names import GLOBAL, LIBRARY, kind_of
from pikos_domains.memory.tree import Tree, find, insert
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function

_STEPS_PER_EVALUATION: Final = 10
_HINTED_WIDENINGS: Final = 4  # of a variable
_NARROWINGS: Final = 4  # in a row, for each of `--narrowing-iterations`


@final
class ProgramSystem(System[int, States]):
    def __init__(
        self, inliner: Inliner, functions: list[Function], policy: Policy, by_arguments: bool
    ) -> None:
        self.inliner = inliner
        self.program = inliner.program
        self.functions = functions
        self.at_end: list[Findings] = []  # the leaks of the latest run of the process
        self.policy = policy
        self.contexts = Contexts(by_arguments)
        self.variables = Variables(self.program)
        self.splits = self.program.options.partitioning == "return"
        self._loops: dict[int, Body] = {}

    def roots(self) -> list[int]:
        """The variables come first, so that they wait for all their writers (theorem 23)."""
        return [*[unknown(VARIABLE, name) for name in self.variables.initial], unknown(PROCESS, 0)]

    def rhs(self, x: int, access: Access[int, States]) -> States | None:
        self.inliner.meter.add(_STEPS_PER_EVALUATION)
        kind, owner = kind_of_unknown(x), owner_of(x)
        if kind == VARIABLE:
            return holding(owner, self.variables.initial[owner])
        if kind == ENTRY:
            return None
        outer = self.variables.access
        self.variables.access = access
        value: States | None = None
        if kind == BEFORE:
            value = self._before(self.contexts.all[owner], node_of(x), access)
        elif kind == AFTER:
            value = self._after(self.contexts.all[owner], node_of(x), access)
        elif kind == RESULT:
            value = self._result(self.contexts.all[owner], access)
        else:
            self.run_process(access)
        self.variables.access = outer
        return value

    def run_process(self, access: Access[int, States]) -> list[Request]:
        self.at_end = []
        caller = Caller(self.inliner, self.contexts, access)
        requests: list[Request] = []
        for function in self.functions:
            block_result = run_entry_point(caller, self.program, function, self.variables.memory)
            requests += block_result.requests
            self.at_end += block_result.callees
        return requests

    def frame_for(self, context: Context, access: Access[int, States]) -> CallingContext:
        caller = Caller(self.inliner, self.contexts, access)
        return CallingContext(caller, self.program, context.code, context.sites, 0, 0)

    def activate(self, engine: Engine, frame: CallingContext, entry: State) -> Activation:
        assert frame.code is not None
        codec = self.inliner.bodies.codec
        arguments, memory = entry.registers, entry.memory
        return analyse_body(engine, codec, frame, frame.code, arguments, memory, self.splits)

    def _before(self, context: Context, node: int, access: Access[int, States]) -> States | None:
        if node not in context.guided:
            context.guided.add(node)
            for earlier in context.guides.first[node]:
                access.get(context.demand_for(earlier))
        schedule = context.code.schedule
        nesting = schedule.nesting
        edges = schedule.forward_edges[node]
        joined: dict[int, State] = {}
        for edge in edges + schedule.back_edges[node] if schedule.heads[node] else edges:
            state: State | None
            if edge == schedule.start_edge:
                state = self._start(context, access)
            else:
                source = nesting.sources[edge]
                after = access.get(unknown(AFTER, context.number, source))
                output = edge - nesting.first_edge[source]
                state = None if after is None else after.by_key.get(output)
            if state is not None:
                add_state(joined, 0, state)
        return States(joined) if joined else None

    def _start(self, context: Context, access: Access[int, States]) -> State | None:
        entry = access.get(unknown(ENTRY, context.number))
        if entry is None:
            return None
        program, code, arguments = self.program, context.code, entry.only().registers
        footprint = self.frame_for(context, access).footprint
        space = Inspector(State([], entry.only().memory, NOTHING_DEMOTED), footprint, program)
        binding.enter(space, code, arguments, program.pointer_size)
        if program.numeric is not None:
            space.relations = on_entry(space, program.numeric, code, arguments, ())
        return space.state()

    def _after(self, context: Context, node: int, access: Access[int, States]) -> States | None:
        before = access.get(unknown(BEFORE, context.number, node))
        if before is None:
            return None
        frame = self.frame_for(context, access)
        step = Body(frame, self.inliner.bodies.codec, context.code, None).transfer(
            node, before.only()
        )
        states = {at: state for at, state in enumerate(step.outputs) if state is not None}
        for outcome in [] if step.held is None else step.held.exits:
            state = State([outcome.value], outcome.state.memory, outcome.state.demoted)
            add_state(states, ~exit_key(outcome, self.splits), state)
        return States(states, _shared(frame), frozenset(changeable(frame.footprint)))

    def _result(self, context: Context, access: Access[int, States]) -> States | None:
        access.get(context.demand_for(context.guides.last))
        exits = BlockResult([], [])
        for node in context.code.schedule.order:
            after = access.get(unknown(AFTER, context.number, node))
            if after is not None:
                context.touched.update(after.touched)
                context.written.update(after.written)
                for key in sorted([~key for key in after.by_key if key < 0]):
                    state = after.by_key[~key]
                    exits.exits.append(Outcome(how_of(key), state.registers[0], state))
        entry = access.get(unknown(ENTRY, context.number))
        if entry is None:
            return None
        frame = self.frame_for(context, access)
        activation = self.activate(_Ending(exits), frame, entry.only())
        context.touched.update(_shared(frame))
        context.written.update(changeable(frame.footprint))
        context.written.difference_update(context.code.locals)
        frame.charge(len(context.code.nodes) + len(context.written) * len(activation.exits))
        states = {
            key: State(state.registers, _only(state.memory, context.written), state.demoted)
            for key, state in activation.exits.items()
        }
        return States(states, frozenset(context.touched), frozenset(context.written))

    def join(self, x: int, left: States, right: States) -> States:
        return left.join(right)

    def includes(self, x: int, larger: States, smaller: States) -> bool:
        return larger.includes(smaller)

    def widens_at(self, x: int) -> bool:
        if kind_of_unknown(x) == BEFORE:
            return self.contexts.all[owner_of(x)].code.schedule.heads[node_of(x)]
        return kind_of_unknown(x) != AFTER

    def anticipate(self, x: int, first: States) -> States:
        if kind_of_unknown(x) != BEFORE or not self.widens_at(x):
            return first
        return just(self._loops_of(x).anticipate(node_of(x), first.only()))

    def widen(self, x: int, old: States, new: States, count: int) -> States:
        if kind_of_unknown(x) == VARIABLE:
            return self._widen_variable(owner_of(x), old, new, count)
        if kind_of_unknown(x) == BEFORE:
            loops = self._loops_of(x)
            return just(self.policy.ascend(loops, node_of(x), old.only(), new.only(), count))
        code = self.contexts.all[owner_of(x)].code
        states: dict[int, State] = {}
        for key in sorted({*old.by_key, *new.by_key}):
            before, after = old.by_key.get(key), new.by_key.get(key)
            if before is None or after is None:
                states[key] = before or new.by_key[key]
            else:
                states[key] = grown(before, after, code, count + 1)
        return old.united(new, states)

    def _widen_variable(self, name: int, old: States, new: States, count: int) -> States:
        widenings = count - self.program.options.widening_delay
        if widenings < 0:
            return holding(name, join_blocks(old.block(), new.block()))
        hinted = new.block().copy()
        hinted.hints = add_hints(hinted.hints, self.variables.hints.get(name, ()))
        return holding(name, widen_blocks(old.block(), hinted, widenings < _HINTED_WIDENINGS))

    def narrow(self, x: int, old: States, new: States, count: int) -> States:
        """Taking the whole new value also drops the blocks and marks that only a widening made."""
        return new if count < _NARROWINGS * self.policy.narrowing_iterations else old

    def _loops_of(self, x: int) -> Body:
        """It only widens, so it serves every context of its function."""
        context = self.contexts.all[owner_of(x)]
        function = context.key[0]
        if function not in self._loops:
            frame = CallingContext(self.inliner, self.program, context.code, (), 0, 0)
            self._loops[function] = Body(frame, self.inliner.bodies.codec, context.code, None)
        return self._loops[function]


@final
class _Ending(Engine):
    """Stands for a solve of a body that has found these exits."""

    def __init__(self, exits: BlockResult) -> None:
        super().__init__()
        self.exits = exits

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        equations.check(0, self.exits)


def _shared(frame: CallingContext) -> frozenset[int]:
    """The touched blocks that matter to a thread's or a signal handler's starter."""
    return frozenset([at for at in frame.footprint.touched if kind_of(at) in (GLOBAL, LIBRARY)])


def _only(memory: Tree | None, names: set[int]) -> Tree | None:
    kept: Tree | None = None
    for name in names:
        block = find(memory, name)
        if block is not None:
            kept = insert(kept, name, block)
    return kept
