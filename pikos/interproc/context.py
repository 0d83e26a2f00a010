"""The context in which a function is analysed, and the dispatch of the calls that it makes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final, final

from pikos.checks import sound
from pikos.checks.findings import Findings
from pikos.checks.hash_consing import HashConsing
from pikos.interproc.budget import Meter, OverBudgetError
from pikos.interproc.decoded import Decoded
from pikos.interproc.plan import Key, Plan
from pikos.interproc.summary import Summary
from pikos.interproc.warm_start import WarmStart
from pikos.semantics.code import Code
from pikos.semantics.coercion import adapt, any_value
from pikos.semantics.detached import Detached
from pikos.semantics.library.callbacks import run_unknown_code
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.unfollowed import call_unfollowed
from pikos.semantics.machine import RETURN, CalleeExit, CallSite, Frame, Machine
from pikos.semantics.models import Model
from pikos.semantics.program import Program
from pikos.semantics.prototypes import admits_call
from pikos.semantics.relational.handover import Fact
from pikos_domains.escape import escape, escape_blocks
from pikos_domains.memory.blocks import EXPOSED
from pikos_domains.memory.names import CONTEXT_LIMIT, hash_sites
from pikos_domains.relations.overwrites import Overwrites
from pikos_domains.scalar.values import Value
from pikos_domains.state import State
from pikos_frontend.ir import Function

if TYPE_CHECKING:
    from pikos.semantics.pre_analysis import PreAnalysis

_SPREAD: Final = 1009


@final
class Merged:
    """What is known so far of a member of a group. Immutable."""

    def __init__(
        self, exits: dict[int, State], touched: frozenset[int], written: frozenset[int]
    ) -> None:
        self.exits = exits  # each has the result as its register, and only the written blocks
        self.touched = touched
        self.written = written
        self.overwrites: Overwrites | None = None  # None for all that is written


@final
class Group:
    """Functions that are solved together, with one input and one result for each."""

    def __init__(self, members: int, recursive: int, results: dict[int, Merged]) -> None:
        self.members = members
        self.recursive = recursive  # those that may be active more than once
        self.results = results


class CallHandler:
    """Calls the functions that have a body."""

    decoded: Decoded
    meter: Meter
    plan: Plan
    hash_consing: HashConsing

    def detached(self) -> Detached | None:
        raise NotImplementedError

    def new_context(self) -> int:
        return 0

    def halts_for(self, error: BaseException) -> bool:
        """Whether to wind down and keep what is settled. If not, the error must be passed on."""
        return False

    def call_defined(
        self,
        context: CallingContext,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        raise NotImplementedError

    def call_any(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        raise NotImplementedError


@final
class CallingContext(Frame):
    def __init__(
        self,
        call_handler: CallHandler,
        program: Program,
        code: Code | None,
        sites: tuple[int, ...],
        depth: int,
        blocked: int,
    ) -> None:
        super().__init__(program)
        self.call_handler = call_handler
        self.detached = call_handler.detached()
        self.code = code  # None above the entry point
        self.sites = sites  # the latest calls, if they tell its allocations apart
        self.heap_context = hash_sites(sites)
        self.depth = depth
        self.blocked = blocked  # functions that are active, or belong to a group being solved
        self.group: Group | None = None  # if its function is a member
        self.unfolds = False  # it is recursive, but analysed without a group
        self.has_branched = False  # both ways, in a stage of `--precision`
        self.may_unfold = True
        self.called = 0  # the functions that it has called or tried to, at any depth
        self.cycle = 0  # a recursion for which it has skipped calls, so that its result is void
        self.steps = 0  # with those of its callees
        self.own_steps = 0
        self.samples: set[int] | None = None  # of its callees, for the meter
        self.reads: dict[Key, int] | None = None  # how often it has used each result of the table
        self.facts: tuple[Fact, ...] = ()  # the relations that the caller passes
        self.warm_start: WarmStart | None = None
        self.cut: tuple[int, ...] = ()  # the nodes of its problem that a stop has cut short
        self.settled: Findings | None = None  # by then

    def charge(self, steps: int) -> None:
        self.take_over(steps, steps)
        self.call_handler.meter.add(steps)

    def take_over(self, steps: int, own_steps: int) -> None:
        self.steps += steps
        self.own_steps += own_steps
        if self.own_steps > self.call_handler.meter.budget:
            raise OverBudgetError

    def note_samples(self, samples: Iterable[int]) -> None:
        for sample in samples:
            if sample:
                self.samples = self.samples or set()
                self.samples.add(sample)

    def note_read(self, key: Key, count: int) -> None:
        self.reads = self.reads or {}
        self.reads[key] = self.reads.get(key, 0) + count

    def take_in(self, callee: Summary) -> None:
        self.called |= callee.called
        self.steps += callee.steps
        if callee.samples:
            self.note_samples(callee.samples)
        for key, count in callee.reads.items():
            self.note_read(key, count)

    def absorb(self, helper: CallingContext) -> None:
        """What another context has done on its behalf."""
        self.called |= helper.called
        self.note_samples(helper.samples or ())
        for key, count in (helper.reads or {}).items():
            self.note_read(key, count)
        self.take_over(helper.steps, helper.own_steps)

    def new_heap_context(self) -> int:
        serial = self.call_handler.new_context()
        return (self.heap_context + serial * _SPREAD) % CONTEXT_LIMIT

    def meets_unknown_code(self) -> bool:
        plan = self.call_handler.plan
        self.called |= 1 << plan.unknown_code
        return plan.uses_table

    def pre_analysis(self) -> PreAnalysis | None:
        self.called |= self.call_handler.plan.points_to
        return self.program.pre_analysis()

    def call(
        self,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        program = self.program
        first_outcome = len(machine.outcomes)
        if len(callees) > 1:
            value = self.call_handler.call_any(self, machine, callees, arguments, call_site)
        else:
            function = callees[0]
            model = program.model_of(function)
            if model is not None and _suits(model, function, len(arguments), call_site):
                return _call_model(machine, model, function, arguments, call_site)
            if not function.defined or model is not None or program.options.proc != "inter":
                return _call_unknown(machine, function, arguments, call_site)
            value = self.call_handler.call_defined(self, machine, function, arguments, call_site)
        if program.keeps_invariants:
            machine.callee_exits = machine.callee_exits or []
            machine.callee_exits.append(CalleeExit(machine, value, first_outcome))
        return value


def _suits(model: Model, function: Function, count: int, call_site: CallSite) -> bool:
    has_prototype = bool(function.parameters) or not function.variadic
    return count >= model.arity and (
        has_prototype or admits_call(function.name, call_site.arguments)
    )


def _call_model(
    machine: Machine, model: Model, function: Function, arguments: list[Value], call_site: CallSite
) -> Value | None:
    outcomes = machine.outcomes
    first = len(outcomes)
    call = Invocation(machine, function, arguments, call_site)
    call.proved, machine.proved_buffers = machine.proved_buffers, 0
    value = model.behaviour(call)
    pointer_size = machine.program.pointer_size
    for index in range(first, len(outcomes)):
        outcome = outcomes[index]
        if outcome.how == RETURN:
            now = machine.state()
            machine.resume(outcome.state)
            outcome.value = adapt(machine, outcome.value, call_site.result, pointer_size)
            outcome.state = machine.state()
            machine.resume(now)
    return None if value is None else adapt(machine, value, call_site.result, pointer_size)


def call_detached(
    machine: Machine, function: Function, arguments: list[Value], call_site: CallSite
) -> Value | None:
    name = machine.program.name_of(function)
    sound.report_detached(machine, name)
    escape_blocks(machine, (name,), EXPOSED)
    return call_unfollowed(machine, function, arguments, call_site)


def _call_unknown(
    machine: Machine, function: Function, arguments: list[Value], call_site: CallSite
) -> Value | None:
    if function.defined:
        return call_unfollowed(machine, function, arguments, call_site)
    if function.writes_memory:
        sound.report_unknown_function(machine, machine.program.name_of(function))
        run_unknown_code(machine, arguments, call_site.may_unwind)
    elif call_site.result.size >= machine.program.pointer_size:
        for argument in arguments:  # the result may point wherever they do
            escape(machine, argument)
    return None if function.never_returns else any_value(call_site.result)
