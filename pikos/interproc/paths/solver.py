"""Solves a body along its WTO, with several states at each point (Rival and Mauborgne 2007).

A loop is unrolled for as long as a test that could end it is known not to. What is left of it gets
one invariant for each shape of state. So a program without input is in effect executed.
"""

from __future__ import annotations

from typing import Any, Final, final

from pikos.checks.findings import Reach
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule
from pikos.interproc.paths.effort import Effort
from pikos.interproc.paths.shapes import limited, merged, shape_of
from pikos.interproc.paths.tally import Tally
from pikos.interproc.problems import Body
from pikos.semantics import widening
from pikos.semantics.machine import Machine, Outcome
from pikos_domains.discovery import with_moving_variables
from pikos_domains.numeric.inequalities.domain import Inequalities
from pikos_domains.state import State, state_includes

# The states that wait at each node. Those that have left the function wait at `~how`.
Flows = dict[int, list[State]]

_STEPS_PER_NODE: Final = 6
_MOST_EXITS: Final = 8
_TRIAL_ROUNDS: Final = 16  # then a loop that cannot be finished is given up
_NOWHERE: Final = 1 << 40


@final
class PathEngine(Engine):
    def __init__(self, effort: Effort) -> None:
        super().__init__()
        self.effort = effort

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        assert isinstance(equations, Body)
        flows: Flows = {0: [start]}
        tally = Tally(equations.context.call_handler.decoded.check_sites)
        _Solve(self.effort, schedule, equations, start).walk(0, len(schedule.order), flows, tally)
        result = equations.block_results[0] = tally.as_result()
        width = min(self.effort.width(), _MOST_EXITS)
        for key in sorted(flows):
            for state in limited(flows[key], width, _MOST_EXITS):
                result.exits.append(Outcome(~key, state.registers[0], state))


@final
class _Invariant:
    """Of one shape, with the last round that has run on it."""

    def __init__(self, state: State, reach: Reach) -> None:
        self.state = state
        self.widenings = 0
        self.is_due = True
        self.flows: Flows = {}
        self.tally = Tally(reach)


