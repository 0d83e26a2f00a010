"""Runs the functions that start on their own: entry points, and detached functions."""

from __future__ import annotations

from typing import final

from pikos.checks.findings import NO_SITE, check_deferred, nothing_found
from pikos.fixpoint.equations import Step
from pikos.interproc.budget import STOPS
from pikos.interproc.context import CallHandler, CallingContext
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import Problem
from pikos.interproc.startup.clients import call_as_entry
from pikos.runtime.limits import StoppedError
from pikos.semantics.coercion import any_value
from pikos.semantics.detached import Detached
from pikos.semantics.library import leaks
from pikos.semantics.library.callbacks import call_back, expect_later_callees
from pikos.semantics.library.libc.exit_handlers import REGISTRIES
from pikos.semantics.library.libc.process import run_exit_handlers
from pikos.semantics.library.masking import start_handlers
from pikos.semantics.machine import RETURN, BlockResult, CallSite, Machine
from pikos.semantics.program import Program
from pikos_domains.escape import escape
from pikos_domains.memory.tree import Tree
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function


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

    def solve(self, memory: Tree | None) -> None:
        schedule = self.inliner.decoded.star(len(self.functions))
        self.inliner.bodies.root_engine().solve(schedule, self, State([], memory, NOTHING_DEMOTED))
        if self.context.cut:
            raise StoppedError

    def results(self) -> list[tuple[int, BlockResult]]:
        """So far, in the order of the functions, each with its symbol."""
        nodes = sorted(self.block_results, reverse=True)
        return [(self.functions[-node].index, self.block_results[node]) for node in nodes]

    def runs_exit_handlers(self) -> bool:
        """One calls `exit`, or registers a handler that the entry point does not know of."""
        return not self.context.footprint.touched.isdisjoint(REGISTRIES)

    def transfer(self, node: int, pre: State) -> Step[State, BlockResult]:
        if node == 0:
            return Step([pre] * len(self.functions), None)
        inliner = self.inliner
        # A function that was cut off is at the depth limit, or each would cost as much as `main`.
        depth = inliner.depth_limit - 1 if self.are_detached else -1
        machine = _start(inliner, inliner.program, pre.memory, depth)
        context = machine.frame
        assert isinstance(context, CallingContext)
        try:
            self._run(machine, self.functions[-node])
        except STOPS as error:
            if not inliner.halts_for(error):
                raise
            return self.cut_short(node, machine, 0)
        self.context.absorb(context)
        self.context.footprint.touched.update(context.footprint.touched.intersection(REGISTRIES))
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
        leaks.check_at_end(machine)
    else:
        _run_process(machine, function)
    if machine.program.handlers.functions:  # no function holds the events of their start
        findings = nothing_found()
        findings.events = machine.events
        machine.block_result.sites.append(NO_SITE)
        machine.block_result.callees.append(findings)


def _start(call_handler: CallHandler, program: Program, memory: Tree | None, depth: int) -> Machine:
    context = CallingContext(call_handler, program, None, (), depth, 0)
    machine = Machine(context, State([], memory, NOTHING_DEMOTED))
    machine.site = NO_SITE
    return machine


def _run_process(machine: Machine, function: Function) -> None:
    for constructor in machine.program.module.constructors:
        result = call_back(machine, constructor, [])
        if result is None:
            return
        escape(machine, result)  # the choice of an ifunc's resolver
    start_handlers(machine)
    if call_as_entry(machine, function) and run_exit_handlers(machine):
        leaks.check_at_end(machine)


def _run_detached(machine: Machine, detached: Detached, function: Function) -> None:
    if detached.is_concurrent:
        expect_later_callees(machine)
    result = call_back(machine, function, [])
    if result is not None:
        machine.leave(RETURN, result)
    for outcome in machine.outcomes:  # what it hands out may run later
        machine.restore(outcome.state)
        escape(machine, outcome.value)
        leaks.check_at_end(machine)
        detached.may_run(machine, ())
