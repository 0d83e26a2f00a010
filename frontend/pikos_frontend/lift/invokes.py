"""Branches on the result of an `invoke` in its own block, as on that of a plain call.

Otherwise the outcomes of the call would be joined on the way to the test.
"""

from __future__ import annotations

from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph


def thread_invokes(body: ir.Body) -> None:
    predecessors: list[list[int]] = []
    for number, block in enumerate(body.blocks):
        call = block.instructions[-1] if block.instructions else None
        if not isinstance(call, ir.Call) or call.handler < 0 or call.result is None:
            continue
        predecessors = predecessors or Graph(body.successors()).predecessors()
        following = block.terminator.targets[0]
        test = body.blocks[following]
        targets = _targets_by(call.result, test, body)
        if targets is None or len(predecessors[following]) > 1 or call.handler in targets:
            continue
        branch = ir.Branch([call.result], targets)
        branch.site, branch.debug = block.terminator.site, test.terminator.debug
        end = ir.Unreachable([], [])
        end.site = test.terminator.site
        block.terminator, test.instructions, test.terminator = branch, [], end
        for target in targets:
            for phi in body.blocks[target].phis:
                phi.sources = [number if at == following else at for at in phi.sources]


def _targets_by(result: ir.Register, test: ir.Block, body: ir.Body) -> list[int] | None:
    """If it is true and if it is false, where all that the block does is to branch on it."""
    branch = test.terminator
    if not isinstance(branch, ir.Branch) or test.phis or len(test.instructions) > 1:
        return None
    if not test.instructions:
        return branch.targets if branch.operands[0] is result else None
    negation = test.instructions[0]
    if not isinstance(negation, ir.Binary) or negation.operator != "xor":
        return None
    given, mask = negation.operands
    is_negation = given is result and isinstance(mask, ir.IntegerConstant) and mask.value != 0
    if not is_negation or branch.operands[0] is not negation.result:
        return None
    users = [
        at
        for block in body.blocks
        for at in [*block.phis, *block.instructions, block.terminator]
        if negation.result in at.operands
    ]
    return branch.targets[::-1] if users == [branch] else None
