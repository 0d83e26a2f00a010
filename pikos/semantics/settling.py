"""Which runs of a body's nodes are final, when a stop has cut some of them short.

Nothing flows on from a node that is cut, so all that it leads to may have run on too little. That
takes in every loop around it. The other nodes have had their last input, with every engine.
"""

from __future__ import annotations

from typing import final

from pikos.semantics.code import Code
from pikos.semantics.machine import Trace


@final
class Settling:
    def __init__(
        self, code: Code, traces: dict[int, Trace], cut: tuple[int, ...], has_ended: bool
    ) -> None:
        """If the solve has ended, a node without a trace has no input. If not, it may get one."""
        void = [node for node in traces if traces[node].cycle]
        unsettled = _after(code, [*cut, *void])
        unsettled.update(void)
        self.traces: list[Trace] = []
        # Another path or unrolled iteration may yet pass these without a fault.
        self.open_sites: set[int] = set()
        running: list[int] = []
        for node in code.schedule.order:
            trace = traces.get(node)
            if trace is None or node in unsettled:
                if node in unsettled or node in cut or not has_ended:
                    self.open_sites.update(_sites_of(code, node, 0))
                continue
            self.traces.append(trace)
            if node in cut:
                self.open_sites.update(_sites_of(code, node, trace.open_from))
                running.extend(trace.sites[-1:])
        # A callee that was cut short may yet get past the faults of another run at its site.
        called = [site for trace in self.traces for site in trace.sites]
        self.open_sites.update([site for site in running if called.count(site) > 1])


def _after(code: Code, starts: list[int]) -> set[int]:
    """The nodes that at least one edge leads to from these."""
    found: set[int] = set()
    pending = starts.copy()
    while pending:
        for successor in code.schedule.successors[pending.pop()]:
            if successor not in found:
                found.add(successor)
                pending.append(successor)
    return found


def _sites_of(code: Code, node: int, first: int) -> list[int]:
    """Those that run with or after the site `first`. Not every instruction has an operation."""
    block = code.nodes[node]
    sites = [operation.site for operation in block.operations]
    start = 0
    while start < len(sites) and sites[start] < first:
        start += 1
    return [*sites[start:], *range(max(first, block.first_site), max([-1, *sites]) + 1)]
