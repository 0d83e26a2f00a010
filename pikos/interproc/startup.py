"""The life of a process around its entry point: initial memory, constructors, exit handlers."""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, final

from pikos.checks.findings import NO_SITE, Findings, check_deferred, side_by_side
from pikos.fixpoint.equations import Step
from pikos.interproc.budget import STOPS, OverBudgetError
from pikos.interproc.context import CallHandler, CallingContext
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import DIGEST_SIZE, Problem
from pikos.interproc.threads.passes import analyse_in_passes, provisional, with_threads
from pikos.runtime.limits import StoppedError
from pikos.semantics import models
from pikos.semantics.coercion import any_value
from pikos.semantics.detached import Detached, library_state
from pikos.semantics.library.callbacks import call_back, expect_later_callees
from pikos.semantics.library.libc.exit_handlers import AT_EXIT, AT_QUICK_EXIT
from pikos.semantics.library.libc.process import main_arguments, run_exit_handlers
from pikos.semantics.library.unfollowed import arguments_of, with_constant_variables
from pikos.semantics.machine import RETURN, BlockResult, CallSite, Machine
from pikos.semantics.program import Program
from pikos_domains.escape import clobber_escaped, escape, escape_blocks, list_block
from pikos_domains.memory.blocks import EXPOSED, SHARED
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.memory.names import CONSTANT, ESCAPED, REWRITTEN, WATCHED, kind_of
from pikos_domains.memory.tree import Tree, find, insert
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_domains.workspace import Footprint, Workspace
from pikos_frontend.ir import Function

_EXIT_HANDLERS: Final = (AT_EXIT, AT_QUICK_EXIT)


def initial_memory(program: Program) -> Tree | None:
    """Variables that other code defines are in its hands. Without calls, all of them are."""
    module = program.module
    memory: Tree | None = None
    for name in (ESCAPED, REWRITTEN, WATCHED):
        memory = insert(memory, name, list_block(()))
    for name in models.block_names():
        if kind_of(name) != CONSTANT:
            memory = insert(memory, name, models.make_block(name, module))
    foreign: list[int] = []
    for variable in module.globals:
        if not variable.constant:
            name = program.name_of(variable)
            memory = insert(memory, name, program.initial_block(variable))
            is_known = variable.defined or (
                program.options.libc and models.initial_value(variable, module) is not None
            )
            if not is_known or program.options.proc == "intra":
                foreign.append(name)
    space = Workspace([], memory, NOTHING_DEMOTED, Footprint(), program)
    is_contested = program.has_threads and program.options.proc == "intra"
    escape_blocks(space, tuple(foreign), SHARED if is_contested else EXPOSED)
    clobber_escaped(space)
    if program.options.proc == "intra":
        space.memory = with_constant_variables(program, space.memory)
    return with_threads(program.sharing, space.memory, True)


def analyse_entry_points(inliner: Inliner, functions: list[Function]) -> Findings:
    """If it is cut short, it adds what is settled to `Stopping.settled`."""
    block_results: list[BlockResult] = []  # of the running pass
    passes: list[Findings] = []
    try:
        return analyse_in_passes(
            inliner.decoded.check_sites,
            lambda: _analyse_once(inliner, functions, block_results),
            inliner.begin_again,
            passes,
        )
    except STOPS as error:
        if not inliner.halts_for(error):
            raise
        found = side_by_side([*[callee for at in block_results for callee in at.callees], *passes])
        inliner.stopping.settled.append(provisional(inliner.decoded.check_sites, found))
    raise OverBudgetError() if inliner.meter.ran_over else StoppedError()


def _analyse_once(
    inliner: Inliner, functions: list[Function], block_results: list[BlockResult]
) -> Findings:
    program = inliner.program
    memory = initial_memory(program)
    block_results.clear()
    _solve_roots(inliner, functions, False, memory, block_results)
    detached = inliner.detached()
    if detached is not None:
        _analyse_detached(inliner, detached, memory, block_results)
    callees = [callee for block_result in block_results for callee in block_result.callees]
    if program.sharing is not None:
        block_results.clear()  # the pass's findings are flattened, which frees these
    return findings_of_entries(callees)


def _solve_roots(
    inliner: Inliner,
    functions: list[Function],
    are_detached: bool,
    memory: Tree | None,
    block_results: list[BlockResult],
) -> Footprint:
    roots = Roots(inliner, functions, are_detached)
    start = State([], memory, NOTHING_DEMOTED)
    try:
        inliner.bodies.root_engine().solve(inliner.decoded.star(len(functions)), roots, start)
    finally:
        block_results.extend(reversed(roots.final_results()))
    if roots.context.cut:
        raise StoppedError
    return roots.context.footprint


