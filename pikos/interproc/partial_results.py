"""Which runs of a body's nodes are final, when a stop has cut some of them short.

Nothing flows on from a node that is cut, so all that it leads to may have run on too little. That
takes in every loop around it. The other nodes have had their last input, with every engine.
"""

from __future__ import annotations

from typing import final

from pikos.interproc.certainty import nodes_after
from pikos.semantics.code import Code
from pikos.semantics.machine import BlockResult


@final
class PartialResults:
    def __init__(
        self,
        code: Code,
        block_results: dict[int, BlockResult],
        cut: tuple[int, ...],
        has_ended: bool,
    ) -> None:
        """If the solve has ended, a node without a result has no input. Else it may get one."""
        void = [node for node in block_results if block_results[node].cycle]
        unsettled = nodes_after(code, [*cut, *void])
        unsettled.update(void)
        self.block_results: list[BlockResult] = []
        # Another path or unrolled iteration may yet pass these without a fault.
        self.open_sites: set[int] = set()
        running: list[int] = []
        for node in code.schedule.order:
            block_result = block_results.get(node)
            if block_result is None or node in unsettled:
                if node in unsettled or node in cut or not has_ended:
                    self.open_sites.update(_sites_of(code, node, 0))
                continue
            self.block_results.append(block_result)
            if node in cut:
                self.open_sites.update(_sites_of(code, node, block_result.open_from))
                running.extend(block_result.sites[-1:])
        # A callee that was cut short may yet get past the faults of another run at its site.
        called = [site for block_result in self.block_results for site in block_result.sites]
        self.open_sites.update([site for site in running if called.count(site) > 1])


def _sites_of(code: Code, node: int, first: int) -> list[int]:
    """Those that run with or after the site `first`. Not every instruction has an operation."""
    block = code.nodes[node]
    sites = [operation.site for operation in block.operations]
    start = 0
    while start < len(sites) and sites[start] < first:
        start += 1
    return [*sites[start:], *range(max(first, block.first_site), max([-1, *sites]) + 1)]
