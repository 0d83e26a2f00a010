"""Context-sensitive analysis by dynamic inlining.

By default calls are memoised, and recursion is solved as a group. The papers' setting does neither:
it cuts off recursion and deep calls, and their callees are then analysed once, on any input.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from pikos.checks.findings import NO_SITE, Findings, compacted, nothing_found
from pikos.checks.hash_consing import HashConsing
from pikos.fixpoint.engine import Engine
from pikos.interproc.bodies import Bodies
from pikos.interproc.budget import STOPS, Meter, OverBudgetError, Stage, stages
from pikos.interproc.callees import analyse_callee, analyse_merged
from pikos.interproc.context import (
    CallHandler,
    CallingContext,
    call_detached,
    hash_sites,
)
from pikos.interproc.decoded import Decoded
from pikos.interproc.indirect_calls import call_each
from pikos.interproc.memo import Memo, key_of
from pikos.interproc.merging.groups import call_member
from pikos.interproc.merging.merger import Merger
from pikos.interproc.problems import TaskCodec
from pikos.interproc.reentry import reentered, skips_call
from pikos.interproc.stopping import Stopping
from pikos.interproc.summary import Summary
from pikos.options import PAPER
from pikos.runtime.limits import StoppedError
from pikos.semantics import binding
from pikos.semantics.code import Code
from pikos.semantics.detached import Detached
from pikos.semantics.machine import CallSite, Machine
from pikos.semantics.relational.handover import Fact, facts_for
from pikos_domains.scalar.values import Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function

_NAMING_SITES: Final = 3  # the longest call string in the name of a heap block
_STEPS_PER_CALL: Final = 60


@final
class Inliner(CallHandler):
    def __init__(self, decoded: Decoded, sequential: Engine, codec: TaskCodec) -> None:
        program = self.program = decoded.program
        self.decoded = decoded
        self.graph = decoded.graph
        self.bodies = Bodies(decoded, sequential, codec)
        self.stopping = Stopping()
        self.memo = Memo()
        self.hash_consing = HashConsing()
        self.depth_limit = program.options.inline_depth
        self.reuses_calls = program.options.reuse_calls == "yes"
        self.cuts_off = program.options.preset == PAPER
        # Under `--proc intra` no call is followed, so none is cut off, and every callee may free.
        follows_calls = program.options.proc == "inter"
        self._cut_off = Detached(program) if self.cuts_off and follows_calls else None
        self.meter = Meter(stages(program)[0])
        self.merger: Merger | None = None  # after the exact stage
        self.on_doubt: Callable[[], None] | None = None  # that the exact stage will finish

    def begin(self, stage: Stage) -> None:
        """Forgets all that depends on the schedule, or on an earlier stage."""
        self.meter = Meter(stage, self.stopping.supervisor)
        self.bodies.stack.clear()
        self.program.has_coarse_threads |= stage.has_coarse_threads
        if stage.merges:
            self.bodies.begin_merging()
            self.memo = Memo()
            self.merger = Merger(self.graph, stage, self.meter)

    def begin_again(self) -> None:
        """For another pass over a threaded program, with other interference and more budget."""
        if self.merger is not None:
            self.begin(self.merger.stage)
        else:
            self.bodies.engine.restart()
            self.meter.renew()

    def release(self) -> None:
        """Free the caches, so that the report can use their memory."""
        self.memo = Memo()
        self.hash_consing = HashConsing()
        self.decoded.release()
        self.stopping.release_reserve()
        self.merger = self.on_doubt = self.bodies.latest_memory = None

    def detached(self) -> Detached | None:
        return self._cut_off if self.merger is None else self.merger.detached

    def halts_for(self, error: BaseException) -> bool:
        if not isinstance(error, StoppedError) and not self.meter.is_stopped:
            if not self.stopping.winds_down_for(error):
                return False
            self.memo = Memo()
            self.bodies.engine.close()  # the workers have not been told
        self.on_doubt = None
        self.meter.stop(isinstance(error, OverBudgetError))
        return True

    def call_defined(
        self,
        context: CallingContext,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        number = self.graph.numbers[function.index]
        bit = 1 << number
        cycle = machine.block_result.cycle
        if cycle and skips_call(self.graph, context, cycle, bit):
            return None
        is_active = context.blocked & bit != 0
        if context.code is not None and self._gives_up_on(context, number, is_active):
            return call_detached(machine, function, arguments, call_site)
        code = self.decoded.code_of(number)
        bound = binding.bind(machine, code, arguments, call_site)
        if bound is None:
            return None
        context.called |= bit
        if is_active:
            self._recurse(context, machine, code, bound, call_site)
            return None
        summary = self._summary_of(context, machine, code, number, bound, call_site)
        context.called |= summary.called
        try:
            context.charge(_STEPS_PER_CALL + len(summary.touched) + len(summary.written))
        except STOPS:
            machine.cut_in_call(_settled(summary, None))
            raise
        return summary.apply(machine, call_site)

    def call_any(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        active = 0 if self.cuts_off else reentered(self.graph, context, callees, self.merger)
        context.called |= active
        machine.block_result.cycle |= active
        cycle = machine.block_result.cycle
        if not (cycle and skips_call(self.graph, context, cycle, 0)):
            call_each(self.bodies, context, machine, callees, arguments, call_site)
        return None

    def _gives_up_on(self, context: CallingContext, number: int, is_active: bool) -> bool:
        if self.cuts_off and (is_active or 0 < self.depth_limit <= context.depth):
            context.called |= 1 << number  # so that the memo knows which callers matter
            return True
        return self.merger is not None and self.merger.gives_up_on(number, is_active)

    def _recurse(
        self,
        context: CallingContext,
        machine: Machine,
        code: Code,
        arguments: list[Value],
        call_site: CallSite,
    ) -> None:
        """A call within a group takes the group's result. Any other has found a new recursion."""
        number = self.graph.numbers[code.function.index]
        group = context.group
        if group is None or not group.members >> number & 1 or context.code is None:
            machine.block_result.cycle |= 1 << number
        else:
            caller = self.graph.numbers[context.code.function.index]
            recursive = group.recursive >> caller & 1 != 0
            call_member(context, machine, group, code, number, arguments, call_site, recursive)

    def _naming_sites(self, context: CallingContext, site: int, number: int) -> tuple[int, ...]:
        """The call string in the names of the blocks that the callee allocates."""
        if not self.graph.names_blocks_by_caller(number) or site == NO_SITE:
            return ()
        sites = (*context.sites[1 - _NAMING_SITES :], site)
        return sites if self.merger is None else self.merger.naming(number, sites)

    def _summary_of(
        self,
        context: CallingContext,
        machine: Machine,
        code: Code,
        number: int,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Summary:
        """From the memo, or else from an analysis of the callee."""
        merger, splits = self.merger, call_site.splits
        sites = self._naming_sites(context, machine.site, number)
        depth = min(context.depth + 1, self.depth_limit + 1) if self.depth_limit else 0
        context_key = ((hash_sites(sites) * len(self.graph.functions) + number) << 1) | splits
        context_key = context_key * (self.depth_limit + 2) + depth
        facts: tuple[Fact, ...] = ()
        if call_site.result_slot >= 0 and merger is None and machine.relations is not None:
            facts = facts_for(machine, code, call_site, self.graph.variables_of(number))
        key = key_of(context_key, arguments, facts)
        summary: Summary | None = None
        reuses = self.reuses_calls or merger is not None  # which calls merge depends on the memo
        if reuses:
            summary = self.memo.find(
                key, arguments, (sites, facts), machine.memory, context.blocked
            )
        if summary is not None:
            if merger is None:
                context.steps += summary.steps
                self.meter.add(summary.steps)
            return summary
        inner = CallingContext(
            self, self.program, code, sites, depth, context.blocked | 1 << number
        )
        inner.facts = facts
        entry = State(arguments, machine.memory, NOTHING_DEMOTED)
        table = None if merger is None else merger.context_table(context_key)
        try:
            if merger is not None and table is not None and table.merges:
                summary = analyse_merged(self.bodies, merger, table, inner, entry, splits)
            else:
                summary = analyse_callee(self.bodies, inner, entry, splits, None)
                if table is not None:
                    table.note_analysis(summary.steps, self.meter.steps)
                elif self.meter.is_bounded():
                    self._count_call(key + summary.fingerprint(), inner.own_steps)
                if summary.called & context.blocked:
                    summary.blocked = context.blocked
                if reuses:
                    self.memo.add(key, summary)
                elif not self.program.keeps_invariants:
                    summary.findings = compacted(summary.findings, self.decoded.check_sites)
        except STOPS:
            machine.cut_in_call(_settled(summary, inner.settled))
            raise
        context.steps += inner.steps
        return summary

    def _count_call(self, fingerprint: int, own_steps: int) -> None:
        self.meter.note_call(fingerprint, own_steps)
        if self.on_doubt is not None and self.meter.is_doubtful():
            self.on_doubt()


def _settled(summary: Summary | None, unfinished: Findings | None) -> Findings:
    if summary is not None and not summary.cycle:
        return summary.findings
    return nothing_found() if unfinished is None else unfinished
