"""Context-sensitive analysis by dynamic inlining.

By default calls are memoised, recursion is solved as a group, and the plan says which calls go to
the table. The papers' setting does none of that: it cuts off recursion and deep calls, and their
callees are then analysed once, on any input.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks.findings import NO_SITE, Findings, compacted, nothing_found
from pikos.checks.hash_consing import HashConsing
from pikos.fixpoint.engine import Engine
from pikos.interproc.bodies import Bodies
from pikos.interproc.budget import STOPS, UNBOUNDED, Meter, sample_of
from pikos.interproc.callees import analyse_callee
from pikos.interproc.context import CallHandler, CallingContext, call_detached
from pikos.interproc.decoded import Decoded
from pikos.interproc.indirect_calls import call_each
from pikos.interproc.memo import Memo, Setting, key_of
from pikos.interproc.merging.calls import STEPS_PER_CALL, MergedCalls
from pikos.interproc.plan import Plan
from pikos.interproc.problems import TaskCodec
from pikos.interproc.recursion import unfolding
from pikos.interproc.recursion.groups import call_member
from pikos.interproc.recursion.reentry import reentered, skips_call
from pikos.interproc.recursion.shelving import Shelf
from pikos.interproc.results import Results
from pikos.interproc.stopping import Stopping
from pikos.interproc.storage.store import Store
from pikos.interproc.summary import Summary
from pikos.options import PAPER
from pikos.runtime.limits import StoppedError
from pikos.semantics import binding
from pikos.semantics.code import Code
from pikos.semantics.detached import Detached
from pikos.semantics.machine import UNKNOWN_CODE, CallSite, Machine
from pikos.semantics.relational.handover import Fact, facts_for
from pikos_domains.memory.names import NAMING_SITES, hash_sites
from pikos_domains.memory.tree import Tree
from pikos_domains.scalar.values import Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function

_FUNCTION_NUMBERS: Final = 1 << 27


@final
class Inliner(CallHandler):
    def __init__(self, decoded: Decoded, sequential: Engine, codec: TaskCodec) -> None:
        program = self.program = decoded.program
        options = program.options
        self.decoded = decoded
        self.graph = decoded.graph
        self.bodies = Bodies(decoded, sequential, codec)
        self.merged_calls = MergedCalls(decoded)
        self.stopping = Stopping()
        self.memo = Memo()
        # What other processes and earlier runs have found.
        self.store: Store | None = None
        self.hash_consing = HashConsing()
        self.depth_limit = options.inline_depth
        self.reuses_calls = options.reuse_calls == "yes"
        self.plan = Plan(len(self.graph.functions), 0, options.proc == "intra")
        self.meter = Meter(UNBOUNDED, None)
        self._counts_calls = options.merge_contexts != "never" or options.preset != PAPER
        self._counts_calls &= not program.keeps_paths
        # Under `--proc intra` no call is followed, so none is cut off, and every callee may free.
        cuts_off = options.preset == PAPER and options.proc == "inter"
        self._cut_off = Detached(program) if cuts_off else None

    def begin(self, plan: Plan, budget: int, results: Results) -> None:
        """A pass. The memo stays, and serves the calls that the new plan treats as the old did."""
        self.plan = plan
        self.meter = Meter(budget, self.stopping.supervisor)
        self.merged_calls.results = results
        self.bodies.stack.clear()
        self.bodies.engine.restart()

    def release(self) -> None:
        """Free the caches, so that the report can use their memory."""
        self.memo = Memo()
        self.hash_consing = HashConsing()
        self.merged_calls = MergedCalls(self.decoded)
        self.decoded.release()
        self.stopping.release_reserve()
        self.bodies.latest_memory = None
        if self.store is not None:
            self.store.log.close()
            self.store = None

    def detached(self) -> Detached | None:
        return None if self.plan.uses_table else self._cut_off

    def new_context(self) -> int:
        return 0 if self.bodies.effort is None else self.bodies.effort.new_context()

    def halts_for(self, error: BaseException) -> bool:
        if not isinstance(error, StoppedError) and not self.meter.is_stopped:
            if self.stopping.is_worker:
                return False
            self.stopping.release_reserve()
            self.memo = Memo()
            self.bodies.engine.close()  # the workers have not been told
        self.meter.stop()
        return True

    def call_defined(
        self,
        context: CallingContext,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        if function is UNKNOWN_CODE:
            return self.merged_calls.call_unknown_code(context, machine)
        number = self.graph.numbers[function.index]
        bit = 1 << number
        cycle = machine.block_result.cycle
        if cycle and skips_call(self.graph, context, cycle, bit):
            return None
        if self._merges(context, number):
            self.merged_calls.call(context, machine, [function], arguments, call_site)
            return None
        context.called |= bit
        is_active = context.blocked & bit != 0
        is_cut_off = is_active or 0 < self.depth_limit <= context.depth
        if is_cut_off and context.detached is not None and context.code is not None:
            return call_detached(machine, function, arguments, call_site)
        code = self.decoded.code_of(number)
        bound = binding.bind(machine, code, arguments, call_site)
        if bound is None:
            return None
        facts: tuple[Fact, ...] = ()
        if call_site.result_slot >= 0 and machine.relations is not None:
            facts = facts_for(machine, code, call_site, self.graph.variables_of(number))
        shelf, blocked = None, context.blocked
        if context.unfolds and context.code is not None and self._is_in_cycle(context.code, number):
            shelf, blocked = (
                Shelf(machine, context.code, bound),
                blocked & ~self.graph.cycles[number],
            )
        elif is_active:
            self._recurse(context, machine, code, bound, facts, call_site)
            return None
        summary = self._summary_of(context, machine, code, bound, facts, call_site, blocked)
        context.take_in(summary)
        try:
            self.meter.count(summary.samples)
            context.charge(STEPS_PER_CALL + len(summary.touched) + len(summary.written))
        except STOPS:
            machine.cut_in_call(_settled(summary, None))
            raise
        if shelf is None:
            return summary.apply(machine, call_site)
        unfolding.return_from(machine, summary, shelf, call_site)
        return None

    def _is_in_cycle(self, caller: Code, callee: int) -> bool:
        return self.graph.cycles[callee] >> self.graph.numbers[caller.function.index] & 1 != 0

    def call_any(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        if self.plan.uses_table:
            callees = self._without_merged(context, machine, callees, arguments, call_site)
        elif context.detached is None:
            active = reentered(self.graph, context, callees)
            context.called |= active | self.plan.irregular if active else 0
            machine.block_result.cycle |= active
        cycle = machine.block_result.cycle
        if callees and not (cycle and skips_call(self.graph, context, cycle, 0)):
            call_each(self.bodies, context, machine, callees, arguments, call_site)
        return None

    def _merges(self, context: CallingContext, number: int) -> bool:
        """Recursion that no group expects and calls that are too deep need no restart here."""
        group = context.group
        is_member = group is not None and group.members >> number & 1 != 0
        is_irregular = 0 < self.depth_limit <= context.depth or (
            context.blocked >> number & 1 != 0 and not is_member
        )
        if is_irregular:
            context.called |= self.plan.irregular
        is_root = context.depth < 0
        return self.plan.uses_table and not is_root and (is_irregular or self.plan.merges(number))

    def _without_merged(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> list[Function]:
        merged: list[Function] = []
        others: list[Function] = []
        for callee in callees:
            number = self.graph.numbers.get(callee.index, -1)
            (merged if number >= 0 and self._merges(context, number) else others).append(callee)
        if merged:
            before, was_tentative = machine.snapshot(), machine.tentative
            machine.tentative = True
            machine.block_result.guesses += (machine.site,)
            self.merged_calls.call(context, machine, merged, arguments, call_site)
            machine.tentative = was_tentative
            machine.restore(before)
        return others

    def _recurse(
        self,
        context: CallingContext,
        machine: Machine,
        code: Code,
        arguments: list[Value],
        facts: tuple[Fact, ...],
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
            merged = group.results.get(number)
            call_member(context, machine, merged, code, arguments, facts, call_site, recursive)

    def context_key(self, number: int, sites: tuple[int, ...], splits: bool, depth: int) -> int:
        """The same in every run, like the samples that are drawn from it."""
        key = hash_sites(sites) * _FUNCTION_NUMBERS + self.decoded.lasting_numbers[number]
        key = key * (self.depth_limit + 2) + depth
        return key << 2 | splits << 1 | (self.plan.has_coarse_threads and self.program.has_threads)

    def _summary_of(
        self,
        context: CallingContext,
        machine: Machine,
        code: Code,
        arguments: list[Value],
        facts: tuple[Fact, ...],
        call_site: CallSite,
        blocked: int,
    ) -> Summary:
        """From the memo, or else from an analysis of the callee."""
        number = self.graph.numbers[code.function.index]
        sites: tuple[int, ...] = ()  # the call string in the names of the blocks that it allocates
        if self.graph.names_blocks_by_caller(number) and machine.site != NO_SITE:
            sites = (*context.sites[1 - NAMING_SITES :], machine.site)
        depth = min(context.depth + 1, self.depth_limit + 1) if self.depth_limit else 0
        key = key_of(self.context_key(number, sites, call_site.splits, depth), arguments, facts)
        summary = self.recall(key, arguments, (sites, facts), machine.memory, blocked)
        if summary is not None:
            return summary
        inner = CallingContext(self, self.program, code, sites, depth, blocked | 1 << number)
        inner.may_unfold = not (context.unfolds and context.has_branched)
        inner.facts = facts
        entry = State(arguments, machine.memory, NOTHING_DEMOTED)
        began = self.meter.steps
        try:
            summary = analyse_callee(self.bodies, inner, entry, call_site.splits)
        except STOPS:
            machine.cut_in_call(_settled(None, inner.settled))
            raise
        self.remember(key, summary, inner, blocked, began)
        return summary

    def recall(
        self, key: int, arguments: list[Value], setting: Setting, memory: Tree | None, blocked: int
    ) -> Summary | None:
        if not self.reuses_calls:
            return None
        plan, results = self.plan, self.merged_calls.results
        summary = self.memo.find(key, arguments, setting, memory, blocked, plan, results)
        if summary is None and self.store is not None:
            self.store.attend(self.meter.steps)
            summary = self.store.find(key, arguments, setting, memory, blocked, plan, results)
            if summary is not None:
                self.memo.add(key, summary)
        return summary

    def remember(
        self, key: int, summary: Summary, context: CallingContext, blocked: int, began: int
    ) -> None:
        """`began` is the meter's steps before the analysis."""
        if self._counts_calls:
            context.note_samples((sample_of(key + summary.fingerprint(), context.own_steps),))
        summary.take_counts(context.samples, context.reads, self.merged_calls.results)
        summary.merged = summary.called & self.plan.merged
        if summary.called & blocked:
            summary.blocked = blocked
        if self.reuses_calls:
            self.memo.add(key, summary)
            if self.store is not None:
                self.store.add(key, summary, self.meter.steps - began)
        if self.program.keeps_paths or not (self.reuses_calls or self.program.keeps_invariants):
            summary.findings = compacted(summary.findings, self.decoded.check_sites)


def _settled(summary: Summary | None, unfinished: Findings | None) -> Findings:
    if summary is not None and not summary.cycle:
        return summary.findings
    return nothing_found() if unfinished is None else unfinished
