"""The right-hand sides, which run the same operations as every other engine, and the lattices."""

from __future__ import annotations

from typing import Any, Final, final

from pikos.checks.alarms import Inspector
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.warrowing.system import Access, System
from pikos.semantics import binding
from pikos.semantics.activation import Activation, analyse_body, exit_key, how_of
from pikos.semantics.constraints.calls import Caller
from pikos.semantics.constraints.contexts import Context, Contexts
from pikos.semantics.constraints.unknowns import (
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
    node_of,
    owner_of,
    role_of,
    unknown,
)
from pikos.semantics.constraints.variables import Variables
from pikos.semantics.groups import grown
from pikos.semantics.inliner import Inliner
from pikos.semantics.machine import Outcome, Request, Trace
from pikos.semantics.problems import Body
from pikos.semantics.relational.entry import on_entry
from pikos.semantics.scope import Scope
from pikos.semantics.startup import run_entry_point
from pikos.semantics.summary import changeable
from pikos_domains.blocks import add_hints, join_blocks, widen_blocks
from pikos_domains.names import GLOBAL, LIBRARY, kind_of
from pikos_domains.state import NOTHING_AGED, State
from pikos_domains.tree import Tree, find, insert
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
        role, owner = role_of(x), owner_of(x)
        if role == VARIABLE:
            return holding(owner, self.variables.initial[owner])
        if role == ENTRY:
            return None
        outer = self.variables.access
        self.variables.access = access
        value: States | None = None
        if role == BEFORE:
            value = self._before(self.contexts.all[owner], node_of(x), access)
        elif role == AFTER:
            value = self._after(self.contexts.all[owner], node_of(x), access)
        elif role == RESULT:
            value = self._result(self.contexts.all[owner], access)
        else:
            self.run_process(access)
        self.variables.access = outer
        return value

    def run_process(self, access: Access[int, States]) -> list[Request]:
        caller = Caller(self.inliner, self.contexts, access)
        requests: list[Request] = []
        for function in self.functions:
            trace = run_entry_point(caller, self.program, function, self.variables.memory)
            requests += trace.requests
        return requests

    def scope_for(self, context: Context, access: Access[int, States]) -> Scope:
        caller = Caller(self.inliner, self.contexts, access)
        return Scope(caller, self.program, context.code, context.sites, 0, 0)

    def activate(self, engine: Engine, scope: Scope, entry: State) -> Activation:
        assert scope.code is not None
        courier = self.inliner.courier
        arguments, memory = entry.registers, entry.memory
        return analyse_body(engine, courier, scope, scope.code, arguments, memory, self.splits)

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
        footprint = self.scope_for(context, access).footprint
        space = Inspector(State([], entry.only().memory, NOTHING_AGED), footprint, program)
        binding.enter(space, code, arguments, program.pointer_size)
        if program.numeric is not None:
            space.relations = on_entry(space, program.numeric, code, arguments, ())
        return space.state()

    def _after(self, context: Context, node: int, access: Access[int, States]) -> States | None:
        before = access.get(unknown(BEFORE, context.number, node))
        if before is None:
            return None
        scope = self.scope_for(context, access)
        step = Body(scope, self.inliner.courier, context.code, None).transfer(node, before.only())
        states = {at: state for at, state in enumerate(step.outputs) if state is not None}
        for outcome in [] if step.held is None else step.held.exits:
            state = State([outcome.value], outcome.state.memory, outcome.state.aged)
            add_state(states, ~exit_key(outcome, self.splits), state)
        return States(states, _shared(scope), frozenset(changeable(scope.footprint)))

    def _result(self, context: Context, access: Access[int, States]) -> States | None:
        access.get(context.demand_for(context.guides.last))
        exits = Trace([])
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
        scope = self.scope_for(context, access)
        activation = self.activate(_Ending(exits), scope, entry.only())
        context.touched.update(_shared(scope))
        context.written.update(changeable(scope.footprint))
        context.written.difference_update(context.code.locals)
        scope.charge(len(context.code.nodes) + len(context.written) * len(activation.exits))
        states = {
            key: State(state.registers, _only(state.memory, context.written), state.aged)
            for key, state in activation.exits.items()
        }
        return States(states, frozenset(context.touched), frozenset(context.written))

    def join(self, x: int, left: States, right: States) -> States:
        return left.join(right)

    def includes(self, x: int, larger: States, smaller: States) -> bool:
        return larger.includes(smaller)

    def widens_at(self, x: int) -> bool:
        if role_of(x) == BEFORE:
            return self.contexts.all[owner_of(x)].code.schedule.heads[node_of(x)]
        return role_of(x) != AFTER

    def anticipate(self, x: int, first: States) -> States:
        if role_of(x) != BEFORE or not self.widens_at(x):
            return first
        return just(self._loops_of(x).anticipate(node_of(x), first.only()))

    def widen(self, x: int, old: States, new: States, count: int) -> States:
        if role_of(x) == VARIABLE:
            return self._widen_variable(owner_of(x), old, new, count)
        if role_of(x) == BEFORE:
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
            scope = Scope(self.inliner, self.program, context.code, (), 0, 0)
            self._loops[function] = Body(scope, self.inliner.courier, context.code, None)
        return self._loops[function]


@final
class _Ending(Engine):
    """Stands for a solve of a body that has found these exits."""

    def __init__(self, exits: Trace) -> None:
        super().__init__()
        self.exits = exits

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        equations.check(0, self.exits)


def _shared(scope: Scope) -> frozenset[int]:
    """The touched blocks that matter to a thread's or a signal handler's starter."""
    return frozenset([at for at in scope.footprint.touched if kind_of(at) in (GLOBAL, LIBRARY)])


def _only(memory: Tree | None, names: set[int]) -> Tree | None:
    kept: Tree | None = None
    for name in names:
        block = find(memory, name)
        if block is not None:
            kept = insert(kept, name, block)
    return kept
