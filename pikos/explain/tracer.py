"""Gives each alarm a trace from its likeliest cause, and a group that is named after that cause.

It reads the program and the finished findings alone, so no schedule can change it.
"""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, final

from pikos import causes
from pikos.checks import boa, dfa, kinds
from pikos.checks.alarms import NO_BLOCK, Alarm
from pikos.checks.findings import NO_SITE, Finding
from pikos.explain import nodes
from pikos.explain.evidence import Evidence, is_of_wild_pointer
from pikos.explain.flows import Flows
from pikos.explain.graph import FlowGraph
from pikos.explain.lifetimes import Lifetimes
from pikos.explain.nodes import EXACT, NULL, NUMBER, UNSET, WILD, Context, Node
from pikos.explain.routines import Place, Routines
from pikos.explain.steps import Steps
from pikos.result import Row, Step
from pikos.semantics.check_sites import CheckSites
from pikos_domains.memory import names
from pikos_frontend import ir

_MOST_STEPS: Final = 10
_OF_NUMBERS: Final = kinds.DBZ | kinds.SIO | kinds.UIO | kinds.SHC | kinds.FCONV | kinds.PROVER
_OF_OFFSETS: Final = kinds.BOA | kinds.POA | kinds.UPA | kinds.OVERLAP
_BY_CHECK: Final = {kinds.LEAK: causes.LEAK, kinds.RACE: causes.RACE}


