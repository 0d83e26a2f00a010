"""A call contributes to its callee's entry, and goes on with the callee's result."""

from __future__ import annotations

from typing import final

from pikos.checks.findings import NO_SITE
from pikos.fixpoint.warrowing.system import Access
from pikos.interproc.constraints.contexts import Contexts
from pikos.interproc.constraints.unknowns import ENTRY, RESULT, States, just, unknown
from pikos.interproc.context import CallHandler, CallingContext, Merged
from pikos.interproc.inliner import Inliner
from pikos.interproc.recursion.groups import return_from
from pikos.interproc.recursion.shelving import Shelf
from pikos.semantics import binding
from pikos.semantics.code import Code
from pikos.semantics.detached import Detached
from pikos.semantics.machine import RETURN, CallSite, Machine, Request
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import NAMING_SITES
from pikos_domains.scalar.values import Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function


@final
class Caller(CallHandler):
    """For one evaluation of a right-hand side."""

    def __init__(self, inliner: Inliner, contexts: Contexts, access: Access[int, States]) -> None:
        self.inliner = inliner
        self.meter = inliner.meter
        self.plan = inliner.plan
        self.decoded = inliner.decoded
        self.hash_consing = inliner.hash_consing
        self.contexts = contexts
        self.access = access

    def detached(self) -> Detached | None:
        return None

    def call_defined(
        self,
        context: CallingContext,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        graph = self.inliner.graph
        number = graph.numbers[function.index]
        code = self.inliner.decoded.code_of(number)
        bound = binding.bind(machine, code, arguments, call_site)
        if bound is None:
            return None
        machine.forget_cells(None)
        shelf = Shelf(machine, code, bound)  # the callee has locals here only in a recursion
        if context.code is not None:
            _hide_locals(machine, context.code, bound, shelf)
        sites: tuple[int, ...] = ()
        if graph.names_blocks_by_caller(number) and machine.site != NO_SITE:
            sites = (*context.sites[1 - NAMING_SITES :], machine.site)
        request = Request(function, machine.site, State(bound, machine.memory, NOTHING_DEMOTED))
        request.context = self.contexts.of_call(number, code, sites, bound).number
        machine.block_result.requests.append(request)
        self.access.side(unknown(ENTRY, request.context), just(request.state))
        result = self.access.get(unknown(RESULT, request.context))
        if result is not None:
            merged = Merged(result.by_key, result.touched, result.written)
            return_from(context, machine, request, merged, shelf, call_site)
        return None

    def call_any(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        before = machine.snapshot()
        was_tentative = machine.tentative
        for callee in callees:
            machine.restore(before)
            machine.tentative = True
            value = context.call(machine, [callee], arguments.copy(), call_site)
            if value is not None:
                machine.leave(RETURN, value)
        machine.tentative = was_tentative
        return None


def _hide_locals(machine: Machine, caller: Code, arguments: list[Value], shelf: Shelf) -> None:
    """Those that the callee cannot reach, so that it need not run again when they change."""
    for name in caller.locals:
        block = machine.block(name)
        if block is None or block.holders or block.exposure != PRIVATE:
            continue
        if not any(name in targets_of(argument) for argument in arguments):
            shelf.hidden.append((name, block))
            machine.drop(name)
