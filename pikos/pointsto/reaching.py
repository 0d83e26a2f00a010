"""Reaching definitions of the locals whose address is never taken."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from pikos.fixpoint.entailment.graph import Node, Solver
from pikos.fixpoint.entailment.guided import Guided
from pikos.pointsto.values import bits_in
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph


@final
class _Reaching(Node):
    """Its poststate is the stores that reach the end of a block, as a mask."""

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self.solver = solver
        self.earlier: list[_Reaching] = []
        self.generated = 0
        self.killed = 0
        self.before = 0
        self.after = 0

    def evaluate(self) -> Iterator[Node]:
        for earlier in self.earlier:
            yield earlier
            self.before |= earlier.after
        after = (self.before & ~self.killed) | self.generated
        if after != self.after:
            self.after = after
            self.solver.changed(self)


def reaching_stores(
    body: ir.Body, slots: list[ir.Operand], entered: set[int]
) -> list[tuple[ir.Access, list[ir.Store]]]:
    """Each read of these slots in the `entered` blocks, with the stores that it may see."""
    stores_to = {slot: 0 for slot in slots}
    accesses = [
        [
            at
            for at in block.instructions
            if isinstance(at, ir.Access) and at.operands[0] in stores_to
        ]
        for block in body.blocks
    ]
    stores = [access for block in accesses for access in block if isinstance(access, ir.Store)]
    bits: dict[ir.Instruction, int] = {store: 1 << at for at, store in enumerate(stores)}
    for store in stores:
        stores_to[store.operands[0]] |= bits[store]
    solver = Guided()
    nodes = [_Reaching(solver) for _ in body.blocks]
    for index, earlier in enumerate(Graph(body.successors()).predecessors()):
        node = nodes[index]
        node.earlier = [nodes[at] for at in earlier if at in entered]
        for access in accesses[index]:
            if access in bits:
                node.killed |= stores_to[access.operands[0]]
                node.generated = (node.generated & ~stores_to[access.operands[0]]) | bits[access]
        solver.wake(node)
    solver.solve()
    reads: list[tuple[ir.Access, list[ir.Store]]] = []
    for index in sorted(entered):
        reaching = nodes[index].before
        for access in accesses[index]:
            own = stores_to[access.operands[0]]
            if access in bits:
                reaching = (reaching & ~own) | bits[access]
            else:
                reads.append((access, [stores[at] for at in bits_in(reaching & own)]))
    return reads
