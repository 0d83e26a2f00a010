"""Builds the flow graph of a program, with an `Action` on each basic edge."""

from __future__ import annotations

from typing import Final

from pikos.dataflow.code import RETURN, WAYS, Access, Birth, Code, Indirect, Invoke, Start, Step
from pikos.dataflow.multiplicity import plural_codes
from pikos.dataflow.program import Program
from pikos.dataflow.regions import Plan, Region, State
from pikos.dataflow.variables import Variable
from pikos.forkjoin import Action, Edge, FlowGraph, Procedure

# Each pair of an exposed variable and a write through a pointer would need a bit of its own.
_MOST_INDIRECT_DEFINITIONS: Final = 10_000


class Builder:
    def __init__(self, program: Program) -> None:
        codes, variables = program.codes, program.variables
        self.graph = FlowGraph()
        self.steps: dict[Edge, Step] = {}  # of the edges that write
        self.points: dict[Code, dict[int, list[int]]] = {}  # the copies of each node
        self._procedures = {code: self.graph.procedure(code.name) for code in codes}
        self._exits: dict[tuple[Code, int], int] = {}
        self._exposed = [each for each in variables.all if each.is_exposed]
        self._reachable_by_size: dict[int, frozenset[Variable]] = {}
        writers: dict[Variable, set[Code]] = {}
        indirect_writes = 0
        for code in codes:
            for _, step in code.all_steps():
                if isinstance(step, Access) and step.written and step.written.variable:
                    writers.setdefault(step.written.variable, set()).add(code)
                indirect_writes += isinstance(step, Indirect) and step.writes
        self.names_indirect_writes = (
            indirect_writes * len(self._exposed) <= _MOST_INDIRECT_DEFINITIONS
        )
        plural = plural_codes(codes)
        # One name stands for several of these at once, so no write replaces what it holds.
        self._summaries = {
            variable
            for code in plural
            for variable in (code.frame.locals if code.frame else [])
            if variable.is_exposed
        }
        if any(code.threads for code in codes):
            self._summaries.update(each for each in variables.all if each.is_thread_local)
        for code in codes:
            self._add(code, Plan(code, code in plural, writers, variables.module.pointer_size))

    def _exit(self, code: Code, way: int) -> int:
        procedure = self._procedures[code]
        if (code, way) not in self._exits:
            self._exits[code, way] = (
                procedure.exit if way == RETURN else self.graph.point(procedure)
            )
        return self._exits[code, way]

    def _add(self, code: Code, plan: Plan) -> None:
        graph, own = self.graph, self._procedures[code]
        points: dict[State, int] = {}
        copies = self.points[code] = {}
        procedures: dict[Region, Procedure] = {}
        for region in plan.regions:
            procedure = graph.procedure(code.name, inside=own) if region.source else own
            procedures[region] = procedure
            for position, state in enumerate(region.states.values()):
                if position == 0:
                    points[state] = procedure.entry
                elif procedure is own and state.node in WAYS:
                    points[state] = self._exit(code, state.node)
                else:
                    points[state] = graph.point(procedure)
                if state.outside is None:
                    copies.setdefault(state.node, []).append(points[state])
        for source, step, way, target in plan.moves:
            self._add_step(points[source], step, way, points[target])
        for region, procedure in procedures.items():
            if region.source is not None:
                self._add_region(region, procedure, points[region.source], points)

    def _add_region(
        self, region: Region, procedure: Procedure, source: int, points: dict[State, int]
    ) -> None:
        graph, thread = self.graph, self._procedures[region.starts[-1].callee]
        spawned = -1
        for state in region.states.values():
            if state.outside is None:
                continue
            end, target = points[state], points[state.outside]
            if state.is_joined:
                graph.call(source, target, thread, procedure, returns=[thread.exit, end])
                continue
            if spawned < 0:
                spawned = graph.point(graph.owner(source))
                graph.spawn(source, spawned, thread)
            graph.call(spawned, target, procedure, returns=[end])

    def _add_step(self, source: int, step: Step, way: int, target: int) -> None:
        graph = self.graph
        if isinstance(step, Start):
            graph.spawn(source, target, self._procedures[step.callee])
        elif isinstance(step, Invoke):
            count = 2 if step.is_team else 1  # more threads would give the same facts
            callees = [self._procedures[step.callee]] * count
            graph.call(source, target, *callees, returns=[self._exit(step.callee, way)] * count)
        else:
            action = self._action(step)
            edge = graph.step(source, target, action)
            if action is not None and (action.writes or action.may_write):
                self.steps[edge] = step

    def _action(self, step: Step) -> Action | None:
        if isinstance(step, Birth):
            born = frozenset(step.variables)
            return Action(writes=born - self._summaries, may_write=born & self._summaries)
        if isinstance(step, Indirect):
            variables = self._reachable(step.size)
            if not step.writes:
                return Action(reads=variables)
            if self.names_indirect_writes:
                return Action(may_write=variables)
            return Action(clobbers=variables)
        if not isinstance(step, Access):
            return None
        summaries = self._summaries
        computes = tuple(each for each in step.computes if summaries.isdisjoint(each.variables))
        action = Action(frozenset(step.reads), computes, constant=step.constant)
        if step.written is None:
            return action
        variable = step.written.variable
        if step.is_certain and variable not in summaries:
            return action._replace(writes=frozenset([variable]))
        return action._replace(may_write=frozenset([variable]))

    def _reachable(self, size: int) -> frozenset[Variable]:
        """The variables that an access of so many bytes through a pointer may be in."""
        size = 1 << min(max(size, 1).bit_length() - 1, 4)
        if size not in self._reachable_by_size:
            fitting = [each for each in self._exposed if not 0 < each.size < size]
            self._reachable_by_size[size] = frozenset(fitting)
        return self._reachable_by_size[size]
