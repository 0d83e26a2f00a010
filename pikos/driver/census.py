"""Records the live registers at every basic block, so that solvers can be compared point by point.

A record travels as a printout in the findings, so it counts only if its block's input and its
calling context are final.
"""

from __future__ import annotations

import marshal
from typing import Any, Final, final

from pikos.checks.alarms import NO_BLOCK, Alarm
from pikos.checks.findings import Finding, Findings
from pikos.checks.kinds import DBG
from pikos.interproc.inliner import Inliner
from pikos.semantics.machine import Machine, Operation
from pikos_domains.memory import lattice
from pikos_domains.memory.packing import pack, unpack
from pikos_domains.scalar.values import Value

Point = tuple[int, int]  # a function's number, and the first node that runs the block

_RECORD: Final = "registers"
_PLAIN_MARSHAL: Final = 2  # later versions record which objects are shared


@final
class Census:
    """Make it before the analysis, which must run in this process. It changes no state."""

    def __init__(self, inliner: Inliner) -> None:
        self._records: list[_Record] = []
        for number, function in enumerate(inliner.graph.functions):
            if inliner.program.model_of(function) is not None:
                continue
            for position, node in enumerate(inliner.decoded.code_of(number).nodes):
                # The copies of an unrolled loop are one point.
                if not node.operations or not isinstance(node.operations[0], _Record):
                    record = _Record(node.first_site, (number, position), len(node.template))
                    node.operations.insert(0, record)
                    self._records.append(record)

    def blocks_run(self) -> int:
        return sum([record.runs for record in self._records])

    def take_from(self, findings: Findings) -> dict[Point, list[Value]]:
        """Removes the records, and joins those of each reached point over its contexts."""
        texts: set[str] = set()
        seen = {findings}
        pending = [findings]
        while pending:
            current = pending.pop()
            others: list[Finding] = []
            for finding in current.own:
                if finding.alarm.text == _RECORD:
                    texts.add(finding.alarm.subject)
                else:
                    others.append(finding)
            current.own = others
            for callee in current.callees:
                if callee not in seen:
                    seen.add(callee)
                    pending.append(callee)
        points: dict[Point, list[Value]] = {}
        for text in sorted(texts):
            point, packed = marshal.loads(text.encode("latin-1"))
            values = [unpack(data) for data in packed]
            for slot, earlier in enumerate(points.get(point, [])):
                values[slot] = lattice.join(earlier, values[slot])
            points[point] = values
        return points


@final
class _Record(Operation):
    def __init__(self, site: int, point: Point, own_slots: int) -> None:
        super().__init__(site)
        self.point = point
        self.own_slots = own_slots
        self.runs = 0

    def run(self, machine: Machine) -> bool:
        self.runs += 1
        live = machine.registers[: len(machine.registers) - self.own_slots]
        data: Any = (self.point, [pack(value) for value in live])
        text = marshal.dumps(data, _PLAIN_MARSHAL).decode("latin-1")
        machine.alarms.append(Alarm(self.site, DBG, False, _RECORD, text, NO_BLOCK, ()))
        return True