@final
class Roots(Problem):
    """Node 0 leads to one node for each function that starts on its own, so each can be a task.

    The first function has the last node, and so runs first.
    """

    def __init__(self, inliner: Inliner, functions: list[Function], are_detached: bool) -> None:
        super().__init__(
            CallingContext(inliner, inliner.program, None, (), -1, 0), inliner.bodies.codec
        )
        self.inliner = inliner
        self.functions = functions
        self.are_detached = are_detached

    def transfer(self, node: int, pre: State) -> Step[State, BlockResult]:
        if node == 0:
            return Step([pre] * len(self.functions), None)
        inliner = self.inliner
        # A function that was cut off is at the depth limit, or each would cost as much as `main`.
        depth = inliner.depth_limit - 1 if self.are_detached and inliner.cuts_off else -1
        machine = _start(inliner, inliner.program, pre.memory, depth)
        context = machine.frame
        assert isinstance(context, CallingContext)
        try:
            self._run(machine, self.functions[-node])
        except STOPS as error:
            if not inliner.halts_for(error):
                raise
            return self.cut_short(node, machine, 0)
        finally:
            self.context.steps += context.steps
        self.context.footprint.touched.update(
            context.footprint.touched.intersection(_EXIT_HANDLERS)
        )
        outputs: list[State | None] = []
        return Step(outputs, machine.block_result)

    def _run(self, machine: Machine, function: Function) -> None:
        detached = self.inliner.detached()
        if self.are_detached and detached is not None:
            _run_detached(machine, detached, function)
        else:
            _enter(machine, function)
        if machine.program.keeps_invariants:
            for findings in machine.block_result.callees:
                check_deferred(findings, set())

    def weight(self, node: int) -> int:
        return self.inliner.graph.weight(self.functions[-node]) if node else 1


def findings_of_entries(callees: list[Findings]) -> Findings:
    digest = blake2b(b"".join([callee.digest for callee in callees]), digest_size=DIGEST_SIZE)
    return side_by_side(callees, digest.digest())


def run_entry_point(
    call_handler: CallHandler, program: Program, function: Function, memory: Tree | None
) -> BlockResult:
    machine = _start(call_handler, program, memory, -1)
    _enter(machine, function)
    return machine.block_result


def _enter(machine: Machine, function: Function) -> None:
    program = machine.program
    if program.options.proc == "intra":
        arguments = [any_value(type) for type in function.parameters]
        call_site = CallSite(function.type, function.parameters)
        assert isinstance(machine.frame, CallingContext)
        machine.frame.call_handler.call_defined(
            machine.frame, machine, function, arguments, call_site
        )
    else:
        _run_process(machine, function)


def _start(call_handler: CallHandler, program: Program, memory: Tree | None, depth: int) -> Machine:
    context = CallingContext(call_handler, program, None, (), depth, 0)
    machine = Machine(context, State([], memory, NOTHING_DEMOTED))
    machine.site = NO_SITE
    return machine


def _run_process(machine: Machine, function: Function) -> None:
    for constructor in machine.program.module.constructors:
        if call_back(machine, constructor, []) is None:
            return
    arguments = main_arguments(machine, function) if function.name == "main" else []
    if call_back(machine, function, arguments) is not None:
        run_exit_handlers(machine)


def _analyse_detached(
    inliner: Inliner, detached: Detached, initial: Tree | None, block_results: list[BlockResult]
) -> None:
    if not detached.functions:
        return
    program = inliner.program
    memory = with_threads(program.sharing, _any_memory(program, initial, detached.exposure), False)
    done: set[int] = set()
    exits = False
    while True:
        wanted = detached.functions | detached.exit_handlers if exits else detached.functions
        if wanted <= done:
            return
        symbols = [program.module.symbols[index] for index in sorted(wanted - done)]
        done.update(wanted)
        functions = [at for at in symbols if isinstance(at, Function) and at.defined]
        touched = _solve_roots(inliner, functions, True, memory, block_results).touched
        # One calls `exit`, or registers a handler that the entry point does not know of.
        exits |= not touched.isdisjoint(_EXIT_HANDLERS)


def _run_detached(machine: Machine, detached: Detached, function: Function) -> None:
    if detached.is_concurrent:
        expect_later_callees(machine)
    result = call_back(machine, function, arguments_of(machine.program, function))
    if result is not None:
        machine.leave(RETURN, result)
    for outcome in machine.outcomes:  # what it hands out may run later
        machine.restore(outcome.state)
        escape(machine, outcome.value)
        detached.may_run(machine, ())


def _any_memory(program: Program, memory: Tree | None, exposure: int) -> Tree | None:
    """All variables have escaped and hold any value."""
    variables = [program.name_of(variable) for variable in program.module.globals]
    for name in variables + library_state(program):
        block = find(memory, name)
        if block is not None:
            block = block.with_contents(ANYTHING)
            block.exposure = block.sure_exposure = exposure
            memory = insert(memory, name, block)
    return with_constant_variables(program, memory)
