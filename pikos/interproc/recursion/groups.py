"""Solves a group of functions together, with all the calling contexts of each merged into one.

Recursion needs this, and calls beyond the inlining depth get it. A member's analysis is still a
pure function of its input and of the results assumed for the other members. It returns the inputs
that it needs them for, and this solver repeats it until inputs and results are stable.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, final

from pikos.checks.findings import ALL_SITES, Findings
from pikos.interproc.activation import Activation, how_of
from pikos.interproc.bodies import Bodies
from pikos.interproc.context import CallingContext, Group, Merged
from pikos.interproc.recursion.shelving import Shelf
from pikos.interproc.summary import as_result, changeable, take_blocks
from pikos.semantics.code import Code
from pikos.semantics.machine import RETURN, CallSite, Machine, Request
from pikos.semantics.relational.handover import Fact
from pikos.semantics.relational.joined import (
    facts_of,
    handback_of,
    joinable_input,
    joinable_result,
    without_locals,
)
from pikos_domains.lifetimes import follow_demotion
from pikos_domains.memory.names import LIBRARY, kind_of
from pikos_domains.memory.tree import WIDEN, WIDEN_TO_HINTS, Tree, differing_keys, find, insert
from pikos_domains.relations import merging
from pikos_domains.relations.overwrites import WHOLE, Overwrites
from pikos_domains.scalar.values import Value
from pikos_domains.state import State, join_states, state_includes, widen_states
from pikos_domains.workspace import Footprint

ROOT: Final = -1  # the call from outside, which keeps its own input
_JOINS: Final = 2  # before widening
_HINTED_WIDENINGS: Final = 4
_RELATED_WIDENINGS: Final = 16  # then the relations go, so that even a user's domain ends


def call_member(
    context: CallingContext, machine: Machine, merged: Merged | None, callee: Code,
    arguments: list[Value], facts: tuple[Fact, ...], call_site: CallSite, recursive: bool,
) -> None:  # fmt: skip
    """Leaves every outcome in `machine.outcomes`."""
    caller = context.code
    shelf = None
    if recursive and caller is not None:
        shelf = Shelf(machine, caller, arguments)
        facts = without_locals(facts, caller.locals)
    state = joinable_input(machine, machine.program.numeric, arguments, facts)
    request = Request(callee.function, machine.site, state)
    machine.block_result.requests.append(request)
    if merged is not None:
        return_from(context, machine, request, merged, shelf, call_site)


def return_from(
    context: CallingContext,
    machine: Machine,
    request: Request,
    merged: Merged,
    shelf: Shelf | None,
    call_site: CallSite,
) -> None:
    """Leaves the outcomes of a call that was analysed on a larger input."""
    context.charge(len(merged.written) * len(merged.exits))
    machine.footprint.touched.update(merged.touched)
    machine.footprint.written.update(merged.written)
    if merged.overwrites is not None:
        machine.footprint.overwrites.absorb(merged.overwrites)
        machine.forget_cells(merged.overwrites)
    before = machine.state()
    for key, result in merged.exits.items():
        machine.restore(before)
        take_blocks(machine, merged.written, result.memory)
        follow_demotion(machine, result.demoted)
        value = result.registers[0]
        if shelf is not None:
            value = shelf.restore(machine, value, result.demoted)
        how = how_of(key)
        value = as_result(machine, how, value, call_site)
        handback = None
        if machine.relations is not None and how == RETURN:
            handback = handback_of(request.function, request.state.registers, result)
        if handback is None or handback.apply(machine, call_site, value):
            machine.leave(how, value)


@final
class _Member:
    def __init__(self, code: Code, entry: State) -> None:
        self.code = code
        self.entry = entry
        self.entry_changes = 0
        self.result_changes = 0
        self.latest: Activation | None = None
        self.callers: set[int] = set()


@final
class GroupSolver:
    def __init__(self, bodies: Bodies, outer: CallingContext, group: Group, entry: State) -> None:
        """`outer` is the context that the function called from outside would get if inlined."""
        assert outer.code is not None
        self.bodies = bodies
        graph = self.graph = bodies.decoded.graph
        self.outer = outer
        self.group = group
        self.own = 1 << graph.numbers[outer.code.function.index]
        self.members = {ROOT: _Member(outer.code, entry)}
        self.cycle = 0  # set if the group turns out to be part of a larger recursion
        self.footprint = Footprint()
        self._queue: list[tuple[int, int]] = []
        self._queued: set[int] = set()

    def solve(self) -> Activation:
        """The last analysis of the call from outside."""
        self._push(ROOT)
        while self._queue and not self.cycle:
            number = heappop(self._queue)[1]
            self._queued.remove(number)
            self._analyse(number)
        root = self.members[ROOT].latest
        assert root is not None
        return root

    def _push(self, number: int) -> None:
        if number not in self._queued:
            self._queued.add(number)
            rank = len(self.graph.ranks) if number == ROOT else self.graph.ranks[number]
            heappush(self._queue, (rank, number))

    def _analyse(self, number: int) -> None:
        member = self.members[number]
        outer = self.outer
        group = self.group
        sites = outer.sites if number == ROOT else ()
        blocked = outer.blocked | group.members
        context = CallingContext(
            outer.call_handler, outer.program, member.code, sites, outer.depth, blocked
        )
        context.group = group
        context.facts = (
            outer.facts if number == ROOT else facts_of(member.entry, member.code.locals)
        )
        entry, splits = member.entry, self.bodies.options.partitioning == "return"
        activation = self.bodies.analyse(context, entry.registers, entry.memory, splits)
        member.latest = activation
        self.footprint.touched.update(context.footprint.touched)
        outer.absorb(context)
        if number != ROOT:
            activation.doubtful = ALL_SITES  # its input is a join
        if activation.cycle:
            self._absorb_cycle(number, activation.cycle)
            return
        for request in activation.requests:
            self._serve(number, request)
        if number != ROOT:
            self._publish(number, member, activation)

    def _absorb_cycle(self, number: int, cycle: int) -> None:
        """Functions that were inlined call back into the group, or into one of its callers."""
        group = self.group
        if cycle & self.outer.blocked & ~self.own:
            self.cycle = cycle | group.members
        else:
            group.members |= cycle
            self._push(number)  # the others met no recursion in what they inlined

    def _serve(self, caller: int, request: Request) -> None:
        number = self.graph.numbers[request.function.index]
        member = self.members.get(number)
        if member is None:
            member = self.members[number] = _Member(
                self.bodies.decoded.code_of(number), request.state
            )
            self._push(number)
        elif not state_includes(member.entry, request.state):
            before = member.entry
            joined = join_states(before, request.state)
            latest = member.latest
            if latest is None or _matters(before, joined, latest.context.footprint.touched):
                if latest is not None and number not in self._queued:
                    member.entry_changes += 1
                joined = grown(before, joined, member.code, member.entry_changes)
                self._push(number)
            member.entry = joined
        member.callers.add(caller)
        self._note_recursion(number, member)

    def _note_recursion(self, number: int, member: _Member) -> None:
        """A function that finds its own locals on entry was called by itself, indirectly."""
        if self.group.recursive >> number & 1:
            return
        if any(find(member.entry.memory, name) is not None for name in member.code.locals):
            self.group.recursive |= 1 << number
            for other in self.members:
                self._push(other)

    def _publish(self, number: int, member: _Member, activation: Activation) -> None:
        footprint = activation.context.footprint
        before = self.group.results.get(number) or Merged({}, frozenset(), frozenset())
        written = before.written.union(changeable(footprint))
        changed = len(written) > len(before.written) or not footprint.touched <= before.touched
        overwrites = _with_library(footprint) if self.outer.program.has_relations else Overwrites()
        if before.overwrites is not None:
            overwrites.absorb(before.overwrites)
            changed |= overwrites.pack() != before.overwrites.pack()
        exits = dict(before.exits)
        for key, state in activation.exits.items():
            memory: Tree | None = None
            for name in written:
                block = find(state.memory, name)
                if block is not None:
                    memory = insert(memory, name, block)
            new = State(state.registers, memory, state.demoted, joinable_result(state))
            old = exits.get(key)
            if old is None or not state_includes(old, new):
                changed = True
                exits[key] = (
                    new if old is None else grown(old, new, member.code, member.result_changes)
                )
        if changed:
            member.result_changes += 1
            ordered = {key: exits[key] for key in sorted(exits)}
            self.group.results[number] = Merged(
                ordered, before.touched | footprint.touched, written
            )
            self.group.results[number].overwrites = overwrites
            for caller in member.callers:
                self._push(caller)

    def findings(self) -> Findings:
        """Each member's findings hang below the first call that is found to reach it."""
        order = [ROOT]
        below: dict[int, list[tuple[int, int]]] = {ROOT: []}
        for number in order:
            latest = self.members[number].latest
            assert latest is not None
            for request in latest.requests:
                callee = self.graph.numbers[request.function.index]
                if callee not in below:
                    below[callee] = []
                    below[number].append((request.site, callee))
                    order.append(callee)
        done: dict[int, Findings] = {}
        for number in reversed(order):
            latest = self.members[number].latest
            assert latest is not None
            done[number] = latest.findings([(site, done[callee]) for site, callee in below[number]])
        return done[ROOT]


