"""Chooses the functions to merge, from what the entries of the first pass have cost.

Inlining analyses a function once for each of its calls, and so multiplies along the call graph. A
function is merged when all its analyses would cost more than an allowance. So the callers that run
once stay inlined, and so do cheap callees; the cut is where calls begin to multiply.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.budget import UNBOUNDED
from pikos.interproc.decoded import Decoded
from pikos.interproc.merging.calls import STEPS_PER_CALL
from pikos.interproc.plan import Plan
from pikos.interproc.table.solver import ROOT, Table
from pikos.order.components import strong_components
from pikos.semantics.operations.calls import Call

CHEAP_STEPS: Final = 600  # about what a merged call costs
_LIBRARY_STEPS: Final = 100 * CHEAP_STEPS  # beyond that, it is more than a model
_ROUNDS: Final = 3  # of a loop, and of each function in a recursion


def first_plan(decoded: Decoded, inlines_cheap: bool) -> Plan:
    """It inlines what costs no more than merging, and wrappers, whose blocks must stay apart.

    It also inlines the models of the C++ library, which would else mix up all containers of a type.
    """
    graph = decoded.graph
    count = len(graph.functions)
    steps: dict[int, int] = {}  # of those that are inlined
    for number in sorted(range(count), key=graph.ranks.__getitem__):
        function = graph.functions[number]
        if graph.cycles[number] or not graph.is_called(function):
            continue
        if graph.is_model(function):
            estimate = _estimate(decoded, number, steps, CHEAP_STEPS // 2)
            if estimate <= _LIBRARY_STEPS:
                steps[number] = estimate
            continue
        is_wrapper = graph.names_blocks_by_caller(number) and function.line_count < CHEAP_STEPS
        is_small = graph.is_light(number) and all(at in steps for at in graph.callees[number])
        if is_wrapper or (is_small and inlines_cheap):
            estimate = _estimate(decoded, number, steps)
            if estimate <= CHEAP_STEPS * (_ROUNDS if is_wrapper else 1):
                steps[number] = estimate
    return Plan(count, (1 << count + 1) - 1 - sum([1 << number for number in steps]), True)


def _estimate(
    decoded: Decoded, number: int, steps: dict[int, int], indirect: int = UNBOUNDED
) -> int:
    code, numbers = decoded.code_of(number), decoded.graph.numbers
    total = 0
    for index, node in enumerate(code.nodes):
        own = 1 + node.steps
        for operation in node.operations:
            if isinstance(operation, Call):
                if not operation.callees:  # it might call anything
                    if indirect == UNBOUNDED:
                        return UNBOUNDED
                    own += indirect
                    continue
                callee = numbers.get(operation.callees[0].index)
                if callee is not None:
                    own += STEPS_PER_CALL + steps.get(callee, CHEAP_STEPS // 2)
        total += own * _ROUNDS ** code.schedule.depth[index]
    return total


@final
class Planner:
    def __init__(self, table: Table) -> None:
        self._first = table.inliner.plan
        self._is_recursive = table.inliner.graph.recursive
        called = [table.entries[key] for key in [ROOT, *table.called()]]
        self._numbers = sorted({entry.key[0] for entry in called})
        places = {number: place for place, number in enumerate(self._numbers)}
        self._entries = [0] * len(places)
        self._steps = [0] * len(places)  # of all its entries
        self._calls: list[dict[int, int]] = [{} for _ in places]
        for entry in called:
            place, summary = places[entry.key[0]], entry.summary
            assert summary is not None
            self._entries[place] += 1
            self._steps[place] += summary.steps
            for key, count in summary.reads.items():
                if key[0] in places:
                    calls = self._calls[place]
                    calls[places[key[0]]] = calls.get(places[key[0]], 0) + count
        self._components = strong_components([sorted(calls) for calls in self._calls])[::-1]
        self.has_callbacks = self._first.unknown_code in places
        self.exact_steps = self._predict(-1)[1]

    def least(self) -> Plan:
        """It inlines only the functions that are called once, which costs nothing."""
        return Plan(self._first.unknown_code, self._first.merged & ~self._predict(0)[0], False)

    def within(self, steps: int) -> tuple[Plan, int]:
        """The finest plan that should take no more steps, if there is one, and its steps."""
        count = self._first.unknown_code
        allowance = 1 << steps.bit_length()
        while True:
            inlined, predicted = self._predict(allowance)
            if predicted <= steps or not allowance:
                return Plan(count, self._first.merged & ~inlined, False), predicted
            allowance >>= 1

    def _predict(self, allowance: int) -> tuple[int, int]:
        """The functions that are inlined, and the steps of a pass. Negative stands for no limit."""
        calls = [0] * len(self._numbers)
        calls[0] = 1  # the root
        inlined = total = 0
        for component in self._components:
            numbers = [self._numbers[place] for place in component]
            is_cycle = len(component) > 1 or component[0] in self._calls[component[0]]
            rounds = _ROUNDS * _ROUNDS if is_cycle else 1
            entered = max(1, sum([calls[place] for place in component]))
            own = sum([self._steps[place] // self._entries[place] for place in component])
            # Only the exact plan follows callbacks and recursion through pointers.
            is_regular = self._first.unknown_code not in numbers and (
                not is_cycle or all(self._is_recursive >> number & 1 for number in numbers)
            )
            is_cheap = entered * rounds * own <= allowance or entered * rounds == 1
            inlines = allowance < 0 or (is_regular and is_cheap)
            for place in component:
                entries = self._entries[place]
                analyses = entered * rounds if inlines else entries * (_ROUNDS if is_cycle else 1)
                total += analyses * self._steps[place] // entries
                for callee, count in self._calls[place].items():
                    calls[callee] += -(-analyses * count // entries)
                if inlines and self._numbers[place] >= 0:
                    inlined |= 1 << self._numbers[place]
        return inlined, total
