"""A memo in a file. A hit gives exactly what analysing the call again would."""

from __future__ import annotations

import marshal
from typing import Any, Final, final

from pikos.interproc.decoded import Decoded
from pikos.interproc.flat_summaries import (
    pack_conditions,
    pack_outcome,
    unpack_conditions,
    unpack_outcome,
)
from pikos.interproc.memo import Setting
from pikos.interproc.plan import Plan
from pikos.interproc.results import Results
from pikos.interproc.storage.dependencies import Inputs
from pikos.interproc.summary import Summary
from pikos.runtime.record_log import Record, RecordLog
from pikos_domains.memory.tree import Tree, find
from pikos_domains.scalar.values import Value

_KEYS: Final = (1 << 61) - 1
_STEPS_PER_LOOK: Final = 1000  # at what other processes have added
_STEPS_PER_BLOCK: Final = 40  # that writing and reading a summary cost


@final
class _Head:
    """`summary` has only the conditions under which it holds."""

    def __init__(self, summary: Summary, arguments: bytes, blocks: bytes) -> None:
        self.summary = summary
        self.arguments = arguments
        self.blocks = blocks


@final
class Store:
    """It takes the calls that cost at least `least_steps` more than storing them."""

    def __init__(self, decoded: Decoded, log: RecordLog, inputs: Inputs, least_steps: int) -> None:
        self.decoded = decoded
        self.log = log
        self.inputs = inputs
        self.least_steps = least_steps
        self._heads: dict[int, _Head | None] = {}  # by their place; None if of no use to this run
        self._looked = 0

    def add(self, key: int, summary: Summary, steps: int) -> None:
        size = len(summary.touched) // 4 + len(summary.written)
        is_costly = steps >= self.least_steps + _STEPS_PER_BLOCK * size
        is_of_table = summary.result is not None or summary.memory is not None
        # Between workers, the inputs that it passes to the table would cost more than it saves.
        if not (is_costly or summary.result is not None) or (
            is_of_table and not self.inputs.is_lasting
        ):
            return
        inputs = self.inputs
        head: Any = (
            key,
            pack_conditions(summary, self.decoded),
            inputs.of_functions(
                summary.called, len(summary.reads) > 0 or summary.result is not None
            ),
            inputs.of_arguments(summary.arguments),
            inputs.of_inputs(summary.inputs),
        )
        body: Any = pack_outcome(summary, self.decoded)
        self.log.append(key % _KEYS, marshal.dumps(head), marshal.dumps(body))

    def attend(self, steps: int) -> None:
        if abs(steps - self._looked) > _STEPS_PER_LOOK:
            self._looked = steps
            self.log.catch_up()

    def find(
        self,
        key: int,
        arguments: list[Value],
        setting: Setting,
        memory: Tree | None,
        blocked: int,
        plan: Plan,
        results: Results,
    ) -> Summary | None:
        records = self.log.by_key.get(key % _KEYS)
        if records is None:
            return None
        given = self.inputs.of_arguments(arguments)
        touched: list[int] = []
        blocks = self.inputs.of_inputs([])
        for record in reversed(records):
            head = self._head_of(key, record)
            if head is None or head.arguments != given:
                continue
            summary = head.summary
            if (summary.sites, summary.facts) != setting or not summary.holds_among(blocked):
                continue
            if not summary.holds_under(plan, results):
                continue
            if summary.touched != touched:
                touched = summary.touched
                blocks = self.inputs.of_inputs([find(memory, name) for name in touched])
            body = self.log.read(record.body) if head.blocks == blocks else None
            if body is not None:
                del self._heads[record.head.start]
                unpack_outcome(summary, marshal.loads(body), self.decoded, arguments, memory)
                return summary
        return None

    def _head_of(self, key: int, record: Record) -> _Head | None:
        if record.head.start not in self._heads:
            self._heads[record.head.start] = self._read_head(key, record)
        return self._heads[record.head.start]

    def _read_head(self, key: int, record: Record) -> _Head | None:
        data = self.log.read(record.head)
        if data is None:
            return None
        own_key, conditions, functions, arguments, blocks = marshal.loads(data)
        try:
            summary = unpack_conditions(conditions, self.decoded)
        except KeyError:  # a function that it called is gone
            return None
        merges = len(summary.reads) > 0 or key < 0
        if own_key != key or functions != self.inputs.of_functions(summary.called, merges):
            return None
        return _Head(summary, arguments, blocks)