def _with_library(footprint: Footprint) -> Overwrites:
    """As in `changeable`."""
    overwrites = Overwrites()
    overwrites.absorb(footprint.overwrites)
    for name in footprint.touched:
        if kind_of(name) == LIBRARY:
            overwrites.add(name, 0, WHOLE)
    return overwrites


def _matters(before: State, after: State, touched: set[int]) -> bool:
    registers = before.registers
    if any(registers[index] is not after.registers[index] for index in range(len(registers))):
        return True
    if facts_of(before, []) != facts_of(after, []):
        return True
    return not touched.isdisjoint(differing_keys(before.memory, after.memory))


def grown(old: State, new: State, code: Code, changes: int) -> State:
    """For the input or the result of a function, which has changed so many times."""
    if changes <= _JOINS:
        return join_states(old, new)
    hinted = changes <= _JOINS + _HINTED_WIDENINGS
    thresholds: list[list[int] | None] = [code.call_thresholds if hinted else []] * len(
        old.registers
    )
    widened = widen_states(old, new, thresholds, WIDEN_TO_HINTS if hinted else WIDEN)
    if hinted or old.relations is None or new.relations is None or changes > _RELATED_WIDENINGS:
        return widened
    relations = merging.widen(old.relations, new.relations, new.ground())
    return State(widened.registers, widened.memory, widened.demoted, relations)
