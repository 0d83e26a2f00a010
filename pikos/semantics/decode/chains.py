"""Finds the else-if chains that test the result of a call against constants."""

from __future__ import annotations

from typing import Final, final

from pikos_frontend import ir

_MOST_LINKS: Final = 3  # after the call's own block; their copies grow quadratically


@final
class Link:
    """A block that does nothing but compare the result with a constant."""

    def __init__(self, number: int, result: ir.Register, predicate: str, constant: int) -> None:
        self.number = number
        self.result = result
        self.predicate = predicate
        self.constant = constant
        self.leaves_if = True  # the outcome of the comparison that leaves the chain


@final
class Chains:
    def __init__(self, body: ir.Body, definitions: dict[int, ir.Instruction]) -> None:
        self.body = body
        self.definitions = definitions

    def after(self, number: int) -> list[Link]:
        """The tests that follow a block which makes a call and tests its result."""
        block = self.body.blocks[number]
        first = self._test(number)
        if first is None or self.definitions[first.result.index] not in block.instructions:
            return []
        links = [first]
        while len(links) <= _MOST_LINKS and (following := self._following(links)) is not None:
            links.append(following)
        return links[1:]

    def switch_after(self, number: int) -> int:
        """The block that only switches on the result which this one gets and tests, else -1."""
        block = self.body.blocks[number]
        test = self._test(number)
        if test is None or self.definitions[test.result.index] not in block.instructions:
            return -1
        for target in block.terminator.targets:
            following = self.body.blocks[target]
            switch = following.terminator
            is_bare = not following.phis and not following.instructions
            if is_bare and isinstance(switch, ir.Switch) and switch.operands[0] is test.result:
                return target
        return -1

    def _following(self, links: list[Link]) -> Link | None:
        last = links[-1]
        targets = self.body.blocks[last.number].terminator.targets
        for side in (1, 0):
            block = self.body.blocks[targets[side]]
            if block.phis or any(link.number == targets[side] for link in links):
                continue
            if all(isinstance(each, (ir.Convert, ir.Compare)) for each in block.instructions):
                link = self._test(targets[side])
                if link is not None and link.result is last.result:
                    last.leaves_if = side == 1
                    return link
        return None

    def _test(self, number: int) -> Link | None:
        branch = self.body.blocks[number].terminator
        if not isinstance(branch, ir.Branch) or branch.targets[0] == branch.targets[1]:
            return None
        compare = self._definition(branch.operands[0])
        if not isinstance(compare, ir.Compare):
            return None
        tested, constant = compare.operands
        source = self._definition(tested)
        if isinstance(source, ir.Convert) and source.operator in ("sext", "zext"):
            source = self._definition(source.operands[0])
        if not isinstance(source, ir.Call) or not isinstance(constant, ir.IntegerConstant):
            return None
        if source.result is None or source.result.type.kind != ir.INTEGER:
            return None
        return Link(number, source.result, compare.predicate, constant.value)

    def _definition(self, operand: ir.Operand) -> ir.Instruction | None:
        return self.definitions.get(operand.index) if isinstance(operand, ir.Register) else None
