"""A round analyses some entries against a frozen table, so they can all run at once."""

from __future__ import annotations

from typing import Any, Final, final

from pikos.fixpoint.equations import Step
from pikos.interproc.budget import STOPS
from pikos.interproc.context import CallingContext
from pikos.interproc.decoded import star_schedule
from pikos.interproc.flat_summaries import (
    pack_conditions,
    pack_outcome,
    unpack_conditions,
    unpack_outcome,
)
from pikos.interproc.inliner import Inliner
from pikos.interproc.known_blocks import KnownBlocks
from pikos.interproc.problems import Problem
from pikos.interproc.summary import Summary
from pikos.interproc.table.entries import analyse_entry
from pikos.runtime.limits import StoppedError
from pikos.semantics.machine import BlockResult
from pikos_domains.state import NOTHING_DEMOTED, State

_STEPS_PER_WEIGHT: Final = 16


@final
class Round(Problem):
    """Node 0 leads to one node for each entry, and gives it its input."""

    def __init__(self, inliner: Inliner, numbers: list[int], steps: list[int]) -> None:
        context = CallingContext(inliner, inliner.program, None, (), -1, 0)
        super().__init__(context, inliner.bodies.codec)
        self.inliner = inliner
        self.numbers = numbers  # of their functions
        self.steps = steps  # that each may take
        self.inputs: dict[int, State] = {}  # by node
        self.summaries: dict[int, Summary] = {}
        self.peers = (0, 0)  # of a task: its owner, and the process that runs it

    def solve(self, inputs: list[State]) -> list[Summary]:
        self.inputs = dict(enumerate(inputs, 1))
        start = State([], None, NOTHING_DEMOTED)
        self.inliner.bodies.root_engine().solve(star_schedule(len(inputs)), self, start)
        if self.context.cut:
            self.inliner.stopping.settled += [each.findings for each in self.summaries.values()]
            raise StoppedError
        return [self.summaries[node] for node in self.inputs]

    def transfer(self, node: int, pre: State) -> Step[State, BlockResult]:
        if node == 0:
            return Step(list(self.inputs.values()), None)
        self.inputs[node] = pre
        try:
            self.inliner.meter.add(0)
            summary = self.summaries[node] = analyse_entry(
                self.inliner, self.numbers[node - 1], pre
            )
            self.inliner.meter.count(summary.samples)
        except STOPS as error:
            if not self.inliner.halts_for(error):
                raise
            self.context.cut += (node,)
        outputs: list[State | None] = []
        return Step(outputs, None)

    def weight(self, node: int) -> int:
        if self.peers[0]:  # a failure would leave a longer chain of owners with unread results
            return 0
        return 1 + self.steps[node - 1] // _STEPS_PER_WEIGHT if node else 1

    def has_separate_nodes(self) -> bool:
        return True

    def pack_summaries(self, inputs: list[State], known: KnownBlocks) -> object:
        """Each with the place of its input among those of the task."""
        decoded = self.inliner.decoded
        return [
            (
                node,
                inputs.index(self.inputs[node]),
                pack_conditions(it, decoded),
                pack_outcome(it, decoded, known),
            )
            for node, it in self.summaries.items()
        ]

    def unpack_summaries(self, data: Any, inputs: list[State], known: KnownBlocks) -> None:
        decoded = self.inliner.decoded
        for node, place, conditions, outcome in data:
            given = self.inputs[node] = inputs[place]
            summary = unpack_conditions(conditions, decoded)
            unpack_outcome(summary, outcome, decoded, given.registers, given.memory, known)
            self.summaries[node] = summary
        for summary in self.summaries.values():  # only now, as `known` must see all of the data
            self.inliner.meter.count(summary.samples)