@final
class Tracer:
    def __init__(
        self, check_sites: CheckSites, reached: set[int], merged: set[int], alarms: list[Alarm]
    ) -> None:
        """`merged` has the functions whose calls are merged, and `alarms` all those of the run."""
        self.routines = Routines(check_sites, reached)
        self.evidence = Evidence(alarms, check_sites.program.enabled)
        self.graph = FlowGraph(self.routines, self.evidence, merged)
        self.steps = Steps(self.routines)
        self.lifetimes = Lifetimes(self.graph, self.steps)

    def traced(self, alarms: list[tuple[Finding, Row]]) -> list[Row]:
        places = [self.routines.at(finding.alarm.site) for finding, _ in alarms]
        starts = [self._start(finding, places[at]) for at, (finding, _) in enumerate(alarms)]
        flows = Flows(self.graph)
        flows.solve()
        rows = [
            self._traced(finding.alarm, row, places[at], starts[at])
            for at, (finding, row) in enumerate(alarms)
        ]
        flows.release()
        return rows

    def _start(self, finding: Finding, place: Place | None) -> Node:
        """A node whose inputs are the values that the alarm is about."""
        alarm, start = finding.alarm, Node(nodes.COMPUTED, 0, None, None)
        if place is None or dfa.is_of_lifetime(alarm.text):
            return start
        context = self.graph.context_of([site for site in finding.chain if site != NO_SITE])
        is_wild = alarm.site in self.evidence.wild
        check = alarm.check
        if check & _OF_NUMBERS:
            question = EXACT if alarm.certain else NUMBER
            self._ask(start, question, place, context, self._numbers(alarm, place))
        elif check == kinds.UVA and alarm.block == NO_BLOCK:
            self._ask(
                start, UNSET, place, context, _named(alarm, place, place.instruction.operands)
            )
        elif (is_wild and alarm.block == NO_BLOCK) or check & (kinds.PCMP | kinds.FCA):
            self._ask(start, WILD, place, context, self._pointers(alarm, place))
        elif check == kinds.NULLITY:
            self._ask(start, NULL, place, context, self._pointers(alarm, place))
        elif check & _OF_OFFSETS and not _is_of_contents(alarm):
            self._ask_of_offset(start, alarm, place, context)
        return start

    def _ask_of_offset(self, start: Node, alarm: Alarm, place: Place, context: Context) -> None:
        is_outside = alarm.text == boa.OUT_OF_BOUNDS
        has_exact_offset = is_outside and alarm.facts[0] == alarm.facts[1]
        pointers = self._pointers(alarm, place)
        operands = [] if has_exact_offset and not alarm.certain else list(pointers)
        if not isinstance(place.instruction, ir.Access):
            operands += [at for at in place.instruction.operands if at.type.kind != ir.POINTER]
        self._ask(start, EXACT if alarm.certain else NUMBER, place, context, operands)
        maker = self.lifetimes.maker(alarm.block)
        if maker is not None and is_outside and _varies(alarm.facts):
            size = Node(nodes.COMPUTED, 0 if has_exact_offset else 8, None, None)
            calls = self.lifetimes.calls_to_maker(alarm.block, place, pointers)
            context = self.graph.context_of([call.instruction.site for call in calls])
            self._ask(size, NUMBER, maker, context, maker.instruction.operands)
            start.take(size)

    def _pointers(self, alarm: Alarm, place: Place) -> list[ir.Operand]:
        """Those that the alarm is about."""
        operands = place.instruction.operands
        if isinstance(place.instruction, ir.Access) or alarm.check == kinds.FCA:
            return operands[:1]
        is_handle = alarm.check == kinds.HANDLE
        pointers = [at for at in operands if is_handle or at.type.kind == ir.POINTER]
        pointers = _named(alarm, place, pointers)
        if alarm.block == NO_BLOCK or len(pointers) == 1:
            return pointers
        return [
            at for at in pointers if self.lifetimes.may_point_to(alarm.block, place, at)
        ] or pointers

    def _ask(
        self, start: Node, question: int, place: Place, context: Context, operands: list[ir.Operand]
    ) -> None:
        for operand in operands:
            is_argument = isinstance(place.instruction, ir.Call)
            if not (is_argument and question == NUMBER and isinstance(operand, ir.IntegerConstant)):
                start.take(self.graph.value(question, place, operand, context))

    def _numbers(self, alarm: Alarm, place: Place) -> list[ir.Operand]:
        routine, instruction = place.routine, place.instruction
        if isinstance(instruction, ir.Binary) and alarm.check & (kinds.DBZ | kinds.SHC):
            return instruction.operands[1:]
        callee = self.routines.callee(instruction) if isinstance(instruction, ir.Call) else None
        model = None if callee is None else self.routines.program.model_of(callee)
        if model is None or not model.fails:
            return instruction.operands
        tests = routine.graph.predecessors()[routine.homes[instruction]]
        return [each for at in tests for each in routine.body.blocks[at].terminator.operands]

    def _traced(self, alarm: Alarm, row: Row, place: Place | None, start: Node) -> Row:
        own = Step(row.file, row.line, row.column, row.message, row.function, row.directory)
        kind, trace, key = _BY_CHECK.get(alarm.check, causes.OTHER), [own], ""
        pointers = [] if place is None else self._pointers(alarm, place)
        calls = [] if place is None else self.lifetimes.calls_to_maker(alarm.block, place, pointers)
        birth = None if place is None else self.lifetimes.birth(alarm.block, place, calls)
        made = [] if birth is None or alarm.check == kinds.LEAK else [birth]
        if start.cause is not None:
            way = nodes.way_back(start)
            cause = way[-1]
            kind, trace = cause.kind, [*self._worded(way), *made, own]
            key = cause.symbol.name if isinstance(cause.symbol, ir.Function) else cause.key
        elif place is not None and dfa.is_of_lifetime(alarm.text):
            death = self.lifetimes.death(alarm.block, place, pointers, calls)
            kind, trace = causes.FREED, [*made, *death, own]
        elif alarm.check == kinds.SOUND and not is_of_wild_pointer(alarm):
            kind, key = causes.UNKNOWN_CODE, row.message
            if alarm.block != NO_BLOCK:
                key = self.routines.module.by_number[names.index_of(alarm.block)].name
        elif made:
            trace = [*made, own]
            if place is not None and _is_of_contents(alarm):
                kind, trace = causes.UNSET, [*made, *self.lifetimes.filling(place, pointers), own]
            elif alarm.check == kinds.BOA and alarm.text == boa.OUT_OF_BOUNDS:
                kind = causes.SIZE
        elif alarm.check != kinds.LEAK:
            kind = causes.MERGED if alarm.is_merged and kind == causes.OTHER else kind
            key = f"{row.file} {row.function} {row.check}"
        first = trace[0]
        key = key or f"{first.file} {first.function} {first.line}"
        digest = blake2b(key.encode("utf-8", "surrogatepass"), digest_size=5).hexdigest()
        return row._replace(group=f"{kind}:{digest}", trace=tuple(trace))

    def _worded(self, way: list[Node]) -> list[Step]:
        shown = [node for node in reversed(way) if node.role not in _SILENT]
        if len(shown) > 1 and shown[0].instruction is shown[1].instruction:
            shown = [shown[0], *shown[2:]] if shown[1].role == nodes.STORED else shown
        half = _MOST_STEPS // 2
        is_long = len(shown) > _MOST_STEPS + 1
        kept = [*shown[: half + 1], *shown[-half:]] if is_long else shown
        steps = [step for step in map(self.steps.of, kept) if step is not None]
        if is_long and len(steps) > half:
            text = f"it is passed on {len(shown) - _MOST_STEPS} times from here"
            steps[half] = steps[half]._replace(message=text)
        return steps


_SILENT: Final = (nodes.COMPUTED, nodes.PARAMETER, nodes.RESULT, nodes.MEMORY)


def _varies(facts: tuple[int, ...]) -> bool:
    """Whether the size of the block does."""
    return facts[5] != facts[6]


def _is_of_contents(alarm: Alarm) -> bool:
    return alarm.check == kinds.UVA or alarm.text == boa.UNTERMINATED


def _named(alarm: Alarm, place: Place, operands: list[ir.Operand]) -> list[ir.Operand]:
    """Those that the alarm names, or else all."""
    named = [at for at in operands if alarm.subject and place.routine.name(at) == alarm.subject]
    return named or operands