@final
class _Solve:
    def __init__(self, effort: Effort, schedule: Schedule, body: Body, start: State) -> None:
        self.effort = effort
        self.schedule = schedule
        self.wto = schedule.wto
        self.body = body
        self.reach = body.context.call_handler.decoded.check_sites
        self.machine = Machine(body.context, start)
        self.machine.keeps_paths = True
        # The first and the last position in the WTO to which a branch has sent no state.
        self.first_barred = _NOWHERE
        self.last_barred = -1

    def walk(self, position: int, end: int, flows: Flows, tally: Tally) -> None:
        wto = self.wto
        while True:
            waiting = [wto.position[node] for node in flows if node >= 0]
            following = min([at for at in waiting if position <= at < end], default=-1)
            if following < 0:
                return
            node = outermost = wto.order[following]
            while node >= 0 and wto.position[node] >= position:  # an edge may enter its middle
                outermost, node = node, self.schedule.parent[node]
            if self.schedule.heads[outermost]:
                self._loop(outermost, flows, tally)
                position = wto.end[outermost]
            else:
                self._run(outermost, self._limited(flows.pop(outermost)), flows, tally)
                position = following + 1

    def _limited(self, states: list[State]) -> list[State]:
        if len(states) == 1:
            return states
        self.body.context.charge(
            sum([_cost(state, _STEPS_PER_NODE * len(states)) for state in states])
        )
        return limited(states, self.effort.width(), self.effort.shapes())

    def _run(self, node: int, states: list[State], flows: Flows, tally: Tally) -> None:
        block, machine, effort = self.body.nodes[node], self.machine, self.effort
        successors = self.schedule.successors[node]
        callers = effort.paths
        effort.paths *= len(states)
        for state in states:
            machine.resume(state)
            machine.room = max(effort.width(), effort.shapes() // 2) - 1
            block.run(machine, state)
            steps = _cost(state, _STEPS_PER_NODE + block.steps) + machine.work
            self.body.context.charge(steps)
            effort.note_run(steps)
            machine.work = 0
            for output, after in machine.branches:
                flows.setdefault(successors[output], []).append(after)
            if len(machine.branches) > len(machine.block_result.spans) // 2:
                self.body.context.has_branched = True
            machine.branches.clear()
            for output in range(len(successors)):
                if machine.outputs[output] is None:
                    position = self.wto.position[successors[output]]
                    self.first_barred = min(self.first_barred, position)
                    self.last_barred = max(self.last_barred, position)
            for exit in machine.block_result.exits:
                flows.setdefault(~exit.how, []).append(exit.state.with_registers([exit.value]))
            tally.add_run(machine.block_result)
            machine.start_result()
        effort.paths = callers

    def _round(self, head: int, states: list[State], tally: Tally) -> Flows:
        flows: Flows = {}
        self._run(head, states, flows, tally)
        self.walk(self.wto.position[head] + 1, self.wto.end[head], flows, tally)
        return flows

    def _loop(self, head: int, flows: Flows, tally: Tally) -> None:
        self.walk(self.wto.position[head] + 1, self.wto.end[head], flows, tally)
        states = self._unrolled(head, flows.pop(head, []), flows, tally)
        self.effort.fixpoints += 1
        table = self._invariants(head, states) if states else []
        self.effort.fixpoints -= 1
        for invariant in table:
            tally.add(invariant.tally)
            invariant.flows.pop(head, None)
            self._pass_on(invariant.flows, flows)

    def _pass_on(self, leaving: Flows, flows: Flows) -> None:
        for node, states in leaving.items():
            waiting = flows[node] = flows.get(node, []) + states
            if len(waiting) > 2 * self.effort.most_states + _MOST_EXITS:
                flows[node] = limited(waiting, 1, max(self.effort.shapes(), _MOST_EXITS))

    def _unrolled(self, head: int, states: list[State], flows: Flows, tally: Tally) -> list[State]:
        """Returns the states of the rounds that are left."""
        effort, wto = self.effort, self.wto
        first, last = self.first_barred, self.last_barred
        is_counted = any(counter.is_tested for counter in self.body.nodes[head].counters)
        start, end, trips, open_trips = effort.meter.steps, effort.end_of_share(), 0, 0
        while states and effort.meter.steps < end and trips < effort.most_trips:
            self.first_barred, self.last_barred = _NOWHERE, -1
            before = self._limited(states)
            leaving = self._round(head, before, tally)
            states = leaving.pop(head, [])
            self._pass_on(leaving, flows)
            first, last = min(first, self.first_barred), max(last, self.last_barred)
            trips += 1
            open_trips += 1 if leaving or (len(states) > 1 and not is_counted) else 0
            if not is_counted:
                states = [at for at in states if not any(state_includes(it, at) for it in before)]
            is_decided = self.first_barred < wto.position[head] or self.last_barred >= wto.end[head]
            if not is_decided or open_trips >= effort.trips or tally.requests or tally.cycle:
                break
            if states and trips >= _TRIAL_ROUNDS and trips & (trips - 1) == 0:
                left = widening.rounds_left(self.body.nodes[head], states[0])
                if left * (effort.meter.steps - start) > trips * (end - effort.meter.steps):
                    break
        self.first_barred, self.last_barred = first, last
        return states

    def _invariants(self, head: int, entries: list[State]) -> list[_Invariant]:
        body, most = self.body, self.effort.shapes()
        counters = [counter.slot for counter in body.nodes[head].counters]
        firsts: list[State] = []
        table: list[_Invariant] = []
        arrived = entered = _by_shape(entries, firsts, counters, most)
        most = 1 if most == 1 else most + len(firsts)  # each may change its shape in the loop
        while arrived:
            for index in sorted(arrived):
                new = arrived[index]
                if index == len(table):
                    table.append(_Invariant(body.anticipate(head, new), self.reach))
                elif not state_includes(table[index].state, new):
                    old = table[index]
                    before, new = with_moving_variables(old.state, new)
                    old.state = body.widen(head, before, new, old.widenings)
                    old.widenings += 1
                    old.is_due = True
            arrived = _by_shape(self._run_due(head, table), firsts, counters, most)
        backs = [state for each in table for state in each.flows.get(head, [])]
        arrived = _by_shape(backs, firsts, counters, most)
        for index, entry in entered.items():
            arrived[index] = merged(entry, arrived[index]) if index in arrived else entry
        for index, new in arrived.items():
            narrowed = body.narrow(head, table[index].state, new)
            if not state_includes(narrowed, table[index].state):
                table[index].state, table[index].is_due = narrowed, True
        self._run_due(head, table)
        return table

    def _run_due(self, head: int, table: list[_Invariant]) -> list[State]:
        """Returns what comes back to the head."""
        backs: list[State] = []
        callers = self.effort.paths
        self.effort.paths *= len(table)
        for invariant in table:
            if invariant.is_due:
                self.body.context.charge(_cost(invariant.state, 4 * _STEPS_PER_NODE))
                invariant.is_due, invariant.tally = False, Tally(self.reach)
                invariant.flows = self._round(head, [invariant.state], invariant.tally)
                backs += invariant.flows.get(head, [])
        self.effort.paths = callers
        return backs


def _by_shape(
    states: list[State], firsts: list[State], counters: list[int], most: int
) -> dict[int, State]:
    joined: dict[int, State] = {}
    for state in states:
        index = shape_of(state, firsts, counters, most)
        joined[index] = merged(joined[index], state) if index in joined else state
    return joined


def _cost(state: State, steps: int) -> int:
    relations = state.relations
    if relations is None:
        return steps
    if isinstance(relations.numeric, Inequalities):
        return 4 * steps + relations.numeric.take_steps()
    return steps * (2 + len(relations.known))
