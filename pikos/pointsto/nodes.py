"""The nodes of the entailment graph: functions in their contexts, their blocks, and callbacks.

A function's prestate is its arguments and a store, and its poststate its result and a store. It
entails its last blocks. A block entails its predecessors, and the functions that its pointers turn
out to name. Its poststate is a store for each edge that may be taken.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar, Final, final

from pikos.fixpoint.entailment.graph import Node, Solver
from pikos.pointsto import folding, stores
from pikos.pointsto.activations import Activation, Site
from pikos.pointsto.external import call_external, call_unknown
from pikos.pointsto.footprints import NO_SHARE, Footprints, Share
from pikos.pointsto.machine import Machine
from pikos.pointsto.objects import Context
from pikos.pointsto.plans import Plan
from pikos.pointsto.stores import Store, join_stores
from pikos.pointsto.values import NOTHING, NUMBER, WILD, Value, anywhere, bits_in, join
from pikos.pointsto.world import Pass, World, context_of
from pikos_frontend import ir

UNKNOWN_CODE: Final = ir.Function(-1, "<unknown code>", False, ir.Type(ir.VOID, 0, 0), [])
_MOST_GUESSED_ARGUMENTS: Final = 8
_RETURN: Final = -1  # the edge by which a block returns


@final
class Graph(Pass):
    """With the footprints of an earlier pass, it follows the order of writes where it can."""

    __deletable__: ClassVar = ["outside"]

    def __init__(
        self, world: World, solver: Solver, earlier: Footprints | None, has_chains: bool
    ) -> None:
        super().__init__(world, solver, 0 if earlier is None else earlier.trackable(), has_chains)
        self.earlier = earlier
        self.functions: dict[tuple[int, Context], FunctionNode] = {}
        self._launches: dict[int, _Launch] = {}
        outside = Activation(0, UNKNOWN_CODE, (), Plan(ir.Body([], [], 0)))
        outside.writes_wildly = True
        self.activations.append(outside)
        self.outside = _Outside(self, outside)
        solver.wake(self.outside)

    def function(self, function: ir.Function, context: Context) -> FunctionNode:
        node = self.functions.get((function.index, context))
        if node is None:
            plan = self.world.plan(function)
            activation = Activation(len(self.activations), function, context, plan)
            self.activations.append(activation)
            share = NO_SHARE
            if self.earlier is not None and self.tracked:
                share = self.earlier.share(function.index, context, self.tracked)
            node = self.functions[function.index, context] = FunctionNode(self, activation, share)
        return node

    def launch(self, function: ir.Function, context: Context, arguments: list[Value]) -> Activation:
        return self.start(function, context, arguments, stores.EMPTY)

    def start(
        self, function: ir.Function, context: Context, arguments: list[Value], store: Store
    ) -> Activation:
        node = self.function(function, context)
        activation = node.activation
        count = len(function.parameters)
        given = [folding.unsized(each) for each in arguments[:count]]
        if function.variadic:
            machine = Machine(self, self.outside.activation, stores.EMPTY)
            for argument in arguments[count:]:
                machine.write(anywhere(machine.passed(activation, -1)), 1, argument)
        node.enter(given + [NUMBER] * (count - len(given)), store)
        if activation.number not in self._launches:
            self._launches[activation.number] = _Launch(self, node)
            self.solver.wake(self._launches[activation.number])
        return activation

    def nodes(self) -> list[Node]:
        found: list[Node] = [self.outside, *self._launches.values()]
        for function in self.functions.values():
            found.append(function)
            found.extend(function.blocks)
        return found

    def release(self) -> None:
        for node in self.nodes():
            node.readers = {}
        for function in self.functions.values():
            function.blocks = []
        self.functions, self._launches = {}, {}
        del self.outside
        super().release()

    def outcome(self) -> object:
        """All that it found, to compare with another pass over the same `World`."""
        registers = {
            key: [value.fields() for value in node.activation.registers]
            for key, node in self.functions.items()
        }
        calls = {
            at: (site.callees, site.callbacks, site.is_wild) for at, site in self.sites.items()
        }
        uses = {at: (use.objects, use.value.fields()) for at, use in self.uses.items()}
        return registers, calls, uses, self.memory.escaped


def any_arguments(function: ir.Function) -> list[Value]:
    return [WILD] * (len(function.parameters) + 1)


@final
class _Outside(Node):
    """Unknown code, which may call every function that has escaped."""

    def __init__(self, graph: Graph, activation: Activation) -> None:
        super().__init__()
        self.graph = graph
        self.activation = activation
        self.site = Site(UNKNOWN_CODE, -1, False)

    def evaluate(self) -> Iterator[Node]:
        graph = self.graph
        objects = graph.world.objects
        graph.solver.read(graph.memory.escaped_functions)
        for number in bits_in(graph.memory.escaped & objects.functions):
            function = objects.function(number)
            if function.index in self.site.callbacks:
                continue
            self.site.callbacks.add(function.index)
            if graph.world.library.has_body(function):
                launched = graph.launch(function, (), any_arguments(function))
                self.activation.callbacks.add(launched.number)
            else:
                machine = Machine(graph, self.activation, stores.EMPTY)
                arguments = [WILD] * _MOST_GUESSED_ARGUMENTS
                result = call_external(machine, self.site, function, arguments, True)
                graph.memory.escape(result.targets)
        return iter(())


@final
class _Launch(Node):
    """A call from outside the program, which keeps the result."""

    def __init__(self, graph: Graph, callee: FunctionNode) -> None:
        super().__init__()
        self.graph = graph
        self.callee = callee

    def evaluate(self) -> Iterator[Node]:
        yield self.callee
        if self.callee.activation.function.type.size >= self.graph.world.module.pointer_size:
            self.graph.memory.escape(self.callee.result.targets)


@final
class FunctionNode(Node):
    def __init__(self, graph: Graph, activation: Activation, share: Share) -> None:
        super().__init__()
        self.graph = graph
        self.activation = activation
        self.share = share
        self.arguments = [NOTHING] * len(activation.function.parameters)
        self.entry: Store | None = None
        self.has_news = False  # for the entry block
        self.result = NOTHING
        self.exit: Store | None = None
        self.blocks = [_BlockNode(self, at) for at in range(len(activation.plan.body.blocks))]

    def enter(self, arguments: list[Value], store: Store) -> None:
        store = stores.only(store, self.share.passed)
        before = self.entry
        self.entry = store if before is None else join_stores(before, store)
        rises = self.entry is not before
        for at in range(len(arguments)):
            joined = join(self.arguments[at], arguments[at])
            if joined is not self.arguments[at]:
                self.arguments[at] = joined
                rises = True
        if rises:
            self.has_news = True
            self.graph.solver.wake(self)

    def evaluate(self) -> Iterator[Node]:
        if self.has_news:
            self.has_news = False
            self.graph.solver.wake(self.blocks[0])
            yield self.blocks[0]
        result, exit = self.result, self.exit
        for end in self.activation.plan.ends:
            block = self.blocks[end]
            yield block
            store = block.edges.get(_RETURN)
            if store is not None:
                store = stores.only(store, self.share.returned)
                exit = store if exit is None else join_stores(exit, store)
                result = join(result, block.returned)
        if result is not self.result or exit is not self.exit:
            self.result, self.exit = result, exit
            self.graph.solver.changed(self)


@final
class _BlockNode(Node):
    def __init__(self, owner: FunctionNode, index: int) -> None:
        super().__init__()
        self.owner = owner
        self.index = index
        self.edges: dict[int, Store] = {}
        self.returned = NOTHING
        self._rises = False

    def evaluate(self) -> Iterator[Node]:
        owner = self.owner
        activation = owner.activation
        store = owner.entry if self.index == 0 else None
        for earlier in activation.plan.predecessors[self.index]:
            yield owner.blocks[earlier]
            arriving = owner.blocks[earlier].edges.get(self.index)
            if arriving is not None:
                store = arriving if store is None else join_stores(store, arriving)
        if store is None:
            return
        block = activation.plan.body.blocks[self.index]
        machine = Machine(owner.graph, activation, store)
        machine.block = self.index
        self._arrive(machine, block)
        for instruction in block.instructions:
            if isinstance(instruction, ir.Call):
                call = _Call(owner, machine, instruction)
                for function in call.followed:
                    callee = call.enter(function)
                    yield callee
                    call.leave(callee)
                if instruction.handler >= 0 and instruction.may_unwind:
                    self._take(instruction.handler, call.unwinding)
                if not call.finish():
                    break
            elif not machine.execute(instruction):
                break
        else:
            self._depart(machine, block.terminator)
        if self._rises:
            self._rises = False
            owner.graph.solver.changed(self)

    def _arrive(self, machine: Machine, block: ir.Block) -> None:
        owner = self.owner
        activation = owner.activation
        activation.entered[self.index] = self
        if self.index == 0:
            for at, parameter in enumerate(activation.plan.body.parameters):
                value = owner.arguments[at]
                size = activation.function.by_value.get(at, -1)
                if size >= 0:
                    given, value = value, machine.passed(activation, at)
                    machine.copy(value, given, size)
                machine.define(parameter, value)
        store = machine.store
        for phi in block.phis:
            value = NOTHING
            for at, source in enumerate(phi.sources):
                arriving = owner.blocks[source].edges.get(self.index)
                if arriving is not None:
                    machine.store = arriving
                    value = join(value, machine.value(phi.operands[at]))
            machine.define(phi.result, value)
        machine.store = store

    def _depart(self, machine: Machine, terminator: ir.Terminator) -> None:
        operands = terminator.operands
        value = machine.value(operands[0]) if operands else NUMBER
        targets = terminator.targets
        if isinstance(terminator, ir.Return):
            returned = join(self.returned, value)
            self._rises |= returned is not self.returned
            self.returned = returned
            targets = [_RETURN]
        elif isinstance(terminator, ir.Branch) and value.is_constant():
            targets = [targets[0 if value.number else 1]]
        elif isinstance(terminator, ir.Switch) and value.is_constant():
            case = folding.signed(value.number, operands[0].type.bits)
            targets = [targets[terminator.cases.index(case) if case in terminator.cases else -1]]
        tested, guarded = self.owner.activation.plan.guards[self.index]
        for target in targets:
            store = machine.store
            self._take(
                target,
                {**store, stores.not_null(tested): NUMBER} if target == guarded >= 0 else store,
            )

    def _take(self, target: int, store: Store) -> None:
        before = self.edges.get(target)
        after = store if before is None else join_stores(before, store)
        if after is not before:
            self.edges[target] = after
            self._rises = True


@final
class _Call:
    """One evaluation of a call. The block enters and leaves each of the `followed` functions."""

    def __init__(self, owner: FunctionNode, machine: Machine, call: ir.Call) -> None:
        machine.instruction = call
        self.owner = owner
        self.machine = machine
        self.call = call
        self.arguments = [machine.value(call.operands[at]) for at in range(1, len(call.operands))]
        if call.forwards:
            area = machine.passed(machine.activation, -1)
            site = machine.site(isinstance(call.operands[0], ir.Address))
            machine.run_unknown_code(site, [area])
        self.before = self.unwinding = machine.store
        self.after: Store | None = None
        self.result = NOTHING
        self.followed: list[ir.Function] = []
        self._resolve(machine.value(call.operands[0]))

    def _resolve(self, pointer: Value) -> None:
        machine, call = self.machine, self.call
        site = machine.site(isinstance(call.operands[0], ir.Address))
        functions = pointer.targets & machine.objects.functions
        for number in bits_in(functions):
            function = machine.objects.function(number)
            site.callees.add(function.index)
            if machine.run.world.library.has_body(function):
                self.followed.append(function)
            else:
                self._ends(call_external(machine, site, function, self.arguments, False))
        if pointer.wild:
            site.is_wild = True
            self._ends(call_unknown(machine, site, self.arguments))
        if functions != pointer.targets or pointer.may_be_nonzero_number():
            site.is_stray = True
            self._ends(NUMBER)

    def _ends(self, result: Value) -> None:
        store = self.machine.store
        self.machine.store = self.before
        self.unwinding = join_stores(self.unwinding, store)
        if not result.is_nothing():
            self._returns(folding.unsized(result), store)

    def _returns(self, result: Value, store: Store) -> None:
        self.result = join(self.result, result)
        self.after = store if self.after is None else join_stores(self.after, store)

    def enter(self, function: ir.Function) -> FunctionNode:
        machine, call = self.machine, self.call
        context = context_of(function, machine.activation, call.site)
        callee = self.owner.graph.function(function, context)
        machine.activation.callees.add(callee.activation.number)
        given = [NUMBER] * len(function.parameters)
        for at, argument in enumerate(self.arguments):
            if at < len(given):
                type = call.operands[at + 1].type
                given[at] = folding.adapt(argument, type, function.parameters[at])
            elif function.variadic:
                if at in call.by_value:
                    argument = machine.load(argument, call.by_value[at])
                area = anywhere(machine.passed(callee.activation, -1))
                machine.write(area, 1, folding.part(argument))
        if call.forwards and function.variadic:
            machine.write(anywhere(machine.passed(callee.activation, -1)), 1, WILD)
        callee.enter(given, self.before)
        return callee

    def leave(self, callee: FunctionNode) -> None:
        changed = callee.share.changed
        if self.call.handler >= 0:
            self.unwinding = stores.without(self.unwinding, changed)
        if callee.exit is not None:
            store = stores.without(self.before, changed)
            result = folding.adapt(callee.result, callee.activation.function.type, self.call.type)
            self._returns(result, {**store, **callee.exit} if callee.exit else store)

    def finish(self) -> bool:
        """Whether it may return."""
        if self.after is None:
            return False
        store, result = self.after, self.result
        if self.call.returns_twice:
            store, result = stores.without(store, self.owner.share.changed), folding.part(result)
        self.machine.store = store
        self.machine.define(self.call.result, result)
        return True
